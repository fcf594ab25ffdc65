"""The largest FFT grid that fits in your memory and transforms fast.

    plan = fftfit.plan_grid(arrays=3, dims=2)
    arrays, fft = plan.allocate(), plan.fft()
    fft.forward(arrays[0])

Every option of the `fftfit` command is a keyword, with underscores for its dashes. An
integer size counts bytes. Bad input raises ValueError, and too little memory
MemoryError. Warnings go through the `warnings` module. Printing a result gives its
report, which has every row if the call had `verbose=True`.
"""

from __future__ import annotations

import importlib
import json
import shlex
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from . import _native
from ._native import next_fast_len, prev_fast_len
from ._problem import Problem

__version__ = _native.VERSION

__all__ = [
    "Grid",
    "GridFft",
    "Result",
    "available_memory",
    "calibrate",
    "check",
    "next_fast_len",
    "plan_grid",
    "prev_fast_len",
    "request",
    "tune",
    "verify",
]

Command = str | Sequence[str | int | PathLike[str]]
Runs = Mapping[Any, object] | Sequence[str]
_Recipe = tuple[Callable[..., object], tuple[object, ...]]


def __getattr__(name: str) -> object:
    # The backend imports NumPy and SciPy, which planning does without.
    if name == "scipy_backend":
        return importlib.import_module(".scipy_backend", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


class Result(dict[str, Any]):
    """The command's JSON fields as attributes, with its report as the text."""

    _text = ""

    def __getattr__(self, name: str) -> object:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(f"no field {name!r} among {list(self)}") from None

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self]

    def __str__(self) -> str:
        return self._text or repr(self)

    def to_dict(self) -> dict[str, Any]:
        """Return a copy of the fields, in plain dicts and lists."""
        return dict(json.loads(json.dumps(self)))


