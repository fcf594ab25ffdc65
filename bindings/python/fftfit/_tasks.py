"""The functions that answer as the `fftfit` command's subcommands do."""

from __future__ import annotations

import shlex
import warnings
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from . import _native
from ._keywords import lists_keywords
from ._results import Grid, Result, result_of

Command = str | Sequence[str | int | PathLike[str]]
Runs = Mapping[Any, object] | Sequence[str]


def _warn(messages: list[str], stacklevel: int) -> None:
    for message in messages:
        warnings.warn(message, stacklevel=stacklevel + 1)


def _result(answer: _native.Answer, verbose: bool) -> Result:
    _warn(answer.warnings, stacklevel=3)
    return result_of(answer, verbose)


def _words(command: Command | None) -> list[str] | None:
    if command is None:
        return None
    return shlex.split(command) if isinstance(command, str) else list(map(str, command))


def _grids(shape: object) -> list[object]:
    """Return the grids in `shape`, which is one grid or a list of grids."""

    def is_whole(item: object) -> bool:
        return isinstance(item, Sequence) and not str(item).strip().isdigit()

    if isinstance(shape, list | tuple) and shape and all(map(is_whole, shape)):
        return list(shape)
    return [shape]


def _save_table(answer: _native.Answer, table: Path) -> None:
    if table.exists() and any(map(table.samefile, filter(Path.exists, answer.inputs))):
        raise ValueError(f"csv would replace the input {table}; give it another name")
    # Truncating a stream such as /dev/stdout would truncate the log behind it.
    with table.open("a" if table.is_relative_to("/dev") else "w") as file:
        file.write(answer.csv)


def _time(
    task: str, plan_or_ram: object, command: Command | None, options: dict[str, object]
) -> _native.Answer:
    """Verify or tune a given plan, or else the plan for `ram` and the `options`."""
    if isinstance(plan_or_ram, Grid):
        return _native.answer(task, [], _words(command), options, plan_or_ram._grid)
    if isinstance(plan_or_ram, Result):
        raise ValueError(f"{task} needs a plan or a size; make a plan with plan_grid")
    return _native.answer(task, [], _words(command), options | {"--ram": plan_or_ram})


@lists_keywords("plan")
def plan_grid(
    ram: object = None,
    arrays: object = None,
    dims: object = None,
    *,
    verbose: bool = False,
    **options: object,
) -> Result:
    """Return the largest fast grid that fits: 3 complex arrays in 2-D by default.

    `ram` is bytes or text such as "10TB". If it is None, the memory still available to
    this process is detected, so import and load what you need first.

    For a single process, `overhead` defaults to 64 MiB for the interpreter and NumPy,
    or half of `ram` if that is less. Once NumPy is imported, a detected budget
    has counted them already.
    """
    options.update(ram=ram, arrays=arrays, dims=dims)
    return _result(_native.answer("plan", [], None, options), verbose)


@lists_keywords("check")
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

    With a `command`, or past `runs` or `jobs`, it finds the program's memory use as
    `calibrate` does. `run_shape` is then the grid of a run in terms of N, such as
    "2NxNxN". `overhead` has the same default as in `plan_grid`.
    """
    options |= {"ram": ram, "shape": run_shape, "--run": runs}
    return _result(_native.answer("check", [shape], _words(command), options), verbose)


@lists_keywords("request")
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


@lists_keywords("verify")
def verify(
    plan_or_ram: object = None, /, *, verbose: bool = False, **options: object
) -> Result:
    """Time a plan's size beside its non-smooth neighbours, and give a `verdict`.

    Pass a plan, or the `ram` and the keywords to make one as `plan_grid` does.
    """
    return _result(_time("verify", plan_or_ram, None, options), verbose)


@lists_keywords("tune")
def tune(
    plan_or_ram: object = None,
    /,
    *,
    command: Command | None = None,
    verbose: bool = False,
    **options: object,
) -> Result:
    """Time the fast sizes near a plan's, with an FFT library or by runs of `command`.

    Pass a plan, or the `ram` and the keywords to make one as `plan_grid` does. The
    result's `recommended_plan` is ready to allocate and transform.
    """
    return _result(_time("tune", plan_or_ram, command, options), verbose)


@lists_keywords("calibrate")
def calibrate(
    command: Command | None = None,
    ram: object = None,
    *,
    runs: Runs = (),
    verbose: bool = False,
    **options: object,
) -> Result:
    """Run `command` at small sizes, and plan the largest grid at which it fits.

    The command runs in this directory and without a shell. Each "{N}" in its words is
    replaced by the side, and FFTFIT_N is set. A string is split into words.

    Or give past `runs` and peaks: {256: "3.4G"}, {256: "3.4G@64"} for the fullest
    of 64 ranks, or a list such as ["256=3.4G"]. A key may also be a shape, such as
    (512, 256, 256) or "240^3". `ran` and `killed` take memory limits likewise.

    `jobs` are past jobs by their IDs, as in {"512^3": 8812}. The scheduler is asked
    about them, unless `accounting` names one or more files with its report.
    """
    options |= {"ram": ram, "--run": runs}
    return _result(_native.answer("calibrate", [], _words(command), options), verbose)


def available_memory() -> int:
    """Return the bytes that this process can still allocate and touch."""
    available, messages = _native.available_memory()
    _warn(messages, stacklevel=2)
    return available
