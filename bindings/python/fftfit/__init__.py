"""The largest FFT grid that fits in your memory and transforms fast.

    plan = fftfit.plan_grid(arrays=3, dims=2)
    arrays, fft = plan.allocate(), plan.fft()
    fft.forward(arrays[0])

Every option of the `fftfit` command is a keyword, with underscores for its dashes;
`help(fftfit.plan_grid)` lists them. An integer size is in bytes. Bad input raises
ValueError, and too little memory MemoryError. Warnings go through the `warnings`
module. Printing a result gives its report, in full if the call had `verbose=True`.
"""

from ._grid_fft import GridFft
from ._native import VERSION as __version__  # noqa: F401
from ._native import next_fast_len, prev_fast_len
from ._results import Grid, Result
from ._tasks import available_memory, calibrate, check, plan_grid, request, tune, verify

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


def __getattr__(name: str) -> object:
    # The backend is imported on first use, because planning needs no NumPy or SciPy.
    if name == "scipy_backend":
        import importlib

        return importlib.import_module(".scipy_backend", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
