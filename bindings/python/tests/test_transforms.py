"""GridFft and the example, beside NumPy."""

import subprocess
import sys
from pathlib import Path

import fftfit
import numpy as np
import pytest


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
    with pytest.raises(ValueError, match="transform must be fft"):
        fftfit.check((97, 96), "1G", transform="dct1").fft()


def test_the_example_holds_three_arrays_and_keeps_its_mass():
    example = [sys.executable, Path(__file__).parents[1] / "examples/split_step.py"]
    found = fftfit.calibrate([*example, "{N}"], ram="2G")
    assert found.arrays == pytest.approx(3, abs=0.05)
    mass = float(subprocess.check_output(example).split()[1])
    assert mass == pytest.approx(np.pi / 2 / 400, rel=1e-9)
