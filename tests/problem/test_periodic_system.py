import numpy as np
import pytest

from petscwave.model.domains import PeriodicTrain
from petscwave.model.fluid import Fluid
from petscwave.model.theory.trains import cnoidal_start
from petscwave.problem.formulation import Formulation
from petscwave.problem.system import System


@pytest.mark.parametrize("measure", ["wavelength", "period"])
@pytest.mark.parametrize("kind", ["eulerian", "mass"])
@pytest.mark.parametrize(("depth", "gravity"), [(0.7, 1.0), (np.inf, 1.0), (1.5, 0.0)])
def test_the_bordered_jacobian_is_the_derivative_of_the_residual(measure, kind, depth, gravity):
    start = cnoidal_start(0.3, 7.0, PeriodicTrain(depth, 0.2, kind), Fluid(1.0, gravity=gravity))
    formulation = (
        Formulation().holding("height", 0.3, "froude").holding(measure, 7.5, "half_length")
    )
    system = System(start, formulation.holding("amplitude", 0.1, "bond"))
    z, image = system.initial, np.empty(system.size)
    system.linearise(z)
    directions = np.eye(system.size)[[0, 1, 2, -3, -2, -1]]
    images = [system.multiply(direction, image) or image.copy() for direction in directions]
    differences = [
        system.residual(z + 1e-6 * v) - system.residual(z - 1e-6 * v) for v in directions
    ]
    np.testing.assert_allclose(images, np.array(differences) / 2e-6, rtol=1e-6, atol=1e-7)
