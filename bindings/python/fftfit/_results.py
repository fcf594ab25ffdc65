"""Results: the command's JSON fields as attributes, and its report as the text."""

from __future__ import annotations

import json
from operator import methodcaller
from typing import Any

from . import _native
from ._grid_fft import GridFft

# The fields that the JSON leaves out where they do not apply. Any other missing name is
# a mistake, and raises AttributeError.
_OPTIONAL_FIELDS = frozenset(
    (
        # Plans and checks.
        "n factors max_side largest_n next_n padded_shape max_wavenumbers modes gpu "
        "bytes_per_point root_bytes_per_point overhead_bytes "
        # Ranks and jobs.
        "rank_array_bytes idle_ranks evenly_divided_n dividing_ranks pencil "
        "pencil_setting job jobs sbatch pbs script pbs_script grids "
        # Runs of a program.
        "command runs margin predicted_bytes predicted_address_space_bytes proof "
        "proved ranks nodes whose bound granted_bytes "
        # Timings.
        "effort finalists startup_seconds mpi_ranks rival allocation"
    ).split()
)


class Result(dict[str, Any]):
    """The command's JSON fields as attributes, with its report as the text.

    A field that does not apply, such as `padded_shape` without padding, is None.
    """

    # Pickles store this name, so it must not follow the file's.
    __module__ = "fftfit"

    _text = ""

    def __getattr__(self, name: str) -> object:
        if name in self or name in _OPTIONAL_FIELDS:
            return self.get(name)
        raise AttributeError(f"no field {name!r} among {list(self)}")

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self]

    def __str__(self) -> str:
        return self._text or repr(self)

    def to_dict(self) -> dict[str, Any]:
        """Return a copy of the fields, in plain dicts and lists."""
        return dict(json.loads(json.dumps(self)))


class Grid(Result):
    """A planned or checked grid."""

    __module__ = "fftfit"

    _grid: _native.Grid

    def __getstate__(self) -> dict[str, Any]:
        # Version 2 lacks the last of the arguments, which lets a plan be timed.
        return {"version": 3, "text": self._text, "grid": self._grid.arguments()}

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

        Each axis has its planned `transform`, and the last must be periodic. A DCT or
        DST follows `scipy.fft.dct` and `dst`, with type II for "dct" and "dst".

        A real grid halves its last axis that is longer than 1, so the arrays for
        (24, 18, 1) have the shape (24, 10, 1). `GridFft((24, 18, 1), real=True)` halves
        the very last axis, as NumPy does, and its arrays have the shape (24, 18, 1).
        """
        return GridFft._wrap(self._grid.fft(False), (methodcaller("fft"), (self,)))

    def dealiased_fft(self) -> GridFft:
        """Return that transform, for the modes that `dealias` or `pad` keeps."""
        recipe = methodcaller("dealiased_fft"), (self,)
        return GridFft._wrap(self._grid.fft(True), recipe)


def result_of(answer: _native.Answer, verbose: bool) -> Result:
    """Return the result of a task, with each of its grids as a `Grid`."""
    result: Result = json.loads(answer.json, object_hook=Result)
    if answer.grid is not None:
        return _grid(result, answer.grid, answer.texts[verbose])
    result._text = answer.texts[verbose]
    for field, (grid, texts) in answer.plans.items():
        result[field] = _grid(result[field], grid, texts[verbose])
    return result


def _grid(fields: Result, native: _native.Grid, text: str) -> Grid:
    grid = Grid(fields)
    grid._grid, grid._text = native, text
    return grid
