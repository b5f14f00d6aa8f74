import numpy as np
import pytest
from support import solved

from petscwave.engine.preconditioners.long_modes import long_modes_inverse
from petscwave.linear_stability.kinds import discretise
from petscwave.results.wave import checks_of


@pytest.mark.parametrize(
    "wave",
    [
        {"steepness": 0.05, "kd": 1, "bond": 2, "shear": 0.4},  # eliminates φ
        {"steepness": 0.13},  # on a crest grid, eliminates b
        {"steepness": 0.07, "shear": 0.5},  # on a crest grid, eliminates nothing
    ],
)
def test_each_form_inverts_the_operator(wave):
    discretisation, shift = discretise(checks_of(solved(**wave))), 0.02 + 0.3j
    operator = discretisation.operator(discretisation.background.grid.resized(160), 0.5)
    given = np.random.default_rng(0).standard_normal((2, 160, 2)) @ [1, 1j]
    found = long_modes_inverse(operator, operator.orders, shift)(given)
    assert np.abs(operator.apply(found) - shift * found - given).max() < 1e-8
