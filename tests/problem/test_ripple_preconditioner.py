import numpy as np
import pytest
from scipy.sparse.linalg import LinearOperator, gmres
from support import solved

from petscwave.problem.formulation import Formulation
from petscwave.problem.preconditioners.ripples import RippleInverse
from petscwave.problem.system import System
from petscwave.results.wave import checks_of


@pytest.mark.parametrize("even", [True, False])
def test_a_pulse_with_two_hundred_steep_ripples_takes_few_iterations(even):
    state = checks_of(solved(depth=0.015, height=0.00975, surface_tension=0.072)).state
    system = System(state, Formulation.at_amplitude(0.65, even))
    system.linearise(system.initial)
    inverse = RippleInverse(system, state)

    def preconditioned(v):
        step, image = np.empty((2, system.size))
        inverse.apply(v, step)
        system.multiply(step, image)
        return image

    load = np.random.default_rng(0).normal(size=system.size)
    load[: system.count] *= np.exp(-system.operator.k / state.linear.tail_wavenumber)
    operator = LinearOperator((system.size,) * 2, preconditioned, dtype=float)
    solution, _ = gmres(operator, load, restart=40, maxiter=1, atol=0)
    assert np.linalg.norm(preconditioned(solution) - load) < 1e-4 * np.linalg.norm(load)
