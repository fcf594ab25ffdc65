"""The installed package, beside its own command and beside SciPy."""

import importlib.metadata
import json
import pickle
import signal
import subprocess
import sys
import threading
import warnings
from pathlib import Path

import fftfit
import numpy as np
import pytest
import scipy.fft

COMMAND = Path(sys.executable).with_name("fftfit")


def python(script, limit="unlimited"):
    line = f'ulimit -v {limit} && exec "$0" -c "$1"'
    return subprocess.check_output(
        ["sh", "-c", line, sys.executable, script], text=True
    )


def test_a_plan_is_the_commands():
    line = "plan --ram 8G --arrays 2.5 --shape 2NxN+1 --pad 3/2,1 --transform fft,dct1"
    line += " --overhead 64M"
    options = {"shape": ("2N", "N+1"), "pad": (1.5, 1), "transform": ["fft", "dct1"]}
    plan = fftfit.plan_grid(np.int64(8 << 30), arrays=2.5, **options)
    theirs = json.loads(subprocess.check_output([COMMAND, *line.split(), "--json"]))
    assert plan.to_dict() == theirs | {"budget_source": plan.budget_source}
    assert str(plan).startswith(f"N = {plan.n} = ") and type(plan.to_dict()) is dict
    assert pickle.loads(pickle.dumps(plan)).n == plan.n
    assert fftfit.plan_grid("10TB", 3, 2).n == 476_280


def test_pythons_and_scipys_own_spellings_are_taken():
    assert fftfit.__version__ == importlib.metadata.version("fftfit")
    assert fftfit.next_fast_len(1009, 1) == scipy.fft.next_fast_len(1009, 1)
    assert fftfit.plan_grid("1G", precision=complex).precision == "f64"


def test_numpy_values_are_read():
    shape, options = np.array([96, 194]), {"precision": np.complex64, "real": np.True_}
    check = fftfit.check(shape, 1e9, multiple_of=(np.int32(2), 4), **options)
    assert (check.fast, check.precision, check.larger) == (False, "f32", [96, 196])
    assert check.slow_axes[0].index == 1


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"arrays": 0}, "arrays must be"),
        ({"ranks_per_node": -1}, "ranks_per_node cannot be"),
        (
            {"arrays": 2, "bytes_per_point": 96},
            "bytes_per_point cannot be combined with arrays",
        ),
        ({"arays": 3}, "arays"),
        ({"arays": None}, "arays"),
        ({"dims": True}, "dims cannot be"),
        ({"reserve": 0.1}, "reserve cannot be"),
    ],
)
def test_errors_name_the_keyword(options, words):
    with pytest.raises(ValueError, match=words) as error:
        fftfit.plan_grid("1G", **options)
    assert "--" not in str(error.value)


def test_too_little_memory_and_warnings():
    with pytest.raises(MemoryError, match="raise ram"):
        fftfit.plan_grid(100)
    with pytest.raises(MemoryError):
        fftfit.plan_grid("1E").allocate()
    with pytest.warns(UserWarning, match="only the arrays") as caught:
        fftfit.plan_grid("48M", reserve="none")
    assert caught[0].filename == __file__


def test_a_request_by_past_runs_gives_a_job():
    runs = {(256, 256, 256): "3.4G", "384^3": "10.9G", (512, 512, 256): "13.0G"}
    with pytest.warns(UserWarning, match="add no_gather"):
        found = fftfit.request((1024,) * 3, "100G", runs=runs, ranks_per_node=4)
    assert (found.job.nodes, found.job.ranks, found.job.pencil) == (4, 16, None)
    assert found.sbatch.startswith("--nodes=4 ") and len(found.runs) == 3
    stated = fftfit.request("512^3", "64G", arrays=3, ranks=16, pencil="auto")
    assert stated.job.pencil == [4, 4]


