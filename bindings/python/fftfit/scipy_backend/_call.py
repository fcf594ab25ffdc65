"""Which calls fftfit serves, worked out once for each set of arguments."""

from __future__ import annotations

import functools
import math
import os
from typing import Any, NamedTuple

import numpy as np

from .._native import next_fast_len
from .._problem import Problem

Shape = tuple[int, ...]

# "fft", "ifft", "rfft" or "irfft".
Kind = str

# With fewer values, making a new plan would cost more than it saves. Two threads need
# four times as many, since one of them makes the plan alone.
LEAST_VALUES = 1 << 16

# On shorter axes, the overhead of each 1-D FFT call dominates.
_SHORTEST = 48

# A grid whose axes differ by a larger factor has too few long lines for the threads.
_MOST_STRETCH = 16

# Our copy of the input runs on one thread, so SciPy may well be faster on many.
_MOST_THREADS = 2

_MOST_DIMS = 32
_CORES = os.cpu_count() or 1

# The power of the points by which each norm scales a forward transform.
_NORM_POWERS = {None: 0.0, "backward": 0.0, "ortho": -0.5, "forward": -1.0}

# For each input that is served: whether it is in single precision. Real input to `fft`
# is left to SciPy, which halves the work and makes the result exactly symmetric.
_COMPLEX_TYPES = {np.dtype(np.complex64): True, np.dtype(np.complex128): False}
_REAL_TYPES = {np.dtype(np.float32): True, np.dtype(np.float64): False}


class Call(NamedTuple):
    """One transform, of the input cropped or padded."""

    forward: bool
    # Its shape is that of the field.
    problem: Problem
    spectrum_shape: Shape
    # What the result is multiplied by, beyond an inverse's 1/points.
    scale: float


@functools.lru_cache(maxsize=128)
def read_call(
    kind: Kind,
    shape: Shape,
    dtype: np.dtype[Any],
    lengths: Shape | None,
    axes: Shape | None,
    norm: str | None,
    workers: int,
) -> Call | None:
    """Return the call of an n-D form on an array of this `shape`, if it is served."""
    single = (_REAL_TYPES if kind == "rfft" else _COMPLEX_TYPES).get(dtype)
    axes = _read_axes(len(shape), lengths, axes)
    threads = min(workers, _CORES) if workers >= 0 else _CORES + 1 + workers
    if single is None or axes is None or norm not in _NORM_POWERS:
        return None
    if not 1 <= threads <= _MOST_THREADS:
        return None
    real = kind in ("rfft", "irfft")
    if real and axes[-1] != len(shape) - 1:
        return None

    field = list(shape)
    if kind == "irfft" and lengths is None:
        field[-1] = 2 * (shape[-1] - 1)
    for axis, length in zip(axes, lengths or (), strict=False):
        field[axis] = shape[axis] if length == -1 else length
    if not are_served([field[axis] for axis in axes]):
        return None
    if math.prod(field) < least_points(threads):
        return None

    forward = kind in ("fft", "rfft")
    points = math.prod(field[axis] for axis in axes)
    return Call(
        forward=forward,
        problem=Problem(tuple(field), real, single, threads, tuple(sorted(axes))),
        spectrum_shape=(*field[:-1], field[-1] // 2 + 1 if real else field[-1]),
        scale=points ** (_NORM_POWERS[norm] * (1 if forward else -1)),
    )


def least_points(threads: int) -> int:
    """Return the points of the smallest grid that is served on `threads` threads."""
    return LEAST_VALUES * threads**2


def are_served(lengths: list[int]) -> bool:
    """Whether we are faster than SciPy at a transform with these lengths.

    rustfft is slower at lengths with few factors of 2, such as 100 and 375.
    """
    shortest = min(lengths)
    if shortest < _SHORTEST or max(lengths) > min(_MOST_STRETCH * shortest, 2**31):
        return False
    return all((n % 8 == 0 or n % 12 == 0) and next_fast_len(n) == n for n in lengths)


def _read_axes(dims: int, lengths: Shape | None, axes: Shape | None) -> Shape | None:
    """Return the axes, counted from 0, if they are the last two or more."""
    if axes is None:
        axes = tuple(range(-(dims if lengths is None else len(lengths)), 0))
    if not 2 <= len(axes) <= dims <= _MOST_DIMS:
        return None
    if lengths is not None and len(lengths) != len(axes):
        return None
    axes = tuple(axis + dims if axis < 0 else axis for axis in axes)
    return axes if sorted(axes) == list(range(dims - len(axes), dims)) else None
