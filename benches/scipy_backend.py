"""Times `scipy.fft` with each backend, in turns: python benches/scipy_backend.py

Each speed is the median of SciPy's own time over the backend's, on one thread unless
the case says otherwise. With the argument `alone`, the other backends are left out.
"""

import functools
import itertools
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

import fftfit.scipy_backend
import mkl
import mkl_fft.interfaces.scipy_fft
import numpy as np
import pyfftw.interfaces.cache
import pyfftw.interfaces.scipy_fft
import scipy.fft
from numpy.typing import NDArray
from scipy.fft import next_fast_len

BACKENDS: dict[str, Any] = {
    "scipy": "scipy",
    "fftfit": fftfit.scipy_backend,
    "pyFFTW": pyfftw.interfaces.scipy_fft,
    "mkl_fft": mkl_fft.interfaces.scipy_fft,
}
GRIDS: list[tuple[int, ...]] = [(256, 256), (640, 640), (1500, 1500), (3000, 3000)]
GRIDS += [(48, 48, 48), (100, 100, 100), (192, 192, 192)]
OTHERS = [(8,), (100,), (1009,), (4096,), (100_000,), (1 << 20,), (8, 8), (31, 33)]
SIDES = [100, 300, 900]
ROUNDS = 9
LEAST_SECONDS = 0.005

Work = Callable[[], object]


def field(shape: tuple[int, ...], dtype: str) -> NDArray[Any]:
    """Return seeded noise."""
    return np.random.default_rng(1).random(shape).astype(dtype)


def round_trip(array: NDArray[Any]) -> object:
    """Transform and transform back, as a code that uses SciPy does."""
    if array.dtype.kind == "c":
        return scipy.fft.ifftn(scipy.fft.fftn(array))
    return scipy.fft.irfftn(scipy.fft.rfftn(array), array.shape)


def round_trips(shapes: list[Any]) -> Iterator[tuple[str, Work]]:
    """Yield the name and the work of each kind of grid of these `shapes`."""
    for shape in shapes:
        for dtype in ("complex128", "float64", "complex64", "float32"):
            yield f"{shape} {dtype}", functools.partial(round_trip, field(shape, dtype))


