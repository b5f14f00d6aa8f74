"""Waves on a current U₀ + Sy, against Euler's equations themselves and known limits."""

import numpy as np
import pytest
from scipy.integrate import simpson
from scipy.optimize import brentq
from support import failure, solved

import petscwave
from petscwave.analysis.checks.verify import verify
from petscwave.results.wave import checks_of

# From an independent dense solver: steepness, kd, shear, speed_eulerian, crest.
PERIODIC = [
    (0.04, np.inf, 0.5, 0.7973081353799, 0.1460943261531),
    (0.1, np.inf, -0.5, 1.3200845878657, 0.3302899062869),
    (0.03, 1, 0.4, 0.7496994489002, 0.1144132328697),
    (0.08, 1, -0.8, 1.2572077678274, 0.2844811770742),
    (0.35, np.inf, -2, 3.3338333563341, 0.8974088095073),
]
# From the same: amplitude, shear, froude, mass.
SOLITARY = [
    (0.2, 0.5, 0.878799238771, 0.7515689078126),
    (0.5, -0.5, 1.5142699526206, 2.5316032249689),
    (1.0, -1, 2.1204238237807, 5.3395866063966),
]
KINDS = {
    "deep": {"steepness": 0.1, "shear": -0.5},
    "over a bed": {"steepness": 0.03, "kd": 1, "shear": 0.4},
    "with tension": {"steepness": 0.05, "kd": 1.5, "bond": 1, "shear": 0.7},
    "capillary": {"steepness": 0.2, "gravity": 0, "shear": -0.4},
    "stream reversed at the crest": {"steepness": 0.17, "kd": 2.99, "bond": 1.343, "shear": 1.48},
    "drifting to the left": {"steepness": 0.08, "kd": 3, "bond": 1, "shear": 5},
    "on a current": {"height": 3, "period": 7, "depth": 12, "shear": 0.1, "current": 0.8},
    "solitary": {"amplitude": 0.5, "shear": -0.5},
    "depression": {"amplitude": -0.3, "bond": 0.6, "shear": 0.3},
    "packet": {"amplitude": -0.1, "bond": 0.2, "shear": -0.2},
    "generalised": {"amplitude": 0.2, "bond": 0.2, "shear": -0.2},
}


@pytest.mark.parametrize(("steepness", "kd", "shear", "speed", "crest"), PERIODIC)
def test_periodic_waves(steepness, kd, shear, speed, crest):
    train = solved(steepness=steepness, kd=kd, shear=shear).summary()["periodic"]
    assert (train["speed_eulerian"], train["crest"]) == pytest.approx((speed, crest), abs=1e-11)


@pytest.mark.parametrize(("amplitude", "shear", "froude", "mass"), SOLITARY)
def test_solitary_waves(amplitude, shear, froude, mass):
    wave = solved(amplitude=amplitude, shear=shear)
    assert wave.froude == pytest.approx(froude, abs=1e-11)
    assert wave.summary()["integrals"]["mass"] == pytest.approx(mass, abs=1e-11)
    assert solved(froude=froude, shear=shear).eta.max() == pytest.approx(amplitude, abs=1e-10)


def test_a_branch_goes_on_where_the_stream_at_the_crest_stops_and_where_the_wave_does():
    start = solved(**KINDS["stream reversed at the crest"])
    assert start.speed == pytest.approx(0.563001209, abs=1e-9)
    assert start.velocity(0, start.crest, frame="wave")[0] > 0
    waves = petscwave.follow(start, vary="steepness", to=0.25)
    assert all(np.diff([wave.speed for wave in waves]) < 0)
    assert waves[-1].speed < 0


def test_a_wave_is_verified_with_its_crest_at_rest_and_a_false_one_is_not():
    def at(steepness):
        return solved(**KINDS["stream reversed at the crest"] | {"steepness": steepness})

    def at_crest(steepness):
        return at(steepness).velocity(0, at(steepness).crest, frame="wave")[0]

    state = checks_of(at(brentq(at_crest, 0.15, 0.17, xtol=1e-9))).state
    false = state.with_parameters(bond=state.bond * (1 + 1e-9))
    assert verify(state, 1e-12).bernoulli_error < 1e-9 < verify(false, 1e-12).bernoulli_error


def test_a_capillary_wave_on_a_strong_current_is_reached_from_the_small_one():
    water = {"gravity": 0, "shear": 3.49, "kd": 1.22}
    followed = petscwave.follow(solved(steepness=0.02, **water), vary="steepness", to=0.09)[-1]
    assert solved(steepness=0.09, **water).speed == pytest.approx(followed.speed, abs=1e-10)


def test_small_waves_obey_the_dispersion_relation():
    uniform = np.random.default_rng(0).uniform
    for _ in range(12):
        kd, shear, bond = uniform(0.5, 4), uniform(-3, 3), uniform(0.8, 2) * (uniform() < 0.5)
        c = solved(steepness=1e-6, kd=kd, shear=shear, bond=bond).speed
        assert c * c / np.tanh(kd) + shear * c == pytest.approx(1 + bond, abs=1e-6)


