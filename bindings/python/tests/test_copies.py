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


@pytest.mark.parametrize("copier", COPIERS)
def test_a_copy_of_a_transform_gives_the_same_spectrum(copier):
    plan = fftfit.check((12, 10), "1G", dealias="2/3")
    by_hand = fftfit.GridFft((8, 6, 1), True, "f32", 2, max_wavenumbers=(2, 1, 0))
    for fft in plan.fft(), plan.dealiased_fft(), by_hand:
        assert np.array_equal(spectrum(copier(fft)), spectrum(fft))


@pytest.mark.parametrize("version", [1, 2])
def test_pickles_of_every_format_open_whole(version):
    stored = Path(__file__).with_name(f"results-{version}.pickle").read_bytes()
    results, texts, fields = pickle.loads(stored)
    assert [str(result) for result in results] == texts
    assert [result.to_dict() for result in results] == fields
    plan, check, verification = results
    assert (plan.n, check.larger, verification.plan.n) == (1125, [96, 196], 100)
    if version > 1:
        assert check.fft().array_shape == (96, 194)
        assert verification.plan.allocate()[0].shape == (100, 100)
