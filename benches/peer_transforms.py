"""Round trips in ducc0, FFTW and MKL, each in place and out of place.

Plans and arrays are made beforehand, and FFTW and MKL are called through their C
interfaces, so nothing is copied or allocated while the clock runs. FFTW's inverse is
not even scaled. ducc0 and FFTW can also be pruned by hand for the 2/3 rule, with a call
for each block of each axis, and can transform a channel, which has a DCT along its last
axis but one. The variable FFTFIT_PEER_THREADS gives the number of threads.
"""

import ctypes
import functools
import importlib
import itertools
import math
import os
import sys
import time
from collections.abc import Callable
from ctypes import byref, c_double, c_int, c_long, c_void_p
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import ducc0
import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Step = Callable[[], object]

# Measuring a larger plan takes minutes, so it is estimated unless this is raised.
MOST_MEASURED_BYTES = int(os.environ.get("FFTFIT_MEASURE_MIB", "512")) << 20
WISDOM = Path(sys.prefix)
THREADS = int(os.environ.get("FFTFIT_PEER_THREADS", "1"))


@dataclass
class Grid:
    """A field and its spectrum, which may share their memory."""

    field: Array
    spectrum: Array
    in_place: bool

    @property
    def real(self) -> bool:
        """Whether the field is real."""
        return not np.iscomplexobj(self.field)

    @property
    def single(self) -> bool:
        """Whether the values are f32."""
        return bool(self.spectrum.dtype == np.complex64)


@functools.lru_cache(maxsize=2)
def memory(size: int, _which: int) -> Array:
    """Return bytes on huge pages and aligned to a cache line, as fftfit's are."""
    block = np.ones(size + 64, dtype=np.uint8)
    return block[-block.ctypes.data % 64 :][:size]