@pytest.mark.parametrize("kind", KINDS)
def test_the_flow_obeys_eulers_equations_with_the_vorticity_of_the_current(kind):
    wave, step = solved(**KINDS[kind]), 1e-5
    shear, gravity = wave.summary()["shear"], KINDS[kind].get("gravity", 1)
    edge = min(wave.x[-1], 100)
    x = np.array([-1.3, 0.2, 2.1, edge + 0.7, -3 * edge])
    y = wave.eta.min() - np.array([0.05, 0.3, 0.1, 0.2, 0.1])
    at = wave.flow(x, y, 0.4)

    def slope(name, dx=0, dy=0, dt=0):
        after, before = (
            wave.flow(x + s * dx, y + s * dy, 0.4 + s * dt)[name] for s in (step, -step)
        )
        return (after - before) / (2 * step)

    def close(left, right):
        np.testing.assert_allclose(left, right, atol=3e-7)

    close(slope("u", dx=1) + slope("v", dy=1), 0)
    close(slope("u", dy=1) - slope("v", dx=1), shear)
    for name in "uv":
        carried = slope(name, dt=1) + at["u"] * slope(name, dx=1) + at["v"] * slope(name, dy=1)
        close(carried, at["ax" if name == "u" else "ay"])
    close(at["ax"], -slope("pressure", dx=1))
    close(at["ay"], -slope("pressure", dy=1) - gravity)
    close(slope("stream_function", dy=1), at["u"])
    close(slope("potential", dx=1), at["u"] - shear * y)
    close(wave.velocity(x, y, 0.4), (at["u"], at["v"]))


@pytest.mark.parametrize("kind", KINDS)
def test_the_surface_is_a_streamline_that_bears_only_its_tension(kind):
    wave, step = solved(**KINDS[kind]), 1e-5
    x = np.array([-1.3, 0.2, 2.1, wave.x[-1] + 0.7])
    slope, on_surface = wave.slope(x), wave.flow(x, wave.elevation(x), frame="wave")
    curvature = (wave.slope(x + step) - wave.slope(x - step)) / (2 * step) / (1 + slope**2) ** 1.5
    np.testing.assert_allclose(on_surface["v"], slope * on_surface["u"], atol=1e-8)
    np.testing.assert_allclose(on_surface["pressure"], -wave.bond * curvature, atol=1e-7)
    across_edge = wave.potential(wave.x[-1] + np.array([-1e-9, 1e-9]), wave.eta.min() - 0.1)
    assert np.ptp(across_edge) < 1e-6


def columns(wave, x, depth):
    """∫u dy and ∫(u² + v²)/2 dy at each x, by Gauss's rule."""
    shares, weights = np.polynomial.legendre.leggauss(24)
    thickness = depth + wave.elevation(x)
    u, v = wave.velocity(x, -depth + np.outer(1 + shares, thickness) / 2)
    return (weights @ row * thickness / 2 for row in (u, (u * u + v * v) / 2))


def test_the_integrals_of_a_solitary_wave_and_their_identity_by_quadrature():
    shear, wave = -0.5, solved(amplitude=0.5, shear=-0.5)
    x, c = np.linspace(-45, 45, 1201), wave.froude
    eta, integrals = wave.elevation(x), wave.summary()["integrals"]
    flux, energy = columns(wave, x, 1.0)
    u, v = wave.velocity(x, eta)
    along = u - shear * eta + v * wave.slope(x)  # dφ/dx on the surface
    rows = [eta, eta**2 / 2, eta**3, along, eta**2 * along, flux + shear / 2, energy - shear**2 / 6]
    mass, potential, cube, circulation, moment, impulse, kinetic = simpson(rows, x=x)
    assert [circulation, impulse, kinetic] == pytest.approx(
        [integrals[name] for name in ("circulation", "impulse", "kinetic_energy")], abs=1e-9
    )
    left = (c * c - 1) * mass + shear * (circulation + 2 * c * potential - moment)
    assert left - 2 / 3 * shear**2 * cube == pytest.approx(3 * potential, abs=1e-9)


def test_the_means_of_a_train_by_quadrature():
    shear, wave = -0.8, solved(steepness=0.08, kd=1, shear=-0.8)
    flux, energy = columns(wave, np.arange(64) * np.pi / 32, 1.0)
    means = wave.summary()["means"]
    assert flux.mean() + shear / 2 == pytest.approx(means["impulse"], abs=1e-10)
    assert energy.mean() - shear**2 / 6 == pytest.approx(means["kinetic_energy"], abs=1e-10)
    assert means["energy_flux"] is means["radiation_stress"] is None


