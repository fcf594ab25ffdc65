"""Pickles and copies of results and transforms."""

import copy
import pickle
from pathlib import Path

import fftfit
import numpy as np
import pytest

COPIERS = [copy.copy, copy.deepcopy, lambda value: pickle.loads(pickle.dumps(value))]


def spectrum(fft):
    array = fft.allocate()
    array[...] = np.random.default_rng(4).random(array.shape)
    fft.forward(array)
    return array


@pytest.mark.parametrize("copier", COPIERS)
def test_a_copy_of_a_plan_allocates_and_transforms_alike(copier):
    options = {"real": True, "pad": "3/2", "precision": "f32", "threads": 2}
    found = fftfit.verify("8M", time=0.01, **options)
    for plan in fftfit.plan_grid("32M", 2.5, 3, **options), found.plan:
        other = copier(plan)
        assert other == plan and str(other) == str(plan)
        assert [a.shape for a in other.allocate()] == [a.shape for a in plan.allocate()]
        assert np.array_equal(spectrum(other.fft()), spectrum(plan.fft()))
    assert copier(found).plan.fft().array_shape == found.plan.fft().array_shape


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("copier", COPIERS)
def test_a_copy_of_a_plan_is_timed_alike(copier):
    tuning = copier(fftfit.tune("2M", sizes=[60, 64], time=0.01))
    plans = [
        tuning.recommended_plan,
        fftfit.plan_grid("150M", faster=True),
        fftfit.plan_grid("2M", shape="2NxN+1xN", transform="none,dct1,fft", real=True),
        fftfit.plan_grid("8M", pad="3/2", primes=[2, 3], threads=2, precision="f32"),
        fftfit.plan_grid("2G", dims=3, ranks=8, nodes=2),
        fftfit.plan_grid("2G", arrays=3, dims=3, cores=4, nodes=2),
        fftfit.calibrate(runs={64: 96 << 12, 128: 96 << 14}, ram="1G").plan,
        fftfit.plan_grid(),
    ]
    for plan in plans:
        timed = fftfit.verify(
            copier(copier(plan)), mode="lines", neighbours=1, time=0.01
        )
        for field in "shape", "padded_shape", "array_bytes", "largest_n", "threads":
            assert getattr(timed.plan, field) == getattr(plan, field)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("copier", COPIERS)
def test_a_copy_of_a_transform_gives_the_same_spectrum(copier):
    plan = fftfit.check((12, 10), "1G", dealias="2/3")
    by_hand = fftfit.GridFft((8, 6, 1), True, "f32", 2, max_wavenumbers=(2, 1, 0))
    batch = fftfit.GridFft((3, 8, 6), axes=(-2, -1))
    options = {"real": True, "dealias": "2/3", "faster": True}
    channel = fftfit.plan_grid(
        "1M", shape="3xNxN", transform="none,dct1,fft", **options
    )
    for fft in (
        plan.fft(),
        plan.dealiased_fft(),
        by_hand,
        batch,
        channel.dealiased_fft(),
    ):
        assert np.array_equal(spectrum(copier(fft)), spectrum(fft))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("version", [1, 2, 3])
def test_pickles_of_every_format_open_whole(version):
    stored = Path(__file__).with_name(f"results-{version}.pickle").read_bytes()
    results, texts, fields = pickle.loads(stored)
    assert [str(result) for result in results] == texts
    assert [result.to_dict() for result in results] == fields
    plan, check, verification = results
    assert (plan.n, check.larger, verification.plan.n) == (1125, [96, 196], 100)
    assert plan.overhead_bytes is None and plan.padded_shape is None
    if version < 3:
        with pytest.raises(ValueError, match="with plan_grid"):
            fftfit.tune(plan)
    else:
        assert fftfit.tune(verification.plan, time=0.01).plan.n == 100
    if version > 1:
        assert check.fft().array_shape == (96, 194)
        assert verification.plan.allocate()[0].shape == (100, 100)
