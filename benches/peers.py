"""Times other libraries on request, so that they take turns with fftfit in one run.

A request is a line with a name and some numbers. The reply is the seconds taken
and a checksum of the answers.
"""

import importlib
import inspect
import sys
import time
from collections.abc import Callable

import ducc0
import scipy.fft
from peer_transforms import time_round_trip

LOOKUPS: dict[str, Callable[[int], int]] = {
    "scipy-prev": inspect.unwrap(scipy.fft.prev_fast_len),  # without its cache
    "scipy-next": inspect.unwrap(scipy.fft.next_fast_len),
    "ducc0-next": ducc0.fft.good_size,
}


def time_lookups(lookup: Callable[[int], int], lengths: list[int]) -> tuple[float, int]:
    """Return the time of one call, and the sum of the answers modulo 2^64."""
    start = time.perf_counter()
    answers = list(map(lookup, lengths))
    return (time.perf_counter() - start) / len(lengths), sum(answers) % 2**64


def main() -> None:
    """Answer requests until the input ends."""
    for line in sys.stdin:
        name, *words = line.split()
        numbers = [int(word) for word in words]
        if name in LOOKUPS:
            print(*time_lookups(LOOKUPS[name], numbers), flush=True)
        elif name == "fftfit-next":
            # Imported here, so that the other requests do not need our package.
            lookup = importlib.import_module("fftfit").next_fast_len
            print(*time_lookups(lookup, numbers), flush=True)
        else:
            print(*time_round_trip(name, tuple(numbers)), flush=True)


if __name__ == "__main__":
    main()
