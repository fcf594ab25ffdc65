"""The in-place transform of a whole grid."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from . import _native
from ._problem import Problem, read_axis

# A function and its arguments, from which `pickle` and `copy` make a transform again.
_Recipe = tuple[Callable[..., object], tuple[object, ...]]


class GridFft:
    """An in-place FFT of a whole grid, which needs no second array.

    `shape` counts grid points. With `real`, the last axis of n points is stored as
    n // 2 + 1 complex values. Calls release the GIL. An array of the wrong dtype,
    shape or order, or a read-only one, raises ValueError and is left unchanged.

    With `max_wavenumbers`, one for each axis, `forward` zeroes the modes beyond them
    and `inverse` reads those as zero. That is faster than the full transform.

    With `axes`, only those axes are transformed, and the others are a batch of fields.
    A real transform must include the last axis.
    """

    # Pickles store this name, so it must not follow the file's.
    __module__ = "fftfit"

    def __init__(
        self,
        shape: object,
        real: bool = False,
        precision: object = "f64",
        threads: int = 1,
        max_wavenumbers: Iterable[int] | None = None,
        axes: Iterable[int] | None = None,
    ) -> None:
        options = {"real": real, "precision": precision, "threads": threads}
        problem = Problem.read(shape, options, max_wavenumbers, axes)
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
    def shape(self) -> tuple[int, ...]:
        """The number of grid points along each axis, after any padding."""
        return tuple(self._transform.shape)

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

    def wavenumbers(self, axis: int) -> object:
        """Return the wavenumber of each index of a spectrum along `axis`.

        They are whole numbers, as floats of the transform's precision. A periodic axis
        has `fftfreq(n, 1 / n)`, or `rfftfreq(n, 1 / n)` if it is a real grid's halved
        axis. A DCT has 0 to n - 1, a DST has 1 to n, and a batch has zeros.
        """
        return self._transform.wavenumbers(read_axis("axis", axis, len(self.shape)))

    def resample(self, source_fft: GridFft, source: object, out: object) -> None:
        """Write to `out` this grid's spectrum of a field that is on another grid.

        `source` is the field's spectrum on the grid of `source_fft`. It may be
        read-only, and must not overlap `out`. Modes are dropped, or added as zeros,
        with the scaling and the Nyquist modes of `scipy.signal.resample`. The two
        transforms may differ only in their lengths, dealiasing and threads.
        """
        if not isinstance(source_fft, GridFft):
            raise ValueError(
                f"source_fft must be a GridFft, not {type(source_fft).__name__}; "
                "make one with GridFft(shape) or plan.fft()"
            )
        self._transform.resample(source_fft._transform, source, out)

    def real_view(self, array: object) -> object:
        """Return the real field within `array`, as a view without the padding."""
        return self._transform.real_view(array)
