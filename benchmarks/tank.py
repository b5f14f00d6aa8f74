"""The cost of high solitary waves in a tank of water, whose crests shed steep ripples.

    .venv/bin/python benchmarks/tank.py

It takes about half a minute. The last column is the time of the whole search over that of one
product with the Jacobian on the final grid, by NumPy's transforms alone.
"""

import time

from common import best_times, machine, print_table

# isort: split
import numpy as np

import petscwave

# The depth in metres, and the height over the depth.
WAVES = ((0.01, 0.7), (0.02, 0.7), (0.02, 0.74), (0.03, 0.75), (0.05, 0.77), (0.1, 0.79))
HEADER = ("depth", "height/depth", "tail's slope", "points", "products", "CPU time", "in products")


def row(depth: float, share: float) -> list[object]:
    started = time.process_time()
    wave = petscwave.solve(depth=depth, height=share * depth, surface_tension=0.072)
    seconds, summary = time.process_time() - started, wave.summary()
    tail, rows = summary["far_field"], np.array([wave.eta] * 3)
    (transforms,) = best_times(lambda: np.fft.irfft(np.fft.rfft(rows)), seconds=0.1)
    return [
        f"{100 * depth:g} cm",
        share,
        f"{tail['tail_amplitude'] * tail['tail_wavenumber']:.2f}",
        wave.points,
        summary["solver"]["jacobian_products"],
        f"{seconds:.1f} s",
        f"{seconds / transforms:.0f}",
    ]


if __name__ == "__main__":
    print(machine(), end="\n\n")
    row(0.02, 0.62)  # the first solve loads SciPy
    print_table(HEADER, (row(*wave) for wave in WAVES))
