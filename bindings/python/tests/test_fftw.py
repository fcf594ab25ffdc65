"""Timing an FFTW that has only OpenMP's threads, in a Python that uses it too."""

import os
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

FOLDER = Path("/usr/lib") / str(sysconfig.get_config_var("MULTIARCH"))
FILES = ["libfftw3.so.3", "libfftw3_omp.so.3"]

SCRIPT = """
import ctypes, fftfit, numpy as np

MEASURE, WISDOM_ONLY = 0, 1 << 21
fftw = ctypes.CDLL("libfftw3_omp.so.3")
fftw.fftw_plan_dft_2d.restype = ctypes.c_void_p
data = ctypes.c_void_p((array := np.zeros((64, 64), complex)).ctypes.data)
fftw.fftw_init_threads()
fftw.fftw_plan_with_nthreads(2)

def plan(n, flags):
    return fftw.fftw_plan_dft_2d(n, n, data, data, -1, flags) is not None

plan(20, MEASURE)
options = {"backend": "fftw", "threads": 2, "effort": "measure", "mode": "full"}
found = fftfit.verify(48 * 32 * 32, reserve="none", neighbours=1, time=2, **options)
print(found.plan.n, plan(20, WISDOM_ONLY), plan(32, WISDOM_ONLY))
print(sum("r-xp" in line and "libgomp" in line for line in open("/proc/self/maps")))
"""


@pytest.mark.skipif(not (FOLDER / FILES[1]).exists(), reason="needs Debian's libfftw3")
def test_openmp_is_shared_and_our_measuring_leaves_no_wisdom(tmp_path):
    for name in FILES:
        (tmp_path / name).symlink_to(FOLDER / name)
    environment = os.environ | {"FFTFIT_FFTW_DIR": str(tmp_path)}
    words = subprocess.check_output([sys.executable, "-c", SCRIPT], env=environment)
    n, keeps_hosts_wisdom, keeps_ours, copies_of_openmp = words.decode().split()
    assert (n, keeps_hosts_wisdom, keeps_ours) == ("32", "True", "False")
    assert copies_of_openmp == "1"