def test_a_check_names_the_shape_of_its_runs_by_its_own_keyword():
    runs = {32: "20.0M", 48: "67.5M", 64: "160M"}
    with pytest.warns(UserWarning, match="say so with run_shape 2NxNxN"):
        fftfit.check((128, 64, 64), "1G", runs=runs)
    for wrong in "NxN", "many":
        with pytest.raises(ValueError, match=r"^run_shape "):
            fftfit.check("64^3", "1G", runs=runs, run_shape=wrong)
    with pytest.raises(ValueError, match=r"^shape "):
        fftfit.plan_grid("1G", shape="many")


@pytest.mark.parametrize("real", [False, True])
def test_fast_lengths_are_scipys(real):
    rng = np.random.default_rng(1)
    for n in [*range(3000), *(2 ** rng.uniform(10, 58, 300)).astype(np.int64)]:
        assert fftfit.next_fast_len(n, real) == scipy.fft.next_fast_len(n, real)
        assert fftfit.prev_fast_len(n, real=real) == scipy.fft.prev_fast_len(n, real)
    assert fftfit.next_fast_len(10_010, real, backend="fftw") == 10_080
    for bad in [-1, 1 << 70, 1.5]:
        with pytest.raises(ValueError):
            fftfit.next_fast_len(bad)


def test_planning_imports_no_numpy():
    script = "import fftfit, sys; fftfit.plan_grid(); print('numpy' in sys.modules)"
    assert python(script) == "False\n"


@pytest.mark.parametrize("first", ["", "import numpy; held = bytearray(300 << 20)"])
def test_a_detected_plan_allows_for_what_python_has_mapped(first):
    script = f"""{first}
import fftfit
plan = fftfit.plan_grid()
arrays, fft = plan.allocate(), plan.fft()
fft.forward(arrays[0])
print(plan.array_bytes >> 20)"""
    assert int(python(script, limit=4 << 20)) > 500


def test_a_solver_restarts_on_this_machines_grid():
    script = """import fftfit, numpy as np
old_shape = (64, 64)
old_spectrum = np.fft.rfft2(np.full(old_shape, 3.0))
plan = fftfit.plan_grid(arrays=6, dims=2, real=True, dealias="2/3", faster=True)
fft, (vorticity, *others) = plan.dealiased_fft(), plan.allocate()
kx, ky = fft.wavenumbers(0), fft.wavenumbers(1)
fft.resample(fftfit.GridFft(old_shape, real=True), old_spectrum, vorticity)
fft.inverse(vorticity)
assert (kx.size, ky.size) == vorticity.shape and plan.n > 1000
print(f"{fft.real_view(vorticity)[-1, -1]:.9f}")"""
    assert python(script, limit=4 << 20) == "3.000000000\n"


@pytest.mark.filterwarnings("ignore")
def test_measurements_have_their_fields():
    found = fftfit.verify("1M", time=0.05, neighbours=1, allocate=True)
    assert found.chosen.n == found.plan.n and "Verdict" in str(found)
    assert fftfit.tune(480_000, time=0.05, reserve="none").recommended in range(90, 101)
    # It sleeps so that it is sampled: a child inherits this larger process's peak RSS.
    script = "import sys, time; a = b'x' * 96 * int(sys.argv[1]) ** 2; time.sleep(0.1)"
    found = fftfit.calibrate([sys.executable, "-c", script, "{N}"], ram="400M")
    assert found.arrays == pytest.approx(6, rel=0.03)
    with pytest.raises(ValueError, match=r"\| --time"):
        fftfit.calibrate("sh -c 'echo --time; false'")


def test_faster_is_the_commands():
    line = "plan --ram 150M --overhead 64M --faster --json"
    theirs = json.loads(subprocess.check_output([COMMAND, *line.split()]))
    plan = fftfit.plan_grid("150M", faster=True)
    assert plan.n == theirs["n"] < plan.largest_n == fftfit.plan_grid("150M").n


