"""Sets the ratios that `fftfit tune` finds for NumPy and SciPy beside those of timeit.

Its argument is the command. Both take turns, and their medians are compared. timeit
gets a new Python for each size, since a time depends on what was allocated before.
"""

import json
import os
import statistics
import subprocess
import sys

MOST_DISAGREEMENT = 0.2
TURNS = 3

# The sides, the dimensions, whether the field is real, and its precision.
CASES = [
    ((1000, 1009, 1024), 1, False, "f64"),
    ((250, 256, 257), 2, False, "f64"),
    ((500, 509, 512), 2, False, "f64"),
    ((1000, 1009, 1024), 2, False, "f64"),
    ((1000, 1018, 1024), 2, True, "f32"),
    ((4000, 4079, 4096), 2, False, "f64"),
    ((96, 100, 106), 3, True, "f64"),
]


def by_fftfit(
    library: str, sides: tuple[int, ...], dims: int, real: bool, precision: str
) -> list[float]:
    """Return the seconds of one transform at each side, as fftfit reports them."""
    line = f"tune --json --ram 4G --time 3 --backend {library} --dims {dims}"
    line += f" --sizes {','.join(map(str, sides))} --precision {precision}"
    words = [sys.argv[1], *line.split(), *["--real"] * real]
    environment = {**os.environ, "FFTFIT_PYTHON": sys.executable}
    done = subprocess.run(words, capture_output=True, check=True, env=environment)
    return [size["seconds"] for size in json.loads(done.stdout)["candidates"]]


def by_timeit(
    library: str, sides: tuple[int, ...], dims: int, real: bool, precision: str
) -> list[float]:
    """Return the same, by timeit."""
    bits = int(precision[1:])
    dtype = f"float{bits}" if real else f"complex{2 * bits}"
    call = f"{library}.fft.{'rfftn' if real else 'fftn'}(field)"
    seconds = []
    for side in sides:
        noise = f"numpy.random.default_rng(0).random({(side,) * dims})"
        setup = f"import numpy, {library}.fft; field = {noise}.astype('{dtype}')"
        words = [sys.executable, "-m", "timeit", "-r", "3", "-u", "sec", "-s", setup]
        report = subprocess.check_output([*words, call], text=True)
        seconds.append(float(report.split(": ")[1].split()[0]))
    return seconds


def main() -> None:
    """Print each case's ratios to its first side."""
    for library in ("numpy", "scipy"):
        for case in CASES:
            turns = [
                (by_fftfit(library, *case), by_timeit(library, *case))
                for _ in range(TURNS)
            ]
            for index, side in list(enumerate(case[0]))[1:]:
                ours, theirs = (
                    statistics.median(times[index] / times[0] for times in each)
                    for each in zip(*turns, strict=True)
                )
                off = abs(ours / theirs - 1)
                verdict = "met" if off <= MOST_DISAGREEMENT else "MISSED"
                print(
                    f"{library} {case[1]}-D, {side} over {case[0][0]}: {ours:.2f} by "
                    f"fftfit, {theirs:.2f} by timeit, {off:.0%} apart, {verdict}"
                )


if __name__ == "__main__":
    main()