def awkward_calls(n: int) -> Iterator[tuple[str, Work]]:
    """Yield calls that need more than a copy and a transform."""
    real, complex_ = field((n, n), "float64"), field((n, n), "complex128")
    odd = field((n, n * 21 // 20), "float64")
    yield "fft2 of a real array", lambda: scipy.fft.fft2(real)
    yield "fft2 in Fortran order", lambda: scipy.fft.fft2(complex_.T)
    yield "rfft2 in Fortran order", lambda: scipy.fft.rfft2(real.T)
    yield "fft2, padded", lambda: scipy.fft.fft2(complex_, (n * 3 // 2, n * 3 // 2))
    yield "fft2, normalised", lambda: scipy.fft.fft2(complex_, norm="ortho")
    yield "fft of rows", lambda: scipy.fft.fft(complex_)
    yield "fft of columns", lambda: scipy.fft.fft(complex_, axis=0)
    yield "fft of real rows", lambda: scipy.fft.fft(real)
    yield "rfft of rows", lambda: scipy.fft.rfft(real)
    yield "rfft of odd rows", lambda: scipy.fft.rfft(odd)
    yield "rfft of columns", lambda: scipy.fft.rfft(real, axis=0)
    yield "irfft of rows", lambda: scipy.fft.irfft(complex_[:, : n // 2 + 1])
    yield "irfft of columns", lambda: scipy.fft.irfft(complex_[: n // 2 + 1], axis=0)


def varying_calls() -> Iterator[tuple[str, Work]]:
    """Yield work whose sizes change, more often than any backend keeps a plan."""

    def in_turn(
        transform: Callable[..., object],
        dtype: str,
        shapes: list[Any],
        workers: int = 1,
    ) -> Work:
        arrays = [field(shape, dtype) for shape in shapes]
        return lambda: [transform(a, workers=workers) is None for a in arrays]

    def grids(sides: range, others: range) -> list[tuple[int, ...]]:
        fast = [[n for n in ns if n == next_fast_len(n)] for ns in (sides, others)]
        return list(itertools.product(*fast))

    def halved(shapes: list[Any]) -> list[tuple[int, ...]]:
        return [(rows, columns // 2 + 1) for rows, columns in shapes]

    fft, fft2, rfft2 = scipy.fft.fft, scipy.fft.fft2, scipy.fft.rfft2
    lengths = [(n,) for n in range(500, 800)]
    batches = [(n, 256) for n in range(100, 300)]
    stacks = [(n, 48, 48) for n in range(20, 170)]
    near = grids(range(256, 450, 4), range(256, 450, 4))
    larger = grids(range(512, 650, 4), range(512, 650, 4))
    rough = [(n, n + 1) for n in range(170, 320)]
    yield "lengths used once", in_turn(fft, "complex128", lengths)
    yield "batches of lines, 2 workers", in_turn(fft, "complex128", batches, 2)
    yield "batches of planes, 2 workers", in_turn(fft2, "complex128", stacks, 2)
    yield "any grids used once", in_turn(fft2, "complex128", rough)
    for transform, dtype in (
        (fft2, "complex128"),
        (rfft2, "float64"),
        (rfft2, "float32"),
    ):
        yield f"fast {dtype} used once", in_turn(transform, dtype, near)
        yield "the same, 2 workers", in_turn(transform, dtype, near, 2)
        yield "larger ones, 2 workers", in_turn(transform, dtype, larger, 2)
    irfft2 = scipy.fft.irfft2
    for dtype in "complex128", "complex64":
        yield f"irfft2 of {dtype}, once", in_turn(irfft2, dtype, halved(near))
        yield "larger ones, 2 workers", in_turn(irfft2, dtype, halved(larger), 2)
    for workers in 1, 2:
        short = range(64 * workers, 100 * workers, 4 * workers)
        thin = grids(short, range(700 * workers, 1300 * workers, 4 * workers))
        thin += [shape[::-1] for shape in thin]
        yield f"thin grids, {workers} workers", in_turn(rfft2, "float32", thin, workers)


def peak_mebibytes(work: str, backend: str) -> float:
    """Return the peak memory of a new process that does `work` on large arrays."""
    script = f"""
import fftfit.scipy_backend, numpy as np, scipy.fft
from scipy.fft import fft2, ifft2, irfft2, rfft2
a, r = np.ones((3000, 3000), complex), np.ones((3000, 3000))
scipy.fft.set_global_backend({backend})
{work}
print(next(l for l in open("/proc/self/status") if "VmHWM" in l).split()[1])
"""
    return int(subprocess.check_output([sys.executable, "-c", script])) / 1024


def compare_peaks() -> None:
    """Print the peak of some programs under SciPy, and under our backend."""
    print(f"\n{'Peak memory, MiB':32}    scipy   fftfit")
    for work in (
        "fft2(a) * a",
        "ifft2(fft2(a) * a)",
        "irfft2(rfft2(r)) * r",
        "rfft2(r, (4000, 4000))",
        "fft2(a, overwrite_x=True)",
    ):
        peaks = [peak_mebibytes(work, b) for b in ("'scipy'", "fftfit.scipy_backend")]
        print(f"{work:32}", *(f"{peak:8.0f}" for peak in peaks))


def seconds(work: Work, backend: str, repeats: int) -> float:
    """Return the time of one call."""
    with scipy.fft.set_backend(BACKENDS[backend]):
        start = time.perf_counter()
        for _ in range(repeats):
            work()
        return (time.perf_counter() - start) / repeats


def race(title: str, cases: Iterator[tuple[str, Work]]) -> None:
    """Print each backend's speed over SciPy's, and their geometric means."""
    speeds: dict[str, list[float]] = {name: [] for name in list(BACKENDS)[1:]}
    print(f"\n{title:32}", *(f"{name:>8}" for name in speeds))
    for case, work in cases:
        first_calls = [seconds(work, name, 1) for name in BACKENDS]
        repeats = 1 + int(LEAST_SECONDS / min(first_calls))
        rounds = [
            {name: seconds(work, name, repeats) for name in BACKENDS}
            for _ in range(ROUNDS)
        ]
        for name, found in speeds.items():
            found.append(statistics.median(r["scipy"] / r[name] for r in rounds))
        print(f"{case:32}", *(f"{s[-1]:8.2f}" for s in speeds.values()), flush=True)
    for label, summary in ("mean", statistics.geometric_mean), ("least", min):
        print(f"{label:32}", *(f"{summary(s):8.2f}" for s in speeds.values()))


if __name__ == "__main__":
    mkl.set_num_threads(1)
    pyfftw.interfaces.cache.enable()
    pyfftw.interfaces.cache.set_keepalive_time(5)
    if "alone" in sys.argv:
        del BACKENDS["pyFFTW"], BACKENDS["mkl_fft"]
    race("Grids", round_trips(GRIDS))
    race("Small and 1-D", round_trips(OTHERS))
    for side in SIDES:
        race(f"Awkward, {side} x {side}", awkward_calls(side))
    # pyFFTW would measure a plan for each of these sizes.
    BACKENDS.pop("pyFFTW", None)
    race("Cold and varying sizes", varying_calls())
    compare_peaks()