@pytest.mark.filterwarnings("ignore")
def test_a_plan_is_timed_as_it_stands_and_tune_returns_one():
    plan = fftfit.plan_grid("2M", 2, real=True, precision="f32", dealias="2/3")
    found = fftfit.verify(plan, time=0.05, neighbours=1)
    assert found.plan == plan and found.chosen.n == plan.n
    found = fftfit.tune(plan, sizes=[60, 64], time=0.05)
    best = found.recommended_plan
    assert found.plan == plan and best.n == found.recommended in [60, 64]
    assert str(best).startswith(f"N = {best.n} = ")
    (array, _), fft = best.allocate(), best.dealiased_fft()
    fft.real_view(array)[...] = 1
    fft.forward(array)
    assert array.dtype == np.complex64 and array[0, 0] == best.n**2
    assert fftfit.verify(best, time=0.05, neighbours=1).chosen.n == best.n
    assert fftfit.tune(ram="2M", time=0.05).plan == fftfit.plan_grid("2M")


@pytest.mark.parametrize("task", [fftfit.verify, fftfit.tune])
def test_only_a_plan_is_timed_and_its_options_are_fixed(task):
    plan = fftfit.plan_grid("2M")
    for keyword in "ram", "arrays", "threads":
        with pytest.raises(ValueError, match=f"^{keyword} is set by the plan"):
            task(plan, **{keyword: 2})
    with pytest.raises(ValueError, match="given twice"):
        task("1M", ram="2M")
    for other in fftfit.check("64^2", "1G"), fftfit.Result(n=64):
        with pytest.raises(ValueError, match="with plan_grid"):
            task(other)


def test_a_plan_fits_with_the_interpreter():
    script = """import fftfit, scipy.fft
plan = fftfit.plan_grid("256M")
arrays, fft = plan.allocate(), plan.fft()
for array in arrays:
    array[...] = 1
fft.forward(arrays[0])
print(next(line for line in open("/proc/self/status") if "VmHWM" in line))"""
    for text in script, script.replace(", scipy.fft", ""):
        assert 200 << 10 < int(python(text).split()[1]) < 256 << 10


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("options", "overhead"),
    [
        ({"ram": "1G"}, 64 << 20),
        ({"ram": "1G", "ranks": 1, "reserve": "10%"}, 64 << 20),
        ({"ram": "1G", "bytes_per_point": 48}, 64 << 20),
        ({"ram": "8M"}, 4 << 20),
        ({"ram": "1G", "overhead": "20M"}, 20 << 20),
        ({"ram": "1G", "overhead": 0}, 0),
        ({"ram": "1G", "reserve": "none"}, None),
        ({"ram": "8G", "ranks": 4}, None),
        ({"ram": "8G", "cores": 4, "arrays": 3}, None),
        ({"ram": "8G", "gpu": True}, None),
        ({"ram": "8G", "backend": "cufft"}, None),
        ({}, None),
    ],
)
def test_the_default_overhead_is_for_one_process_in_main_memory(options, overhead):
    plan = fftfit.plan_grid(**options)
    assert plan.overhead_bytes == overhead
    check = fftfit.check(plan.shape, **options)
    assert check.overhead_bytes == overhead and (check.fits or not options)


def test_a_detected_budget_counts_numpy_until_it_is_imported():
    script = "import fftfit; print(fftfit.plan_grid().overhead_bytes >> 20)"
    assert python(script) == "64\n"


@pytest.mark.parametrize(
    "call",
    [
        lambda: fftfit.tune("1M", within="50%", time=600, mode="lines"),
        lambda: fftfit.calibrate(["sleep", 600], time=600),
    ],
)
def test_long_calls_let_other_threads_run_and_stop_on_ctrl_c(call):
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        call()


@pytest.mark.filterwarnings("ignore")
def test_peaks_may_be_past_or_printed():
    found = fftfit.calibrate(runs={256: "3.4G", 384: "10.9G"}, ram="80G", dims=3)
    assert found.plan.n == 729 and found.runs[0].seconds is None
    exact = fftfit.calibrate(runs={64: 96 << 12, 128: 96 << 14}, ram="1G")
    assert exact.arrays == pytest.approx(6)
    command = [sys.executable, "-c", "print('device peak:', 96 * {N}**3)"]
    found = fftfit.calibrate(command, "80G", dims=3, gpu=True, peak="device peak: {}")
    assert found.arrays == pytest.approx(6) and found.plan.backend == "cufft"


