"""A transform that is still to be built, in plain values."""

from __future__ import annotations

import operator
from collections.abc import Iterable
from typing import NamedTuple

from . import _native


class Problem(NamedTuple):
    """What Rust's `GridFftBuilder` is given."""

    shape: tuple[int, ...]
    real: bool
    single: bool
    threads: int
    axes: tuple[int, ...] | None = None
    max_wavenumbers: tuple[int, ...] | None = None

    @staticmethod
    def read(
        shape: object,
        options: dict[str, object],
        max_wavenumbers: Iterable[int] | None,
        axes: Iterable[int] | None,
    ) -> Problem:
        """Return the problem for the arguments of `GridFft`."""
        lengths, real, single, threads = _native.Grid(shape, options).problem()
        if axes is not None:
            numbers = _integers("axes", axes)
            axes = tuple(read_axis("axes", axis, len(lengths)) for axis in numbers)
        if max_wavenumbers is not None:
            max_wavenumbers = _integers("max_wavenumbers", max_wavenumbers)
            if not all(0 <= k < 2**63 for k in max_wavenumbers):
                reason = f"must be from 0 to 2**63 - 1, not {max_wavenumbers}"
                raise ValueError(f"max_wavenumbers {reason}")
        return Problem(tuple(lengths), real, single, threads, axes, max_wavenumbers)

    def arguments(self) -> tuple[object, ...]:
        """Return the arguments from which `GridFft` makes this problem again."""
        precision = "f32" if self.single else "f64"
        modes = self.max_wavenumbers
        return self.shape, self.real, precision, self.threads, modes, self.axes


def read_axis(name: str, axis: int, dims: int) -> int:
    """Return `axis` counted from 0. As in NumPy, -1 is the last."""
    if not hasattr(axis, "__index__") or not -dims <= axis < dims:
        raise ValueError(f"{name} must be from {-dims} to {dims - 1}, not {axis!r}")
    return operator.index(axis) % dims


def _integers(name: str, values: Iterable[int]) -> tuple[int, ...]:
    try:
        return tuple(map(operator.index, values))
    except TypeError:
        raise ValueError(f"{name} must be a list of integers, not {values!r}") from None
