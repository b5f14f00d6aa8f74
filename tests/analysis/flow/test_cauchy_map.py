"""The flow under a wave on a mapped grid."""

import math

import numpy as np
import pytest
from support import solved

import petscwave

DEEP = {"depth": math.inf, "gravity": 1, "density": 1, "surface_tension": 1}


@pytest.mark.parametrize(
    ("named", "reach", "lowest"),
    [
        ({"amplitude": 0.7}, 40, -1),
        ({"amplitude": 0.7}, 1, 0.2),
        ({"steepness": 0.12}, 9, -4),
        ({"steepness": 0.08, "kd": 1, "current": 0.2}, 9, -1),
        ({"steepness": 0.12, "kd": 20}, 9, -20),
    ],
)
def test_it_is_the_flow_of_the_uniform_grid(named, reach, lowest):
    uniform, mapped = (solved(**named, grid=grid) for grid in ("uniform", "mapped"))
    x, y = np.random.default_rng(0).uniform((-reach, lowest), (reach, 0.8), (500, 2)).T
    expected = uniform.flow(x, y, 0.3)
    for name, values in mapped.flow(x, y, 0.3).items():
        np.testing.assert_allclose(values, expected[name], atol=1e-10, err_msg=name)
    np.testing.assert_allclose(mapped.elevation(x), uniform.elevation(x), atol=1e-11)
    np.testing.assert_allclose(mapped.slope(x), uniform.slope(x), atol=1e-11)


def test_right_up_to_an_almost_sharp_crest():
    """Stokes's corner: sides at 30°, and an acceleration of g/2 away from the crest."""
    wave = solved(amplitude=0.833199, grid="mapped")
    x = np.geomspace(1e-10, 10, 40)
    surface = wave.elevation(x)
    assert np.abs(wave.pressure(x, surface)).max() < 1e-12
    assert np.isnan(wave.pressure(x, surface + 1e-9)).all()
    assert wave.slope(1e-4) == pytest.approx(-(3**-0.5), rel=1e-3)
    assert wave.acceleration(0, 0.833199 - 1e-4)[1] == pytest.approx(-0.5, rel=2e-3)


def test_a_deep_pulse_is_a_dipole_from_afar():
    """Its strength is the kinetic energy over πc/2."""
    wave = solved(**DEEP, speed=1.3)
    strength = 2 * wave.summary()["integrals"]["kinetic_energy"] / (np.pi * 1.3)
    z = 3e3 * np.exp(-1j * np.linspace(0.1, 3, 7))
    u, v = wave.velocity(z.real, z.imag)
    np.testing.assert_allclose((u - 1j * v) * z**2, strength, rtol=2e-3)
    assert wave.elevation(1e4) * 1e8 == pytest.approx(1.3 * strength, rel=1e-5)


def test_the_pressure_under_a_deep_pulse_balances_the_tension():
    wave, step = solved(**DEEP, speed=1.2), 1e-4
    x = np.linspace(-6, 6, 25)
    sine = [slope / np.hypot(1, slope) for slope in (wave.slope(x + step), wave.slope(x - step))]
    curvature = (sine[0] - sine[1]) / (2 * step)
    np.testing.assert_allclose(wave.pressure(x, wave.elevation(x)), -curvature, atol=1e-5)


def test_the_node_at_infinity_has_its_weight_whatever_the_rounding():
    """ψ = c·η on the surface, for many lengths of the map."""
    x = np.linspace(0, 30, 40)
    for speed in np.random.default_rng(1).uniform(1.38, 1.41, 12):
        wave = petscwave.solve(**DEEP, speed=speed)
        surface = wave.elevation(x)
        np.testing.assert_allclose(wave.stream_function(x, surface), speed * surface, atol=1e-11)
