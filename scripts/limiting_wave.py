"""Print the Chebyshev series of the highest periodic gravity wave for model/limiting.py.

python scripts/limiting_wave.py          (a few seconds)
"""

import math

import numpy as np
from numpy.polynomial import chebyshev

from petscwave.engine import runtime
from petscwave.model.domains import PeriodicTrain
from petscwave.model.theory.limiting import highest_periodic
from petscwave.problem.formulation import Formulation
from petscwave.problem.solver import LINE_SEARCH, NonlinearSolver
from petscwave.refinement.refine import RefiningSolver
from petscwave.steady.solitary.steep import corner_start

# exp(−2·sharpness), 2e-9, of the height is left to the limit.
SHARPNESS = 10.0
DEGREE, SAMPLES, LEAST_TANH = 27, 80, 0.004


def almost_highest(refiner, kd):
    """kH/t, kc²/gt and −k⟨η⟩/t² at t = tanh kd."""
    k, t = min(kd, 1.0), math.tanh(kd)
    domain, wavelength = PeriodicTrain(kd / k), 2 * math.pi / k
    rough = highest_periodic(wavelength, domain.depth)
    start = corner_start(-math.expm1(-2 * SHARPNESS), rough.speed_eulerian, wavelength / 2, domain)
    formulation = Formulation().holding("sharpness", SHARPNESS, "froude")
    wave = refiner.converge(
        start, formulation.holding("wavelength", wavelength, "half_length"), LINE_SEARCH
    )
    assert wave.converged, (kd, wave.reason)
    height, speed = (wave.state.parameter(name) for name in ("height", "speed_eulerian"))
    return k * height / t, k * speed**2 / t, -k * wave.state.surface.mean / t**2


def main():
    tanh = LEAST_TANH + (1 - LEAST_TANH) * (1 + chebyshev.chebpts1(SAMPLES)) / 2
    with runtime.options_in_force({}), NonlinearSolver(1e-11) as nonlinear:
        values = []
        for t in tanh:
            nonlinear.renew()
            values.append(almost_highest(RefiningSolver(nonlinear), math.atanh(t)))
    for name, column in zip(
        ("_HEIGHT", "_SPEED_SQUARED", "_SINKING"), np.transpose(values), strict=True
    ):
        terms = chebyshev.chebfit(2 * tanh - 1, column, DEGREE)
        misfit = np.abs(chebyshev.chebval(2 * tanh - 1, terms) - column).max()
        print(f"{name} = {tuple(np.round(terms, 10).tolist())}  # to {misfit:.0e}")


if __name__ == "__main__":
    main()
