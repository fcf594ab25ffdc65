"""The manual's Python blocks, each page in a new process."""

import re
import subprocess
import sys
from pathlib import Path

DOCS = Path(__file__).parents[3] / "docs"


def blocks(page):
    text = (DOCS / page).read_text(encoding="utf-8")
    return re.findall(r"^```python\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


def run(*parts):
    command = [sys.executable, "-c", "\n".join(parts)]
    return subprocess.check_output(command, text=True).split()


def test_the_solver_restarts_on_a_larger_grid_within_its_budget():
    solver, padding = blocks("solvers.md")
    report = """
peak = next(line for line in open("/proc/self/status") if "VmHWM" in line).split()[1]
change = abs(fft.real_view(u)[0] - exact(fft, 0, 0)).max()
print(old_fft.shape[0], fft.shape[0], error, change, peak)"""
    old_n, n, error, change, peak = map(float, run(solver, report, padding))
    assert n > 1.1 * old_n and peak < 128 << 10
    assert 0 < error < change / 500


def test_the_page_on_languages_prints_what_it_says():
    parts = blocks("languages.md")
    assert f"print(plan.n)  # {run(*parts)[0]}\n" in parts[0]
