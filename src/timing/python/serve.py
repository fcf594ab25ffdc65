"""Times NumPy's or SciPy's transforms for fftfit, which sends one request on each line.

Its arguments are the library, the dtype of a complex value, and the count of threads.
Each reply starts with "fftfit", so that whatever else Python prints is passed over.
"""

import importlib
import os
import queue
import signal
import sys
import threading
import time
from typing import Any

# The array is filled in parts of this many values, with a reply after each.
PART = 1 << 23

# SciPy's function and type for each of fftfit's cosine and sine transforms.
DCTS = {"dct1": ("dct", 1), "dst1": ("dst", 1), "dct": ("dct", 2), "dst": ("dst", 2)}


def reply(*words: object) -> None:
    """Send one line."""
    print("fftfit", *words, flush=True)


def listen(requests: "queue.Queue[str]") -> None:
    """Pass the requests on, and end this process as soon as fftfit has gone."""
    for line in sys.stdin:
        requests.put(line)
    os._exit(0)


def numbers(text: str) -> "tuple[int, ...]":
    """Read a list such as 4,256,256."""
    return tuple(int(number) for number in text.split(","))


class Library:
    """One library, and one array of noise that all the transforms read."""

    def __init__(self, name: str, dtype: str, threads: str) -> None:
        self.fft = importlib.import_module(name + ".fft")
        self.numpy = importlib.import_module("numpy")
        self.options = {"workers": int(threads)} if name == "scipy" else {}
        self.noise: Any = self.numpy.empty(0, dtype)

    def fill(self, values: str) -> None:
        """Replace the array by one of this many values."""
        dtype, self.noise = self.noise.dtype, None
        self.noise = self.numpy.empty(int(values), dtype)
        reals = self.noise.view(self.noise.real.dtype)
        part = self.numpy.random.RandomState(0).uniform(-1, 1, min(PART, reals.size))
        for start in range(0, reals.size, PART):
            reals[start : start + PART] = part[: reals.size - start]
            reply("filled", start / reals.size)
        reply("done", 0)

    def time(
        self, kind: str, start: str, shape: str, strides: str, along: str, seconds: str
    ) -> None:
        """Transform a view of the array at least once, and send the time of one run."""
        data = self.noise[int(start) :]
        transform = self.fft.fftn
        if kind == "real":
            data, transform = data.view(data.real.dtype), self.fft.rfftn
        steps = [stride * data.itemsize for stride in numbers(strides)]
        view = self.numpy.ndarray(numbers(shape), data.dtype, data, strides=steps)
        transforms = list(enumerate(along.split(",")))
        axes = tuple(axis for axis, name in transforms if name == "fft")
        dcts = [(axis, *DCTS[name]) for axis, name in transforms if name in DCTS]
        options: dict[str, object] = dict(self.options)
        # Naming all the axes would add microseconds, which a short transform shows.
        if len(axes) < view.ndim:
            options["axes"] = axes
        runs = 0
        began = time.perf_counter()
        while runs == 0 or time.perf_counter() - began < float(seconds):
            result = transform(view, **options) if axes else view
            for axis, name, type_ in dcts:
                dct, is_ours = getattr(self.fft, name), result is not view
                dct(result, type_, axis=axis, overwrite_x=is_ours, **self.options)
            del result
            runs += 1
        reply("done", (time.perf_counter() - began) / runs)


def main() -> None:
    """Serve requests until fftfit ends."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    requests: queue.Queue[str] = queue.Queue()
    threading.Thread(target=listen, args=(requests,), daemon=True).start()
    try:
        library = Library(*sys.argv[1:])
        reply("done", 0)
        while True:
            name, *arguments = requests.get().split()
            getattr(library, name)(*arguments)
    except ImportError as error:
        reply("missing", str(error).strip().splitlines()[-1])
    except Exception as error:
        reply("failed", repr(error))
    os._exit(1)


main()
