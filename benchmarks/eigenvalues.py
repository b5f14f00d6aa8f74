"""One eigenvalue by SLEPc against all of them by LAPACK, and on a grid ten times as fine.

    python benchmarks/eigenvalues.py [POINTS]

About a minute, nearly all of it LAPACK's.
"""

import sys

from common import best_times, machine, print_table, timed

# isort: split
import numpy as np
from one_eigenvalue import growth_rate_on
from scipy.linalg import eigvals

import petscwave
from petscwave.linear_stability.kinds import discretise
from petscwave.results.wave import checks_of

WAVE = {"froude": 0.83, "bond": 0.15, "humps": "0:-1"}
POINTS = int(sys.argv[1]) if len(sys.argv) > 1 else 4096


def by_slepc(wave: petscwave.Wave, points: int) -> float:
    return growth_rate_on(discretise(checks_of(wave)), points)


def by_lapack(wave: petscwave.Wave, points: int) -> float:
    """At its best: a real matrix of half the size, by the wave's parity, and no eigenvectors."""
    discretisation = discretise(checks_of(wave))
    operator = discretisation.operator(discretisation.background.grid.resized(points), None)
    stream, restoring, stiffness = np.fft.fft(operator.rows, norm="forward").real
    orders = np.arange(points // 2)
    k, kinetic = operator.k[orders].real, np.diag(operator.kinetic.symbol[orders].real)
    apart, across = orders[:, None] - orders, orders[:, None] + orders + 1

    def half(sign: int) -> np.ndarray:
        """From an even (1) or odd (−1) b, with φ/i of the other parity, to the reverse."""
        drift = stream[apart] + sign * stream[across]
        bending = k[:, None] * (stiffness[apart] - sign * stiffness[across]) * k
        potential = restoring[apart] + sign * restoring[across] + bending
        return np.block([[k[:, None] * drift, kinetic], [potential, drift * k]])

    squares = eigvals(half(-1) @ half(1), overwrite_a=True, check_finite=False)
    return float(np.sqrt(-squares[np.abs(squares) < 1].real.min()))


def main() -> None:
    print(machine(), "\n")
    wave, rates = petscwave.solve(**WAVE), {}
    ours, finer = best_times(
        lambda: rates.update(ours=by_slepc(wave, POINTS)),
        lambda: rates.update(finer=by_slepc(wave, 10 * POINTS)),
    )
    dense = timed(lambda: rates.update(dense=by_lapack(wave, POINTS)))
    whole = timed(lambda: rates.update(whole=petscwave.stability(wave).growth_rate))
    rows = [
        ("SLEPc", POINTS, "ours", ours),
        ("LAPACK", POINTS, "dense", dense),
        ("SLEPc", 10 * POINTS, "finer", finer),
        ("the whole verdict", "its own", "whole", whole),
    ]
    print_table(
        ["solver", "N", "growth rate", "seconds", "over the first"],
        (
            [name, points, f"{rates[key]:.9f}", f"{seconds:.2f}", f"{seconds / ours:.1f}"]
            for name, points, key, seconds in rows
        ),
    )


if __name__ == "__main__":
    main()
