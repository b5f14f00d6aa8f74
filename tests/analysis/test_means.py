"""The means of a periodic wave, against quadrature of its flow and against linear theory."""

import numpy as np
import pytest
from support import solved

WAVES = {
    "stokes": {"steepness": 0.1},
    "shallow": {"steepness": 0.03, "kd": 0.5},
    "mapped": {"steepness": 0.07, "kd": 1.0, "grid": "mapped"},
    "ripple": {"steepness": 0.1, "kd": 1.0, "bond": 2.0},
    "capillary": {"steepness": 0.15, "kd": 2.0, "gravity": 0},
}


def by_quadrature(wave, gravity, depth):
    """Gauss's rule on panels that grow with depth, and the trapezoidal rule along x."""
    x = np.arange(160) * (2 * np.pi / 160)
    eta, slope = wave.elevation(x), wave.slope(x)
    nodes, weights = np.polynomial.legendre.leggauss(14)
    edges = np.array([0, 1 / 256, 1 / 64, 1 / 16, 1 / 4, 1 / 2, 1])
    shares = (edges[:-1, None] + np.outer(np.diff(edges), nodes + 1) / 2).reshape(-1, 1)
    y = eta - shares * (eta + depth)
    dy = np.outer(np.diff(edges), weights / 2).reshape(-1, 1) * (eta + depth) / len(x)
    flow = wave.flow(x, y)
    u, p, kinetic = flow["u"], flow["pressure"], (flow["u"] ** 2 + flow["v"] ** 2) / 2
    arc, tension = np.hypot(1, slope), wave.bond
    return {
        "impulse": np.sum(u * dy),
        "kinetic_energy": np.sum(kinetic * dy),
        "potential_energy": gravity * np.mean(eta**2) / 2,
        "capillary_energy": tension * np.mean(arc - 1),
        # The film works at the rate −τ η_x η_t/√(1 + η_x²), and pulls back with τ cos θ.
        "energy_flux": np.sum((p + kinetic + gravity * y) * u * dy)
        + tension * wave.speed * np.mean(slope**2 / arc),
        "radiation_stress": np.sum((p + u * u) * dy)
        - gravity * depth**2 / 2
        + tension * np.mean(1 - 1 / arc),
    }


@pytest.mark.parametrize("keywords", WAVES.values(), ids=WAVES)
def test_the_means_are_the_integrals_of_the_flow(keywords):
    wave = solved(**keywords)
    expected = by_quadrature(wave, keywords.get("gravity", 1), keywords.get("kd", 25.0))
    assert wave.summary()["means"] == pytest.approx(expected, rel=1e-8, abs=1e-13)


@pytest.mark.parametrize(("kd", "bond"), [(0.5, 0.0), (2.0, 0.0), (15.0, 0.0), (1.0, 3.0)])
def test_a_low_wave_has_the_means_of_linear_theory(kd, bond):
    means = solved(steepness=2e-7, kd=kd, bond=bond).summary()["means"]
    energy = (1 + bond) * (np.pi * 2e-7) ** 2 / 2
    speed = np.sqrt((1 + bond) * np.tanh(kd))
    group = (1 + 3 * bond) / (1 + bond) / 2 + kd / np.sinh(2 * kd)  # over the phase speed
    expected = {
        "impulse": energy / speed,
        "kinetic_energy": energy / 2,
        "potential_energy": energy / 2 / (1 + bond),
        "capillary_energy": energy / 2 * bond / (1 + bond),
        "energy_flux": energy * group * speed,
        "radiation_stress": energy * (group + kd / np.sinh(2 * kd)),
    }
    assert means == pytest.approx(expected, rel=1e-7, abs=0)


@pytest.mark.parametrize("kind", ["eulerian", "mass"])
def test_the_flow_has_the_current_and_the_period_that_were_given(kind):
    wave = solved(height=2.5, period=7.0, depth=6.0, current=-0.6, current_kind=kind).si
    t = np.arange(96) * (7 / 96)
    eta = wave.elevation(3.0, t)
    means = {
        "eulerian": wave.velocity(3.0, -4.0, t)[0].mean(),
        "mass": np.mean(wave.stream_function(3.0, eta, t) - wave.stream_function(3.0, -6, t)) / 6,
    }
    assert means[kind] == pytest.approx(-0.6, abs=1e-11)
    assert (eta.mean(), *wave.elevation(3.0, t + 7)) == pytest.approx((0, *eta), abs=1e-11)
    assert wave.pressure(3.0, -6.0, t).mean() == pytest.approx(1000 * 9.80665 * 6, rel=1e-12)
    assert np.abs(wave.pressure(3.0, eta, t)).max() < 1e-6


def test_the_means_in_si_units_are_those_of_a_linear_swell():
    si = solved(height=0.01, wavelength=100.0, depth=np.inf).summary()["si"]
    energy, speed = 1000 * 9.80665 * 0.01**2 / 8, np.sqrt(9.80665 * 100 / (2 * np.pi))
    found = [si[name] for name in ("mean_kinetic_energy", "mean_impulse", "energy_flux")]
    assert found == pytest.approx([energy / 2, energy / speed, energy * speed / 2], rel=1e-6)
    assert si["radiation_stress"] == pytest.approx(energy / 2, rel=1e-6)
