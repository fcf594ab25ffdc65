"""Prints SciPy's spectra of random fields, before and after resampling.

A case starts with a line such as `real dct1,fft 5,4 8,7`: the kind of field, the
transforms, and the old and new shape. Then come the field, its spectrum, the spectrum
of the resampled field, and NumPy's wavenumbers for each periodic axis.
"""

import itertools
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import scipy.fft
import scipy.signal
from numpy.typing import NDArray

Array = NDArray[Any]
Shape = tuple[int, ...]

LENGTHS = (2, 4, 5, 7, 8)
COSINES_AND_SINES: dict[str, tuple[Callable[..., Array], int]] = {
    "dct1": (scipy.fft.dct, 1),
    "dst1": (scipy.fft.dst, 1),
    "dct": (scipy.fft.dct, 2),
    "dst": (scipy.fft.dst, 2),
}


def spectrum(field: Array, transforms: list[str]) -> Array:
    """Transform every axis of a field."""
    for axis, name in enumerate(transforms):
        if name in COSINES_AND_SINES:
            function, type_ = COSINES_AND_SINES[name]
            field = function(field, type_, axis=axis)
    periodic = [axis for axis, name in enumerate(transforms) if name == "fft"]
    if np.iscomplexobj(field):
        return np.asarray(scipy.fft.fftn(field, axes=periodic))
    return np.asarray(scipy.fft.rfftn(field, axes=periodic))


def resample_line(line: Array, name: str, new: int) -> Array:
    """Resample one line. A DCT or DST resamples the line's periodic extension."""
    if name == "fft":
        return np.asarray(scipy.signal.resample(line, new))
    if name == "dct1":
        extension = np.r_[line, line[-2:0:-1]]
        return resample_line(extension, "fft", 2 * (new - 1))[:new]
    if name == "dst1":
        extension = np.r_[0, line, 0, -line[::-1]]
        return resample_line(extension, "fft", 2 * (new + 1))[1 : new + 1]
    # The points of type II lie half a step from the wall. A grid that is 2 * new times
    # as fine has the new points too, once the modes that they lack are removed.
    old = len(line)
    extension = np.r_[line, line[::-1] if name == "dct" else -line[::-1]]
    fine = np.roll(resample_line(extension, "fft", 4 * old * new), new)
    modes = scipy.fft.fft(fine)
    modes[new + 1 : -new] = 0
    points = scipy.fft.ifft(modes)[old :: 2 * old][:new]
    return np.asarray(points if np.iscomplexobj(line) else points.real)


def cases() -> Iterator[tuple[list[str], Shape, Shape]]:
    """Yield transforms with an old and a new shape: odd and even, up and down."""
    for old, new in itertools.product(LENGTHS, repeat=2):
        yield ["fft"], (old,), (new,)
        yield ["fft", "fft", "fft"], (old, 6, old), (new, 4, new)
        yield ["none", "fft"], (3, old), (3, new)
        for name in ["fft", *COSINES_AND_SINES]:
            yield [name, "fft"], (old, 6), (new, 4)
            yield ["fft", name, "fft"], (4, old, 4), (6, new, 7)


def show(array: Array) -> None:
    """Print the real and imaginary part of each value, on one line."""
    print(*array.astype(complex).ravel().view(float).tolist())


def main() -> None:
    """Print every case, for a real and for a complex field."""
    rng = np.random.default_rng(1)
    for (transforms, old, new), kind in itertools.product(cases(), ["real", "complex"]):
        print(kind, *(",".join(map(str, part)) for part in (transforms, old, new)))
        field: Array = rng.normal(size=old)
        if kind == "complex":
            field = field + 1j * rng.normal(size=old)
        show(field)
        show(spectrum(field, transforms))
        for axis, name in enumerate(transforms):
            if name != "none":
                field = np.apply_along_axis(resample_line, axis, field, name, new[axis])
        show(spectrum(field, transforms))
        for axis, n in enumerate(old):
            is_halved = kind == "real" and axis == len(old) - 1
            if transforms[axis] == "fft":
                show((np.fft.rfftfreq if is_halved else np.fft.fftfreq)(n, 1 / n))


if __name__ == "__main__":
    main()
