"""A backend for `scipy.fft`.

    scipy.fft.set_global_backend(fftfit.scipy_backend)

It serves the transforms of large grids, where fftfit is faster, and hands every other
call straight to SciPy's own code. The arguments alone decide which, so that the same
call always gives the same bits.
"""

from __future__ import annotations

import functools
import sys
import types
from collections.abc import Callable
from typing import Any, cast

import numpy as np
import scipy.fft
from scipy.fft import _backend as scipys_own

from . import _call
from ._call import Kind, read_call
from ._run import Array, run

__ua_domain__ = "numpy.scipy.fft"

_Function = Callable[..., object]


class _QuickModule(types.ModuleType):
    """A module whose lookup of a missing attribute fails quickly.

    Every call asks a backend for `__ua_convert__`. A plain module formats an error
    message first, which adds 10% to the time of the shortest transforms.
    """

    __getattribute__ = object.__getattribute__


sys.modules[__name__].__class__ = _QuickModule


def _in_scipy(method: _Function) -> _Function:
    """Return SciPy's own code for one of its functions.

    A global backend takes the place of SciPy's. To register that again would change the
    order of the user's other backends, so its code is called directly.
    """
    for name in ("_basic_backend", "_realtransforms_backend"):
        function = getattr(getattr(scipys_own, name, None), method.__name__, None)
        if function is not None:
            return cast(_Function, function)
    # This finds the code wherever it is, but makes the shortest calls 10% slower.
    find_and_call = scipys_own._ScipyBackend.__ua_function__
    return lambda *args, **kwargs: find_and_call(method, args, kwargs)


def _is_plain(values: object) -> bool:
    """Whether `values` are None or a tuple or list of integers, and not an iterator."""
    if not isinstance(values, tuple | list):
        return values is None
    return all(isinstance(value, int | np.integer) for value in values)


def _may_be_large_enough(kind: Kind, x: Array, workers: int) -> bool:
    """Whether it is worth reading the other arguments, which slows a small call."""
    points = 2 * x.size if kind == "irfft" else x.size
    return points >= _call.least_points(threads=1 if workers == 1 else 2)


def _serve(
    kind: Kind,
    usual_axes: tuple[int, ...] | None,
    x: Array,
    s: Any = None,  # noqa: ANN401
    axes: Any = ...,  # noqa: ANN401
    norm: object = None,
    overwrite_x: object = False,
    workers: object = None,
    *unknown: object,
    **unknown_keywords: object,
) -> Array | None:
    """Return the transform, or None if the call should go to SciPy."""
    if axes is ...:
        axes = usual_axes
    if workers is None:
        workers = scipy.fft.get_workers()
    if not (isinstance(workers, int) and _may_be_large_enough(kind, x, workers)):
        return None
    is_usual = isinstance(norm, str | None) and x.flags.c_contiguous
    if unknown or unknown_keywords or not is_usual:
        return None
    if not (_is_plain(s) and _is_plain(axes)):
        return None
    lengths = None if s is None else tuple(map(int, s))
    axes = None if axes is None else tuple(map(int, axes))
    call = read_call(kind, x.shape, x.dtype, lengths, axes, norm, workers)
    return None if call is None else run(call, x, overwrite_x is True)


_SERVED = {
    kind + form: functools.partial(_serve, kind, usual_axes)
    for kind in ("fft", "ifft", "rfft", "irfft")
    for form, usual_axes in (("2", (-2, -1)), ("n", None))
}


# For each function that has been called: our code for it if any, and SciPy's.
_routes: dict[_Function, tuple[_Function | None, _Function]] = {}


def __ua_function__(
    method: _Function, args: tuple[Any, ...], kwargs: dict[str, object]
) -> object:
    """Return the result of one of `scipy.fft`'s functions."""
    try:
        ours, scipys = _routes[method]
    except KeyError:
        ours, scipys = _routes[method] = _SERVED.get(method.__name__), _in_scipy(method)
    if ours is not None and args:
        x = args[0]
        # The spectrum of a real grid has only about half as many values as the grid.
        if type(x) is np.ndarray and 2 * x.size >= _call.LEAST_VALUES:
            result = ours(*args, **kwargs)
            if result is not None:
                return result
    try:
        return scipys(*args, **kwargs)
    except (TypeError, NotImplementedError):
        # SciPy cannot read an array that is on a GPU, but another backend may.
        if args and hasattr(args[0], "__cuda_array_interface__"):
            return NotImplemented
        raise