def make_grid(shape: tuple[int, ...], real: bool, single: bool, in_place: bool) -> Grid:
    """Lay out a grid. In place, a real field has padded rows."""
    part, value = (np.dtype(t) for t in (("f4", "c8") if single else ("f8", "c16")))
    stored = (*shape[:-1], shape[-1] // 2 + 1) if real else shape
    size = math.prod(stored) * value.itemsize
    spectrum = memory(size, 0).view(value).reshape(stored)
    if in_place:
        field = spectrum.view(part)[..., : shape[-1]] if real else spectrum
    else:
        values = memory(size, 1).view(part if real else value)
        field = values[: math.prod(shape)].reshape(shape)
    return Grid(field, spectrum, in_place)


def plan_fftfit(grid: Grid) -> tuple[Step, Step]:
    """Return the two directions of our own Python package, which works in place."""
    fftfit = importlib.import_module("fftfit")
    fft = fftfit.GridFft(grid.field.shape, grid.real, grid.spectrum.dtype)
    return lambda: fft.forward(grid.spectrum), lambda: fft.inverse(grid.spectrum)


def ducc0_step(name: str, source: Array, target: Array, **options: object) -> Step:
    """Return a call of one of ducc0's transforms."""
    function = getattr(ducc0.fft, name)
    return functools.partial(function, source, out=target, nthreads=THREADS, **options)


def plan_ducc0(grid: Grid, axes: list[int] | None = None) -> tuple[Step, Step]:
    """Return the two directions. It has no real transform in place."""
    field, spectrum = grid.field, grid.spectrum
    back: dict[str, object] = {"axes": axes, "forward": False, "inorm": 2}
    if grid.real:
        back.update(lastsize=field.shape[-1], allow_overwriting_input=True)
    return (
        ducc0_step("r2c" if grid.real else "c2c", field, spectrum, axes=axes),
        ducc0_step("c2r" if grid.real else "c2c", spectrum, field, **back),
    )


class Fftw:
    """The library of a grid's precision. Wisdom is kept, since measuring takes long."""

    def __init__(self, grid: Grid) -> None:
        self.prefix = "fftwf" if grid.single else "fftw"
        name = "libfftw3" + "f" * grid.single + "_threads" * (THREADS > 1) + ".so.3"
        # MKL has functions of the same names, which FFTW must not call for its own.
        self.library = ctypes.CDLL(name, os.RTLD_DEEPBIND)
        if THREADS > 1:
            self.call("init_threads")
            self.call("plan_with_nthreads", THREADS)
        self.wisdom = bytes(WISDOM / f"{self.prefix}-{THREADS}.wisdom")
        destroy_input, estimate = 1, 64
        is_large = grid.spectrum.nbytes > MOST_MEASURED_BYTES
        self.flags = destroy_input | estimate * is_large
        self.call("import_wisdom_from_filename", self.wisdom)

    def call(self, name: str, *arguments: object) -> c_void_p:
        """Call one of its functions."""
        function = getattr(self.library, f"{self.prefix}_{name}")
        function.restype = c_void_p
        return c_void_p(function(*arguments))

    def plan(self, source: Array, target: Array, axes: list[int], sign: int) -> Step:
        """Return the FFT along `axes`: forward if `sign` is -1."""
        field = source if sign < 0 else target
        problem = self.describe(field.shape, source, target, axes)
        if np.iscomplexobj(field):
            return self.step("dft", *problem, sign)
        return self.step("dft_r2c" if sign < 0 else "dft_c2r", *problem)

    def plan_dct(self, reals: Array, type_: int) -> Step:
        """Return the DCT of this type, in place along the last axis but one."""
        problem = self.describe(reals.shape, reals, reals, [reals.ndim - 2])
        # The values of FFTW_REDFT00, FFTW_REDFT10 and FFTW_REDFT01.
        return self.step("r2r", *problem, byref(c_int({1: 3, 2: 5, 3: 4}[type_])))

    @staticmethod
    def describe(
        shape: tuple[int, ...], source: Array, target: Array, axes: list[int]
    ) -> list[object]:
        """Return the first six arguments of a guru plan."""

        def dims(some: list[int]) -> tuple[int, ctypes.Array[c_long]]:
            numbers = []
            for axis in some:
                numbers.append(shape[axis])
                numbers += [a.strides[axis] // a.itemsize for a in (source, target)]
            return len(some), (c_long * len(numbers))(*numbers)

        others = [axis for axis in range(len(shape)) if axis not in axes]
        pointers = [c_void_p(array.ctypes.data) for array in (source, target)]
        return [*dims(axes), *dims(others), *pointers]

    def step(self, kind: str, *arguments: object) -> Step:
        """Make a guru plan, and return its execution."""
        plan = self.call(f"plan_guru64_{kind}", *arguments, self.flags)
        if not plan:
            raise RuntimeError("FFTW refused the plan")
        self.call("export_wisdom_to_filename", self.wisdom)
        return functools.partial(getattr(self.library, f"{self.prefix}_execute"), plan)


def plan_fftw(grid: Grid, axes: list[int] | None = None) -> tuple[Step, Step]:
    """Return the two directions."""
    fftw = Fftw(grid)
    axes = axes or list(range(grid.field.ndim))
    forward = fftw.plan(grid.field, grid.spectrum, axes, -1)
    return forward, fftw.plan(grid.spectrum, grid.field, axes, 1)


def kept_blocks(grid: Grid) -> list[tuple[int, Array]]:
    """Return each strided axis, last first, with the blocks of it that hold modes."""
    runs = []
    for length in grid.field.shape:
        most = (length - 1) // 3
        runs.append([slice(most + 1), slice(length - most, length)])
    if grid.real:
        runs[-1].pop()
    return [
        (axis, grid.spectrum[(slice(None),) * (axis + 1) + later])
        for axis in reversed(range(len(runs) - 1))
        for later in itertools.product(*runs[axis + 1 :])
    ]


def in_turn(steps: list[Step]) -> Step:
    """Return all the `steps` as one."""
    return lambda: [step() for step in steps]


def prune_ducc0(grid: Grid) -> tuple[Step, Step]:
    """Return the two directions, without the zeroing."""
    forward, inverse = ([step] for step in plan_ducc0(grid, [-1]))
    for axis, block in kept_blocks(grid):
        step = functools.partial(ducc0_step, "c2c", block, block, axes=[axis])
        forward.append(step())
        inverse.insert(0, step(forward=False, inorm=2))
    return in_turn(forward), in_turn(inverse)


def prune_fftw(grid: Grid) -> tuple[Step, Step]:
    """Return the two directions, without the zeroing."""
    fftw = Fftw(grid)
    forward, inverse = ([step] for step in plan_fftw(grid, [grid.field.ndim - 1]))
    for axis, block in kept_blocks(grid):
        forward.append(fftw.plan(block, block, [axis], -1))
        inverse.insert(0, fftw.plan(block, block, [axis], 1))
    return in_turn(forward), in_turn(inverse)


def plan_channel(library: str, type_: int, grid: Grid) -> tuple[Step, Step]:
    """Return the two directions of a channel with a DCT of type I or II."""
    periodic = [axis for axis in range(grid.field.ndim) if axis != grid.field.ndim - 2]
    reals = grid.spectrum.view(grid.spectrum.real.dtype)
    inverse_type = 1 if type_ == 1 else 3
    if library == "fftw":
        forward, inverse = plan_fftw(grid, periodic)
        dct, idct = (Fftw(grid).plan_dct(reals, t) for t in (type_, inverse_type))
    else:
        forward, inverse = plan_ducc0(grid, periodic)
        step = functools.partial(ducc0_step, "dct", reals, reals, axes=[-2])
        dct, idct = step(type=type_), step(type=inverse_type, inorm=2)
    return in_turn([forward, dct]), in_turn([idct, inverse])


def plan_mkl(grid: Grid) -> tuple[Step, Step]:
    """Return the two directions, from the library that mkl-fft installs."""
    os.environ["MKL_THREADING_LAYER"] = "SEQUENTIAL" if THREADS == 1 else "INTEL"
    os.environ["MKL_NUM_THREADS"] = str(THREADS)
    # By default its threads spin for 200 ms after a call, into the next rival's turn.
    os.environ["KMP_BLOCKTIME"] = "1"
    mkl = ctypes.CDLL(str(next(Path(sys.prefix, "lib").glob("libmkl_rt.so*"))))
    # The numbers of mkl_dfti.h.
    backward_scale, storage, placement = 5, 10, 11
    input_strides, output_strides = 12, 13
    domain, complex_complex, in_place, not_in_place = 32 + grid.real, 39, 43, 44
    shape = grid.field.shape

    def longs(numbers: tuple[int, ...]) -> ctypes.Array[c_long]:
        return (c_long * len(numbers))(*numbers)

    def step(compute: Callable[..., int], source: Array, target: Array) -> Step:
        plan = c_void_p()
        create = getattr(mkl, f"DftiCreateDescriptor_{'s' if grid.single else 'd'}_md")
        status = create(byref(plan), domain, c_long(len(shape)), longs(shape))
        settings: dict[int, object] = {
            placement: in_place if grid.in_place else not_in_place,
            backward_scale: c_double(1 / grid.field.size),
        }
        if grid.real:
            settings[storage] = complex_complex
        for key, array in [(input_strides, source), (output_strides, target)]:
            settings[key] = longs((0, *(s // array.itemsize for s in array.strides)))
        for key, value in settings.items():
            status |= mkl.DftiSetValue(plan, key, value)
        if status | mkl.DftiCommitDescriptor(plan):
            raise RuntimeError("MKL refused the plan")
        pointers = [c_void_p(array.ctypes.data) for array in (source, target)]
        return lambda: compute(plan, *pointers)

    return (
        step(mkl.DftiComputeForward, grid.field, grid.spectrum),
        step(mkl.DftiComputeBackward, grid.spectrum, grid.field),
    )


PLANNERS: dict[str, Callable[[Grid], tuple[Step, Step]]] = {
    "fftfit": plan_fftfit,
    "ducc0": plan_ducc0,
    "fftw": plan_fftw,
    "mkl": plan_mkl,
    "ducc0_pruned": prune_ducc0,
    "fftw_pruned": prune_fftw,
    "ducc0_dct1": functools.partial(plan_channel, "ducc0", 1),
    "ducc0_dct": functools.partial(plan_channel, "ducc0", 2),
    "fftw_dct1": functools.partial(plan_channel, "fftw", 1),
    "fftw_dct": functools.partial(plan_channel, "fftw", 2),
}


@functools.lru_cache(maxsize=8)
def prepare(name: str, shape: tuple[int, ...]) -> tuple[Grid, Step, Step]:
    """Plan a peer such as `mkl-in-real-f32`."""
    peer, placement, kind, precision = name.split("-")
    real = kind == "real"
    in_place = placement == "in" and not (real and peer.startswith("ducc0"))
    grid = make_grid(shape, real, precision == "f32", in_place)
    return grid, *PLANNERS[peer](grid)


def time_round_trip(name: str, shape: tuple[int, ...]) -> tuple[float, int]:
    """Return the least time of a few round trips, and 1 if they were right."""
    grid, forward, inverse = prepare(name, shape)
    points, corner = grid.field.size, (0,) * len(shape)
    if "_dct" in name:
        # A DCT is scaled as the FFT of the even extension is.
        points = points // shape[-2] * 2 * (shape[-2] - ("_dct1" in name))
    scale = points if name.startswith("fftw") else 1
    seconds, right = [], True
    for _ in range(3 if grid.field.size < 1 << 21 else 1):
        grid.field.fill(1.0)
        start = time.perf_counter()
        forward()
        mean = grid.spectrum[corner] / points
        inverse()
        seconds.append(time.perf_counter() - start)
        right &= abs(mean - 1) < 1e-4 and abs(grid.field[corner] / scale - 1) < 1e-4
    return min(seconds), int(right)