def test_fast_lengths_take_shapes_and_boxes():
    assert fftfit.next_fast_len((97, 97, 97), real=True) == (98, 98, 100)
    assert fftfit.next_fast_len(2.1, spacing=0.075) == 28
    assert fftfit.next_fast_len(1009, 1) == scipy.fft.next_fast_len(1009, 1)


def test_past_jobs_and_memory_limits_give_a_job(tmp_path):
    report = tmp_path / "sacct.txt"
    report.write_text(
        "JobID|JobName|State|NNodes|NTasks|MaxRSS\n"
        "7.0|solver|COMPLETED|2|128|300M\n"
        "8.0|solver|COMPLETED|4|512|500M\n"
    )
    node = {"ram": "245000M", "cores": 128, "real": True}
    jobs = {"512^3": 7, (1024, 1024, 1024): 8}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        found = fftfit.request("2048^3", jobs=jobs, accounting=report, **node)
        again = fftfit.request("768^3", ran=["768^3=245000M/node@4x96"], **node)
        plan = fftfit.plan_grid(arrays=25, dims=3, nodes=8, **node)
    assert [run.ranks for run in found.runs] == [128, 512]
    assert found.job.ranks == 1024 and found.pbs.startswith("-l select=")
    assert again.nodes_needed == 4
    assert plan.job.nodes == 8 and plan.job.core_use >= 0.75
    with pytest.raises(ValueError, match="job 9 is not in the report"):
        fftfit.check("2048^3", job="512^3=9", accounting=[report], **node)


def test_scipy_is_timed_in_the_running_python(monkeypatch):
    monkeypatch.setenv("FFTFIT_PYTHON", "no-such-python")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        found = fftfit.tune("1G", sizes=[251, 256], backend="scipy", time=0.5)
    assert found.mode == "full" and found.recommended == 256


def test_a_request_is_the_commands(tmp_path):
    options = {"real": True, "arrays": 25, "cores": 128}
    words = ["--real", "--arrays", "25", "--cores", "128", "--ram", "240G", "--json"]
    printed = subprocess.check_output([COMMAND, "request", "2048^3", *words])
    found = fftfit.request("2048^3", "240G", **options)
    assert found.to_dict() == json.loads(printed)
    assert (found.job.nodes, found.job.ranks) == (8, 1024)
    assert found.script.startswith("#!/bin/bash\n#SBATCH --nodes=8\n")

    table = tmp_path / "jobs.csv"
    several = fftfit.request(["1024^3", (2048,) * 3], "240G", csv=table, **options)
    assert [grid.job.nodes for grid in several.grids] == [1, 8]
    assert len(table.read_text().splitlines()) == 3


def test_like_resizes_a_script_which_no_table_may_replace(tmp_path):
    old = tmp_path / "job.sh"
    text = "#!/bin/sh\n#SBATCH -A mine -N 1 -n 16 --mem=9G\nmpirun -np 16 ./solver\n"
    old.write_text(text)
    options = {"real": True, "arrays": 25, "cores": 128, "like": old}
    found = fftfit.request("2048^3", "240G", **options)
    assert "-A mine -N 8 -n 1024" in found.script and "-np 1024 " in found.script
    with pytest.raises(ValueError, match="would replace the input"):
        fftfit.request("2048^3", "240G", csv=old, **options)
    assert old.read_text() == text


def test_plans_and_checks_have_the_estimate_of_speed():
    assert fftfit.check("1050x1050", "1G").faster.n == 1024
    assert fftfit.check("1019x1019", "1G").slowdown > 2
    assert fftfit.check("1019x1019", "1G", backend="fftw").slowdown is None


def test_the_interpreter_is_counted_once_in_a_small_budget():
    # Half of 2 MiB is left for three arrays of 16 N^2 bytes, so N is at most 147.
    assert 100 <= fftfit.plan_grid("2M").n <= 147
