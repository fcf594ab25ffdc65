"""The split-step method for the 2-D nonlinear Schrödinger equation, in 3 arrays.

Every operation writes into one of them, so NumPy makes no temporary of the grid's
size. Usage: [N [STEPS]]. Without N it plans a fast grid for 256 MiB.
"""

import sys
import time

import fftfit
import numpy as np


def main() -> None:
    """Print the seconds that a step takes, and the mean of |psi|^2."""
    if len(sys.argv) > 1:
        grid: fftfit.Grid = fftfit.check(int(sys.argv[1]), arrays=3, dims=2)
    else:
        grid = fftfit.plan_grid("256M", arrays=3, dims=2, faster=True)
    (psi, propagator, work), fft = grid.allocate(), grid.fft()
    n, steps, dt = grid.n, int(sys.argv[2]) if len(sys.argv) > 2 else 2, 1e-3

    x = np.linspace(-10, 10, n, endpoint=False)
    kx, ky = (2 * np.pi / 20 * fft.wavenumbers(axis) for axis in (0, 1))
    np.outer(np.exp(-(x**2)), np.exp(-(x**2)), out=psi)
    np.outer(np.exp(-0.5j * dt * kx**2), np.exp(-0.5j * dt * ky**2), out=propagator)
    start = time.perf_counter()
    for _ in range(steps):
        fft.forward(psi)
        psi *= propagator
        fft.inverse(psi)
        np.conjugate(psi, out=work)
        work *= psi
        work *= 1j * dt
        psi *= np.exp(work, out=work)
    print((time.perf_counter() - start) / steps, np.vdot(psi, psi).real / n**2)


if __name__ == "__main__":
    main()
