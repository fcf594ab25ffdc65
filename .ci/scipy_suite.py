"""Runs SciPy's own tests of `scipy.fft` with our backend set, and counts its calls.

Their arrays are small, so the backend is told to serve every size here.
"""

import collections
import multiprocessing
import sys
from unittest import mock

import fftfit.scipy_backend
import pytest
import scipy.fft
from fftfit.scipy_backend import _call, _run

LEAST_SERVED = 1000
OURS = [kind + form for kind in ("fft", "ifft", "rfft", "irfft") for form in "2n"]

# These tests compare a call that we serve with one that we leave to SciPy, and allow
# less than the rounding of either.
TO_THE_LAST_BIT = (
    "test_array_like[rfftn]",
    "test_fft_with_order[fft2-F-complex64]",
    "test_fft_with_order[fftn-F-complex64]",
    "test_fft_with_order[fft2-non-contiguous-complex64]",
    "test_fft_with_order[fftn-non-contiguous-complex64]",
    "TestRfftn::test_definition",
)

served: collections.Counter[tuple[bool, bool]] = collections.Counter()


def run_and_count(call: _call.Call, x: _run.Array, overwrite: bool) -> object:
    """Serve a call, and count it by its direction and by whether it is real."""
    served[call.forward, call.problem.real] += 1
    return _run.run(call, x, overwrite)


class WithOurBackend:
    """A pytest plugin that puts our backend in the way of every test."""

    def pytest_runtest_setup(self, item: pytest.Function) -> None:
        scipy.fft.set_global_backend(fftfit.scipy_backend)  # type: ignore[arg-type]
        # Only a forked worker has the backend too.
        multiprocessing.set_start_method("fork", force=True)
        if any(name in item.nodeid for name in TO_THE_LAST_BIT):
            item.add_marker(pytest.mark.xfail(raises=AssertionError))
        # These tests import the functions from beneath the choice of a backend.
        if item.module.__name__.endswith("_pocketfft.tests.test_basic"):
            for name in filter(vars(item.module).__contains__, OURS):
                setattr(item.module, name, getattr(scipy.fft, name))


def main() -> int:
    """Return 0 if the tests passed, and we served each kind of transform."""
    options = ["--quiet", "-p", "no:cacheprovider", "--pyargs", "scipy.fft"]
    with (
        mock.patch.object(_call, "LEAST_VALUES", 1),
        mock.patch.object(_call, "are_served", lambda lengths: min(lengths) > 0),
        mock.patch.object(fftfit.scipy_backend, "run", run_and_count),
    ):
        status = pytest.main(options, plugins=[WithOurBackend()])
    print(f"Served {served.total()} calls")
    return int(status or len(served) < 4 or served.total() < LEAST_SERVED)


if __name__ == "__main__":
    sys.exit(main())
