"""The backend beside SciPy itself, on what SciPy's own tests do not try."""

import subprocess
import sys

import fftfit.scipy_backend
import numpy as np
import pytest
import scipy.fft

KINDS = ["fft", "ifft", "rfft", "irfft"]
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


@pytest.fixture
def served(monkeypatch):
    """Sets the backend, and lists the calls that it serves itself."""
    calls, run = [], fftfit.scipy_backend.run

    def run_and_note(call, *rest):
        calls.append(call)
        return run(call, *rest)

    monkeypatch.setattr(fftfit.scipy_backend, "run", run_and_note)
    with scipy.fft.set_backend(fftfit.scipy_backend, only=True):
        yield calls


def by_scipy(function, *args, **keywords):
    with scipy.fft.set_backend("scipy", only=True):
        return function(*args, **keywords)


def random_call(rng, kind):
    shape = [(528, 504), (300, 257), (7, 120, 168), (56, 48, 60)][rng.integers(4)]
    dtypes = ["f4", "f8"] * 4 if kind == "rfft" else ["c8", "c16"] * 4 + ["f8"]
    dtype = np.dtype(rng.choice([*dtypes, "i4", ">f8"]))
    values = 2 * rng.random(shape) - 1j * rng.random(shape)
    array = (values if dtype.kind == "c" else values.real).astype(dtype)
    count = 3 if shape[0] == 56 else 2
    lengths = rng.choice([240, 280, 400] if count == 2 else [48, 56, 72], count)
    keywords = {
        "s": lengths.tolist() if rng.integers(2) else None,
        "axes": list(range(-count, 0))[:: 1 if rng.integers(5) else -1],
        "norm": rng.choice([None, "ortho", "forward", "backward"]),
        "workers": [None, 1, 2, -1][rng.integers(4)],
        "overwrite_x": bool(rng.integers(2)),
    }
    return array if rng.integers(8) else array[::-1], keywords


@pytest.mark.parametrize("kind", KINDS)
def test_random_calls_give_scipys_results_and_keep_their_input(kind, served):
    rng = np.random.default_rng(5)
    function = getattr(scipy.fft, kind + "n")
    for _ in range(120):
        array, keywords = random_call(rng, kind)
        before = array.copy()
        expected = by_scipy(function, array.copy(), **keywords)
        found = function(array, **keywords)
        case = before.shape, before.dtype, keywords
        assert (found.shape, found.dtype) == (expected.shape, expected.dtype), case
        tolerance = 100 * np.finfo(found.dtype).eps * np.abs(expected).max()
        assert np.abs(found - expected).max() <= tolerance, case
        assert keywords["overwrite_x"] or np.array_equal(array, before), case
        assert found.flags.owndata or not expected.flags.owndata or found is array
    assert len(served) >= 15


def test_the_spectrum_of_a_real_array_is_exactly_symmetric(served):
    field = np.random.default_rng(6).random((256, 256))
    for transform in scipy.fft.fft, scipy.fft.fft2:
        assert np.array_equal(transform(field), by_scipy(transform, field))
    assert not served


@pytest.mark.parametrize(("shape", "calls"), [((256, 256), 2), ((240, 256), 0)])
def test_both_halves_of_a_real_round_trip_are_served_or_neither(shape, calls, served):
    field = np.random.default_rng(7).random(shape)
    assert np.allclose(scipy.fft.irfft2(scipy.fft.rfft2(field)), field)
    assert len(served) == calls


def test_iterators_are_not_used_up(served):
    field = np.ones((256, 256), complex)
    for array in field, field.astype(np.clongdouble):
        found = scipy.fft.fftn(array, s=iter([300, 320]), axes=iter([0, 1]))
        assert found.shape == (300, 320)


def test_scaling_raises_no_floating_point_error(served):
    tiny = np.full((256, 256), 1e-44, np.complex64)
    tiny[0, 0] *= 3
    with np.errstate(all="raise"):
        scipy.fft.fft2(tiny, norm="forward")
    assert served


def test_a_result_can_be_resized(served):
    field = np.ones((256, 512))
    for transform in scipy.fft.rfft2, lambda x: scipy.fft.irfft2(x[:, :257] + 0j):
        result = transform(field)
        result.resize((4, 4), refcheck=False)
    assert len(served) == 2


def output(script):
    start = "import fftfit, numpy as np, scipy.fft\nours = fftfit.scipy_backend\n"
    return subprocess.check_output([sys.executable, "-c", start + script], text=True)


def test_the_rest_is_left_to_scipy_and_the_order_of_backends_stays():
    script = """
scipy.fft.set_global_backend(ours, try_last=True)
print(scipy.fft.dct([1.0, 1.0])[0], scipy.fft.fft(np.ones(2, np.longdouble))[0].real)
ours.run = lambda *arguments: "ours"
print(scipy.fft.fft2(np.ones((256, 256), complex)))
"""
    assert output(script).split() == ["4.0", "2.0", "ours"]


def status_after(work, backend, field):
    script = f"""
with scipy.fft.set_backend({backend}):
    {work}
print(next(l for l in open("/proc/self/status") if "{field}" in l).split()[1])
"""
    return int(output(script))


@on_linux
def test_many_shapes_share_their_threads():
    shapes = "[(n, 1024) for n in (256, 264, 280, 288, 320, 336, 360)]"
    work = f"[scipy.fft.fft2(np.ones(s, complex), workers=2) for s in {shapes}]"
    work += f"; kept = [fftfit.GridFft(s, threads=2) for s in {shapes}]"
    idle = status_after("pass", "ours", "Threads")
    assert status_after(work, "ours", "Threads") == idle + 1


@on_linux
@pytest.mark.parametrize(
    "work",
    [
        "a = np.ones((2000, 2000), complex); scipy.fft.fft2(a) * a",
        "a = np.ones((2000, 2000)); scipy.fft.irfft2(scipy.fft.rfft2(a)) * a",
        "scipy.fft.fft2(np.ones((2000, 2000), complex), overwrite_x=True)",
        "scipy.fft.fft2(np.ones((1000, 1000), complex), (2000, 2000))",
        "scipy.fft.irfftn(scipy.fft.rfftn(np.ones((200, 200, 200))))",
        "[scipy.fft.fft2(np.ones((n, 400), complex)).size for n in range(200, 700, 4)]",
    ],
)
def test_it_uses_no_more_memory_than_scipy_but_for_its_cached_plans(work):
    peaks = [status_after(work, backend, "VmHWM") for backend in ("ours", "'scipy'")]
    assert peaks[0] <= peaks[1] + 16 * 1024
