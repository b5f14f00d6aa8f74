import numpy as np
import pytest

from petscwave.numerics.stencils import BandedFactors, Differences, applied


@pytest.mark.parametrize("wavenumber", [20.0, 100.0, 2000.0])
def test_the_stencils_have_the_symbols_of_their_operators(wavenumber):
    stencils = Differences.around(wavenumber, 0.2 / wavenumber)
    k = wavenumber * np.geomspace(1 / 4, 5, 50)
    second, above, below = (stencils.symbol(stencil, k) for stencil in stencils[1:])
    assert -second == pytest.approx(k * k, rel=1e-3)
    assert above / below == pytest.approx(np.hypot(k, 1), rel=6e-3)


def test_mirrored_factors_undo_a_stencil():
    stencil = np.array([0.1, -1.0, 0.5, 4.0, 0.5, -1.0, 0.1])
    values = np.random.default_rng(0).normal(size=40)
    factors = BandedFactors(np.tile(stencil, (40, 1)), mirrored=True)
    assert factors.solve(applied(stencil, values)) == pytest.approx(values, abs=1e-13)
