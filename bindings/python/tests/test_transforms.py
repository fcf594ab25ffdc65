"""GridFft and the example, against NumPy and SciPy."""

import subprocess
import sys
from pathlib import Path

import fftfit
import numpy as np
import pytest
import scipy.fft
import scipy.signal


@pytest.mark.parametrize("shape", [(30,), (12, 35), (6, 9, 10), (8, 6, 1)])
@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize(("precision", "tolerance"), [("f64", 1e-12), ("f32", 1e-4)])
def test_transforms_are_numpys(shape, real, precision, tolerance):
    fft = fftfit.GridFft(shape, real, precision, threads=2)
    array = fft.allocate()
    field = fft.real_view(array) if real else array
    field[...] = values = np.random.default_rng(2).random(shape)
    expected = (np.fft.rfftn if real else np.fft.fftn)(values)

    fft.forward(array)
    assert array.shape == fft.array_shape == expected.shape
    assert np.abs(array - expected).max() < tolerance
    fft.inverse(array)
    assert np.abs(field - values).max() < tolerance


@pytest.mark.parametrize("real", [False, True])
def test_a_dealiased_transform_is_numpys_and_a_mask(real):
    plan = fftfit.check((12, 20, 18), "1G", real=real, dealias="2/3")
    values = np.random.default_rng(3).random(plan.shape)
    expected = (np.fft.rfftn if real else np.fft.fftn)(values)
    for axis, n in enumerate(plan.shape):
        k = np.abs(np.fft.fftfreq(n, 1 / n))[: expected.shape[axis]]
        np.moveaxis(expected, axis, 0)[3 * k >= n] = 0

    by_hand = fftfit.GridFft(plan.shape, real, max_wavenumbers=(3, 6, 5))
    for fft in plan.dealiased_fft(), by_hand:
        array = fft.allocate()
        (fft.real_view(array) if real else array)[...] = values
        fft.forward(array)
        assert np.abs(array - expected).max() < 1e-11


@pytest.mark.parametrize("numbers", [(3,), (3, -1), (3, 1.5), 3])
def test_wrong_wavenumbers_are_refused(numbers):
    with pytest.raises(ValueError, match="max_wavenumbers"):
        fftfit.GridFft((8, 8), max_wavenumbers=numbers)


def noise(shape, real):
    parts = np.random.default_rng(5).standard_normal((2, *shape))
    return parts[0] if real else parts[0] + 1j * parts[1]


def assert_round_trip(fft, real, values, expected):
    array = fft.allocate()
    field = fft.real_view(array) if real else array
    field[...] = values
    fft.forward(array)
    np.testing.assert_allclose(array, expected, atol=1e-10)
    fft.inverse(array)
    np.testing.assert_allclose(field, values, atol=1e-12)


@pytest.mark.parametrize("shape", [(4, 9, 10), (5, 6, 7)])
@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize("axes", [(2,), (1, 2), (0, -1), np.array([-2, -1])])
def test_axes_are_numpys(shape, real, axes):
    values = noise(shape, real)
    expected = (np.fft.rfftn if real else np.fft.fftn)(values, axes=axes)
    assert_round_trip(fftfit.GridFft(shape, real, axes=axes), real, values, expected)


@pytest.mark.parametrize("axes", [(), (2,), (-3,), (1, -1), (0,), (0.5,), 1, "01"])
def test_wrong_axes_are_refused(axes):
    with pytest.raises(ValueError, match="^axes must"):
        fftfit.GridFft((8, 8), real=True, axes=axes)


@pytest.mark.parametrize("shape", [(6, 9, 10), (5, 8, 7)])
@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize("axis", [0, 1])
@pytest.mark.parametrize(
    ("kind", "oracle", "first_mode"),
    [
        ("dct1", lambda x, axis: scipy.fft.dct(x, 1, axis=axis), 0),
        ("dst1", lambda x, axis: scipy.fft.dst(x, 1, axis=axis), 1),
        ("dct", lambda x, axis: scipy.fft.dct(x, 2, axis=axis), 0),
        ("dst", lambda x, axis: scipy.fft.dst(x, 2, axis=axis), 1),
        ("none", lambda x, axis: x, None),
    ],
)
def test_dct_dst_and_batch_axes_are_scipys(shape, real, axis, kind, oracle, first_mode):
    kinds = [kind if index == axis else "fft" for index in range(3)]
    fft = fftfit.check(shape, "1G", real=real, transform=kinds).fft()
    values = noise(shape, real)
    periodic = scipy.fft.rfftn if real else scipy.fft.fftn
    expected = periodic(oracle(values, axis), axes=(1 - axis, 2))
    assert_round_trip(fft, real, values, expected)
    n = shape[axis]
    modes = np.zeros(n) if first_mode is None else first_mode + np.arange(n)
    assert np.array_equal(fft.wavenumbers(axis), modes)


@pytest.mark.parametrize("shape", [(8, 9), (7, 10), (1, 2)])
@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize("precision", [np.float32, np.float64])
def test_wavenumbers_are_numpys(shape, real, precision):
    fft, (m, n) = fftfit.GridFft(shape, real, precision), shape
    last = np.fft.rfftfreq if real else np.fft.fftfreq
    assert fft.shape == shape and fft.wavenumbers(0).dtype == precision
    np.testing.assert_allclose(fft.wavenumbers(0), np.fft.fftfreq(m, 1 / m))
    for axis in 1, -1, np.int64(1):
        np.testing.assert_allclose(fft.wavenumbers(axis), last(n, 1 / n))
    for axis in 2, -3, 0.0, None:
        with pytest.raises(ValueError, match="axis must be from -2 to 1"):
            fft.wavenumbers(axis)


