"""Deflation against lists of humps, as a source of starts for `explore` (one minute).

Both look for even packets at Fr = 0.83 and Bo = 0.15, and get the same number of Newton steps.
Deflation multiplies the residual by m = Π (1/|η − ηᵢ|² + 1), so that Newton's method cannot return
to a known wave ηᵢ. That only scales the Newton step δ, by 1/(1 − δ·∇ln m).
"""

from collections.abc import Iterator
from contextlib import suppress

from common import print_table

# isort: split
import numpy as np
from baselines import Array, Equation

import petscwave
from petscwave.analysis.distinct import distinct

FROUDE, BOND, HALF_LENGTH, POINTS = 0.83, 0.15, 24.0, 512
WATER = {"froude": FROUDE, "bond": BOND}
HUMPS = [
    *(f"0:{sign}" for sign in (1, -1)),
    *(f"-{x}:{sign},{x}:{sign}" for x in np.arange(2, 9, 0.5) for sign in (1, -1)),
    *(f"-{x},0:{sign},{x}" for x in range(4, 11) for sign in (1, -1)),
]
ALPHA = np.linspace(-HALF_LENGTH, HALF_LENGTH, POINTS + 1)[1:]
MOST_STEPS, DIFFERENCE, TOL = 60, 1e-8, 1e-9


def from_humps() -> tuple[list[petscwave.Wave], int]:
    waves, steps = [], 0
    for humps in HUMPS:
        try:
            waves.append(wave := petscwave.solve(humps=humps, **WATER))
        except petscwave.SolveError as error:
            wave = error.wave
        steps += wave.summary()["solver"]["iterations"]
    return waves, steps


def whole(half: Array) -> Array:
    """An even surface on ALPHA, from its values for α ≥ 0."""
    return np.concatenate((half[..., -2:0:-1], half), axis=-1)


def deflated_steps(half: Array, known: list[Array], reach: float) -> Iterator[Array | None]:
    """One item for each Newton step: None, or at last the new wave.

    No step changes η by more than `reach` times the height of the start.
    """
    equation, height = Equation(FROUDE, BOND, HALF_LENGTH, POINTS), abs(half).max()
    scale = np.linalg.norm(half)

    def residual(values: Array) -> Array:
        return equation.residual(whole(values))[..., -len(half) :]

    for _ in range(MOST_STEPS):
        here = residual(half)
        jacobian = (residual(half + DIFFERENCE * np.eye(len(half))) - here).T / DIFFERENCE
        step, slope = -np.linalg.solve(jacobian, here), 0.0
        for other in known:
            square = np.sum((half - other) ** 2) / scale**2
            slope -= 2 * (half - other) @ step / scale**2 / (square * (1 + square))
        step /= 1 - slope
        half = half + step * min(1, reach * height / abs(step).max())
        if equation.error(whole(half)) < TOL:
            yield half
            return
        yield None


def by_deflation(starts: list[petscwave.Wave], budget: int, reach: float) -> list[petscwave.Wave]:
    """Each wave that is found serves as a start in turn, until a search from it fails."""
    right = ALPHA[POINTS // 2 - 1 :]
    queue = [np.interp(right, wave.alpha, wave.eta, right=0) for wave in starts]
    known, waves = [0 * right, *queue], list(starts)
    chance = np.random.default_rng(0)
    while budget > 0:
        start = queue.pop(0) if queue else known[chance.integers(1, len(known))]
        steps = [*deflated_steps(chance.uniform(0.6, 1.4) * start, known, reach)]
        budget -= len(steps)
        if (found := steps[-1]) is not None:
            known.append(found)
            queue += [start, found]
            with suppress(petscwave.PetscwaveError):  # this check is not counted as work
                waves.append(petscwave.solve(guess={"alpha": ALPHA, "eta": whole(found)}, **WATER))
    return waves


def count(waves: list[petscwave.Wave]) -> int:
    return len(distinct(wave.summary() for wave in waves))


if __name__ == "__main__":
    listed, budget = from_humps()
    rows = [[f"{len(HUMPS)} lists of humps", budget, count(listed)]]
    for reach in (0.1, 0.5):
        found = by_deflation(listed[:2], budget, reach)
        rows.append([f"deflation, with steps of up to {reach} heights", budget, count(found)])
    print_table(("source of starts", "Newton steps", "different verified waves"), rows)