@pytest.mark.parametrize("kind", ["eulerian", "mass"])
def test_a_wave_named_by_its_period_has_the_current_that_was_asked_for(kind):
    wave = solved(height=3, period=7, depth=12, shear=0.1, current=0.8, current_kind=kind)
    si, times = wave.summary()["si"], np.arange(64) * 7 / 64
    assert (si["period"], si["height"], si["shear"]) == pytest.approx((7, 3, 0.1))
    assert wave.si.elevation(1.0, 7) == pytest.approx(wave.si.elevation(1.0, 0))
    if kind == "eulerian":
        assert wave.si.velocity(0, -5, times)[0].mean() == pytest.approx(0.8 - 0.5, abs=1e-10)
    else:
        top, bottom = (
            wave.si.stream_function(0, y, times) for y in (wave.si.elevation(0, times), -12)
        )
        assert (top - bottom).mean() / 12 == pytest.approx(0.8 - 0.6, abs=1e-10)


def test_strong_shear_leads_to_crappers_profile():
    """Crapper's harmonic n has the size 4Aⁿ, where H/λ = 4A/π(1 − A²)."""
    steepness, errors = 0.65, []
    size = (np.sqrt(4 + (np.pi * steepness) ** 2) - 2) / (np.pi * steepness)
    for shear in (-5, -10, -20):
        wave = solved(steepness=steepness, shear=shear)
        harmonics = 2 * np.abs(np.fft.rfft(wave.eta))[1:12] / wave.points
        errors.append(np.abs(harmonics - 4 * size ** np.arange(1, 12)).max())
    assert wave.summary()["steepest_angle"] > 90
    assert errors[2] < 5e-3
    assert errors[1] / errors[2] == pytest.approx(4, rel=0.1)  # gravity counts as 1/S²


def test_the_branch_of_overhanging_waves_ends_where_the_surface_touches_itself():
    error = failure(steepness=1.2, shear=-5)
    assert error.wave.summary()["outcome"] == "branch_ends" and "touches itself" in str(error)
    assert error.nearest.summary()["steepest_angle"] > 90


def test_a_vanishing_shear_changes_nothing():
    for keywords in ({"froude": 1.1, "bond": 0.25, "half_length": 30.11}, {"steepness": 0.1}):
        plain = solved(**keywords)
        sheared = petscwave.solve(guess=plain, shear=1e-11, **keywords)
        assert sheared.summary()["c_squared"] == pytest.approx(plain.summary()["c_squared"], 1e-9)
        assert sheared.summary()["integrals"] == pytest.approx(plain.summary()["integrals"], 1e-7)


@pytest.mark.parametrize("kind", ["on a current", "generalised"])
def test_a_stored_wave_keeps_its_shear(kind):
    wave = solved(**KINDS[kind])
    petscwave.save("w.h5", wave)
    for again in (petscwave.load("w.h5")["wave"], petscwave.solve(guess="w.h5")):
        assert again.status == "converged"
        assert again.summary()["shear"] == pytest.approx(wave.summary()["shear"], rel=1e-13)
        assert again.velocity(0.3, -0.5) == pytest.approx(wave.velocity(0.3, -0.5), abs=1e-9)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"froude": 1.2, "shear": -0.5}, "Fr > 1.280776"),
        ({"amplitude": 0.1, "bond": 0.25, "shear": 0.5}, r"Bo >= 0.2032"),
        ({"amplitude": 0.3, "shear": 0.2, "grid": "mapped"}, "without shear"),
        ({"depth": "inf", "speed": 0.22, "surface_tension": 0.07, "shear": 1}, "leave out shear"),
        ({"steepness": 0.1, "shear": 101}, "out of range"),
        ({"steepness": 0.1, "shear": "strong"}, "must be a number"),
        ({"height": 1, "wavelength": 100, "depth": 50, "shear": 300}, "weaker shear"),
    ],
)
def test_refusals_move_with_the_shear(keywords, message):
    with pytest.raises(petscwave.InputError, match=message):
        petscwave.solve(**keywords)


@pytest.mark.parametrize(
    ("name", "shear", "beyond"), [("steepness", 0.5, 0.1), ("amplitude", 0.5, 0.6)]
)
def test_a_sharpening_crest_is_reached_to_98_per_cent_and_its_end_is_named(name, shear, beyond):
    """A crest can rise no farther than its kinetic head q²/2g, which bounds the highest wave."""
    error = failure(**{name: beyond}, shear=shear)
    assert error.wave.summary()["outcome"] == "branch_ends" and "corner" in str(error)
    unit = 2 * np.pi if name == "steepness" else 1
    near = np.ptp(error.nearest.eta) + 0.7 * (error.nearest.froude**2 / 2 - error.nearest.eta.max())
    wave = solved(**{name: near / unit}, shear=shear)
    assert wave.froude**2 / 2 - wave.eta.max() < 0.02 * np.ptp(wave.eta)
    assert wave.summary()["shear"] == pytest.approx(shear)
