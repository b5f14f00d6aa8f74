import numpy as np
import pytest

from petscwave.model.surfaces.surface import Surface
from petscwave.numerics.series import nodes


def shape(alpha):
    return 0.1 + 0.2 * np.cos(alpha) + 0.05 * np.sin(7 * alpha)


@pytest.mark.parametrize("points", [16, 26, 1000])
def test_a_trigonometric_surface_is_reproduced_everywhere(points):
    surface = Surface.from_nodes(np.pi, shape(nodes(np.pi, points)))
    alpha = np.random.default_rng(0).uniform(-10, 10, 50)
    np.testing.assert_allclose(surface.sample(alpha), shape(alpha), atol=1e-14)
    np.testing.assert_allclose(surface.resampled(50).eta, shape(nodes(np.pi, 50)), atol=1e-14)
    np.testing.assert_allclose(surface.centred_on(0.3).eta, shape(surface.alpha + 0.3), atol=1e-14)
    assert surface.centre_value == pytest.approx(0.3)
    a = surface.alpha
    x = 1.1 * a + 0.2 * np.sin(a) / np.tanh(1) - 0.05 * (np.cos(7 * a) - 1) / np.tanh(7)
    np.testing.assert_allclose(surface.x, x, atol=1e-14)