class Grid(Result):
    """A planned or checked grid."""

    _grid: _native.Grid

    def __getstate__(self) -> dict[str, Any]:
        return {"version": 2, "text": self._text, "grid": self._grid.arguments()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._text = state["text"]
        self._grid = _native.Grid(*state["grid"])

    def allocate(self) -> list[Any]:
        """Return the planned NumPy arrays, of the padded shape and full of zeros.

        They are complex. A real field lives in `fft().real_view(array)`.
        """
        return self._grid.allocate()

    def fft(self) -> GridFft:
        """Return the in-place transform of those arrays.

        A real grid halves its last axis that is longer than 1, so (24, 18, 1) is held
        as (24, 10, 1). `GridFft((24, 18, 1), real=True)` halves the very last axis, as
        NumPy does, and holds it as (24, 18, 1).
        """
        return GridFft._wrap(self._grid.fft(False), (Grid.fft, (self,)))

    def dealiased_fft(self) -> GridFft:
        """Return that transform, for the modes that `dealias` or `pad` keeps."""
        return GridFft._wrap(self._grid.fft(True), (Grid.dealiased_fft, (self,)))


class GridFft:
    """An in-place FFT of a whole grid, with no hidden array.

    `shape` counts grid points. With `real`, the last axis of n points is held as
    n // 2 + 1 complex values. Calls release the GIL. An array of the wrong dtype,
    shape or order, or a read-only one, raises ValueError and is left alone.

    With `max_wavenumbers`, one for each axis, `forward` leaves zero in the modes
    beyond them and `inverse` takes those for zero. That is faster than the whole.
    """

    def __init__(
        self,
        shape: object,
        real: bool = False,
        precision: object = "f64",
        threads: int = 1,
        max_wavenumbers: Iterable[int] | None = None,
    ) -> None:
        options = {"real": real, "precision": precision, "threads": threads}
        problem = Problem.read(shape, options, max_wavenumbers)
        self._transform = _native.Transform(problem)
        self._recipe: _Recipe = (GridFft, problem.arguments())

    @classmethod
    def _wrap(cls, transform: _native.Transform, recipe: _Recipe) -> GridFft:
        fft = cls.__new__(cls)
        fft._transform = transform
        fft._recipe = recipe
        return fft

    def __reduce__(self) -> _Recipe:
        return self._recipe

    @property
    def array_shape(self) -> tuple[int, ...]:
        """The shape of the complex arrays that this transforms."""
        return tuple(self._transform.array_shape)

    def allocate(self) -> object:
        """Return one such array of zeros, aligned so that it transforms fastest."""
        return self._transform.allocate()

    def forward(self, array: object) -> None:
        """Replace a field by its spectrum, as numpy.fft.fftn or rfftn gives it."""
        self._transform.run(array, True)

    def inverse(self, array: object) -> None:
        """Replace a spectrum by its field, as numpy.fft.ifftn or irfftn gives it."""
        self._transform.run(array, False)

    def real_view(self, array: object) -> object:
        """Return the real field within `array`, as a view without the padding."""
        return self._transform.real_view(array)


def _warn(messages: list[str], stacklevel: int) -> None:
    for message in messages:
        warnings.warn(message, stacklevel=stacklevel + 1)


def _result(answer: _native.Answer, verbose: bool) -> Result:
    _warn(answer.warnings, stacklevel=3)
    result: Result = json.loads(answer.json, object_hook=Result)
    result._text = answer.texts[verbose]
    if answer.grid is None:
        return result
    grid = Grid(result.get("plan", result))
    grid._grid = answer.grid
    grid._text = (answer.plan_texts or answer.texts)[verbose]
    if "plan" not in result:
        return grid
    result["plan"] = grid
    return result


def _words(command: Command | None) -> list[str] | None:
    if command is None:
        return None
    return shlex.split(command) if isinstance(command, str) else list(map(str, command))


def _grids(shape: object) -> list[object]:
    """Return each of several whole grids, or else the one grid."""

    def is_whole(item: object) -> bool:
        return isinstance(item, Sequence) and not str(item).strip().isdigit()

    if isinstance(shape, list | tuple) and shape and all(map(is_whole, shape)):
        return list(shape)
    return [shape]


def _save_table(answer: _native.Answer, table: Path) -> None:
    if table.exists() and any(map(table.samefile, filter(Path.exists, answer.inputs))):
        raise ValueError(f"csv would replace the input {table}; give it another name")
    # To empty a stream such as /dev/stdout would empty the log that it leads to.
    with table.open("a" if table.is_relative_to("/dev") else "w") as file:
        file.write(answer.csv)


def plan_grid(
    ram: object = None,
    arrays: object = None,
    dims: object = None,
    *,
    verbose: bool = False,
    **options: object,
) -> Result:
    """Return the largest fast grid that fits: 3 complex arrays in 2-D by default.

    `ram` is bytes or text such as "10TB". If it is None, this process's own room is
    detected, so import and load what you need first.
    """
    options.update(ram=ram, arrays=arrays, dims=dims)
    return _result(_native.answer("plan", [], None, options), verbose)


def check(
    shape: object,
    ram: object = None,
    *,
    command: Command | None = None,
    runs: Runs = (),
    run_shape: object = None,
    verbose: bool = False,
    **options: object,
) -> Result:
    """Judge a grid: whether it `fits` where you put it, and whether it is `fast`.

    With a `command`, or past `runs` or `jobs`, it learns what the program holds as
    `calibrate` does. `run_shape` is then the command's --shape: the grid of a run at
    each N, such as "2NxNxN".
    """
    options |= {"ram": ram, "shape": run_shape, "--run": runs}
    return _result(_native.answer("check", [shape], _words(command), options), verbose)


def request(
    shape: object,
    ram: object = None,
    *,
    command: Command | None = None,
    runs: Runs = (),
    run_shape: object = None,
    csv: str | PathLike[str] | None = None,
    verbose: bool = False,
    **options: object,
) -> Result:
    """Return the `job` to ask a cluster for, with its `sbatch` line and its `script`.

    It takes the keywords of `check`. If there is no job, `nodes_reason` says why. A
    list of whole grids, such as ["1024^3", "2048^3"], gives a result for each in
    `grids`. `csv` names a file to save their table in. With `like`, the file of a job
    script that you already have, `script` is that script resized for the job.
    """
    options |= {"ram": ram, "shape": run_shape, "--run": runs}
    answer = _native.answer("request", _grids(shape), _words(command), options)
    if csv is not None:
        _save_table(answer, Path(csv))
    return _result(answer, verbose)


def verify(ram: object = None, *, verbose: bool = False, **options: object) -> Result:
    """Plan, and time the chosen size beside its non-smooth neighbours."""
    return _result(_native.answer("verify", [], None, options | {"ram": ram}), verbose)


def tune(
    ram: object = None,
    *,
    command: Command | None = None,
    verbose: bool = False,
    **options: object,
) -> Result:
    """Plan, and time the fast sizes nearby, by a library or by runs of `command`."""
    options |= {"ram": ram}
    return _result(_native.answer("tune", [], _words(command), options), verbose)


def calibrate(
    command: Command | None = None,
    ram: object = None,
    *,
    runs: Runs = (),
    verbose: bool = False,
    **options: object,
) -> Result:
    """Run `command` at small sizes, and plan the largest grid at which it fits.

    It really runs, in this folder and without a shell. Each "{N}" in its words is
    replaced by the side, and FFTFIT_N is set. A string is split into words.

    In its place, `runs` are past ones: {256: "3.4G"}, {256: "3.4G@64"} for the fullest
    of 64 ranks, or a list such as ["256=3.4G"]. A key may also be a shape, such as
    (512, 256, 256) or "240^3". `ran` and `killed` take grants in the same forms.

    `jobs` are past ones by their numbers, as in {"512^3": 8812}. The scheduler is asked
    about them, unless `accounting` names one or more files with its report.
    """
    options |= {"ram": ram, "--run": runs}
    return _result(_native.answer("calibrate", [], _words(command), options), verbose)


def available_memory() -> int:
    """Return the bytes that this process can still allocate and touch."""
    available, messages = _native.available_memory()
    _warn(messages, stacklevel=2)
    return available
