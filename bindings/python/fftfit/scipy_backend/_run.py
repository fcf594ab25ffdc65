"""Serving a call: the input is copied to where the result will be, and transformed.

A result owns its memory, as SciPy's do. NumPy can then reuse it for the next result, as
in `fft2(a) * k`.
"""

from __future__ import annotations

import functools
import math
import os
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _native
from ._call import Call

Array = NDArray[Any]

_transform_for = functools.lru_cache(maxsize=8)(_native.Transform)

if hasattr(os, "register_at_fork"):
    # A transform from before a fork would run on one thread.
    os.register_at_fork(after_in_child=_transform_for.cache_clear)


def run(call: Call, x: Array, overwrite: bool) -> Array | None:
    """Return the transform of `x`, in `x` itself only if it may `overwrite` that.

    Return None if there is no memory for the plan or its threads.
    """
    problem = call.problem
    try:
        transform = _transform_for(problem)
    except (MemoryError, ValueError):
        return None
    real_type = np.float32 if problem.single else np.float64
    complex_type = np.complex64 if problem.single else np.complex128

    if not problem.real:
        is_in_place = overwrite and x.shape == problem.shape and x.flags.carray
        result = x if is_in_place else np.empty(problem.shape, complex_type)
        if not is_in_place:
            _copy_padded(x, result)
        transform.run(result, call.forward)
    elif call.forward:
        result = np.empty(call.spectrum_shape, complex_type)
        _copy_padded(x, result.view(real_type)[..., : problem.shape[-1]])
        transform.run(result, True)
    else:
        result = np.empty(2 * math.prod(call.spectrum_shape), real_type)
        _to_real_field(call, transform, x, result)
        result.resize(problem.shape, refcheck=False)

    if call.scale != 1:
        parts: Array = result.view(real_type)
        # SciPy's kernels never raise for an overflow or an underflow.
        with np.errstate(all="ignore"):
            parts *= call.scale
    return result


def _to_real_field(
    call: Call, transform: _native.Transform, x: Array, memory: Array
) -> None:
    """Leave the field at the start of `memory`, which is as large as its spectrum."""
    spectrum = memory.view(x.dtype).reshape(call.spectrum_shape)
    _copy_padded(x, spectrum)
    transform.run(spectrum, False)
    row_bytes = spectrum.shape[-1] * spectrum.itemsize
    kept_bytes = call.problem.shape[-1] * memory.itemsize
    _native.close_gaps(memory.view(np.uint8), row_bytes, kept_bytes)


def _copy_padded(source: Array, target: Array) -> None:
    """Copy what fits of `source` into a corner of `target`, and zero the rest."""
    if source.shape != target.shape:
        source = source[tuple(map(slice, target.shape))]
        for axis, length in enumerate(source.shape):
            before = (slice(None),) * axis
            target[(*before, slice(length, None))] = 0
            target = target[(*before, slice(length))]
    target[...] = source