SHAPES = [(6, 8), (7, 9), (12, 5), (5, 12)]


@pytest.mark.parametrize("old_shape", SHAPES)
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize(("dtype", "tolerance"), [("c16", 1e-11), ("c8", 1e-4)])
def test_resampling_is_scipys(old_shape, shape, real, dtype, tolerance):
    forward = np.fft.rfftn if real else np.fft.fftn
    values = noise(old_shape, real)
    source = forward(values).astype(dtype)
    source.flags.writeable = False
    for axis, n in enumerate(shape):
        values = scipy.signal.resample(values, n, axis=axis)

    old_fft, fft = (fftfit.GridFft(s, real, source.dtype) for s in (old_shape, shape))
    out = np.full(fft.array_shape, np.nan, dtype)
    fft.resample(old_fft, source, out)
    np.testing.assert_allclose(out, forward(values), atol=tolerance)


def test_resampling_refuses_wrong_arrays_and_leaves_them_alone():
    old_fft, fft = fftfit.GridFft((4, 4)), fftfit.GridFft((4, 6))
    memory = np.ones(40, complex)
    source, out = memory[:16].reshape(4, 4), memory[16:].reshape(4, 6)
    overlapping = memory[15:39].reshape(4, 6)
    with_another_base = np.asarray(memoryview(overlapping))
    frozen = np.frombuffer(out.tobytes(), complex).reshape(4, 6)
    single = fftfit.GridFft((4, 4), precision="f32")
    cases = [
        (fft, out, out, "overlap"),
        (old_fft, source, overlapping, "overlap"),
        (old_fft, source, with_another_base, "overlap"),
        (old_fft, out, source, "source must have the shape"),
        (old_fft, source, source.copy(), "out must have the shape"),
        (old_fft, source.real, out, "source must .* complex128"),
        (old_fft, source.T, out, "source must .* C order"),
        (old_fft, source, frozen, "out must be neither read-only"),
        (old_fft, source, None, "out must be a NumPy array"),
        (single, source.astype("c8"), out, "same precision"),
        (fftfit.GridFft((4, 6), real=True), source, out, "two complex grids"),
        (fftfit.GridFft((4, 4), axes=[1]), source, out, "same transforms"),
        (fftfit.GridFft((2, 2, 4)), source.reshape(2, 2, 4), out, "3-D grid"),
        ((4, 4), source, out, "source_fft must be a GridFft"),
    ]
    for *arguments, words in cases:
        with pytest.raises(ValueError, match=words):
            fft.resample(*arguments)
        assert np.all(memory == 1)
    fft.resample(old_fft, source, out)
    assert out[0, 0] == 24 / 16


def test_a_forked_child_can_use_its_parents_transform():
    script = """
import os, signal, fftfit
fft = fftfit.GridFft((512, 512), threads=2)
array = fft.allocate()
array[...] = 1
fft.forward(array)
if os.fork() == 0:
    signal.alarm(30)
    fft.inverse(array)
    is_right = abs(array - 1).max() < 1e-12
    del fft
    os._exit(0 if is_right else 1)
assert os.wait()[1] == 0
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_wrong_array_is_refused_and_left_alone():
    fft, ones = fftfit.GridFft((4, 6)), np.ones((4, 6), complex)
    frozen = ones.copy()
    frozen.flags.writeable = False
    askew = np.zeros(ones.nbytes + 1, np.uint8)[1:].view(complex).reshape(4, 6)
    askew[...] = 1
    cases = [
        (ones.astype(np.complex64), "dtype complex128"),
        (ones.astype(">c16"), "dtype complex128"),
        (ones.real.copy(), "dtype complex128"),
        (ones.tolist(), "list"),
        (ones.T.copy(), "shape"),
        (np.asfortranarray(ones), "C order"),
        (np.ones((4, 12), complex)[:, ::2], "C order"),
        (askew, "aligned"),
        (frozen, "read-only"),
    ]
    for array, words in cases:
        with pytest.raises(ValueError, match=words):
            fft.forward(array)
        assert np.all(np.asarray(array) == 1)


def test_a_plan_allocates_what_it_counted():
    plan = fftfit.plan_grid("32M", arrays=5, real=True, pad="3/2", reserve="1M")
    arrays = plan.allocate()
    assert sum(array.nbytes for array in arrays) == plan.array_bytes
    assert list(plan.fft().real_view(arrays[0]).shape) == plan.padded_shape
    with pytest.raises(ValueError, match="reorder the axes"):
        fftfit.check((97, 96), "1G", transform="fft,dct1").fft()


def test_the_example_uses_three_arrays_and_conserves_its_mass():
    example = [sys.executable, Path(__file__).parents[1] / "examples/split_step.py"]
    found = fftfit.calibrate([*example, "{N}"], ram="2G")
    assert found.arrays == pytest.approx(3, abs=0.05)
    mass = float(subprocess.check_output(example).split()[1])
    assert mass == pytest.approx(np.pi / 2 / 400, rel=1e-9)
