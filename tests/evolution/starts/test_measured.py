import numpy as np
import pytest

import petscwave

X = np.linspace(-20, 20, 321)
HUMP = np.exp(-((X - 2) ** 2) / 4)


def linear(x, t, bond):
    """The Cauchy-Poisson integral for HUMP."""
    k = np.linspace(0, 8, 4001)
    omega = np.sqrt((k + bond * k**3) * np.tanh(k))
    terms = np.exp(-(k**2)) * np.cos(omega * t) * np.cos(np.outer(x - 2, k))
    return 2 / np.sqrt(np.pi) * (terms.sum(axis=1) - terms[:, 0] / 2) * k[1]


@pytest.mark.parametrize("rows", ["open", "closed", "centred"])
@pytest.mark.parametrize(("k", "bond"), [(1.0, 0.0), (2.5, 0.4)])
def test_a_small_wave_has_the_linear_frequency(rows, k, bond):
    phase = {"open": np.arange(40), "closed": np.arange(41), "centred": np.arange(40) + 0.5}[rows]
    x = phase * (2 * np.pi / 40 / k)
    run = petscwave.evolve([x, 1e-8 * np.cos(k * x)], bond=bond, until=12, gauges=0, frames=1)
    (times, records), omega = run.gauge_records(), np.sqrt((k + bond * k**3) * np.tanh(k))
    assert run.summary()["ends"] == "periodic"
    assert np.abs(records[:, 0] / 1e-8 - np.cos(omega * times)).max() < 1e-6


@pytest.mark.parametrize("bond", [0, 0.2])
def test_a_small_hump_spreads_as_linear_theory_says_and_never_comes_round(bond):
    run = petscwave.evolve([X, 1e-7 * HUMP], bond=bond, until=50, frames=1, tol=1e-9)
    x = np.linspace(-90, 90, 200)
    assert run.summary()["ends"] == "open"
    assert np.abs(run.elevation(x)[-1] / 1e-7 - linear(x, 50, bond)).max() < 1e-5


def test_the_start_is_the_table_however_it_is_spaced():
    rng = np.random.default_rng(0)
    x = X + rng.uniform(-0.03, 0.03, len(X))
    shape = 0.4 * np.exp(-((x - 2) ** 2) / 4) * (1 + 0.4 * np.sin(x))
    run = petscwave.evolve([x, shape], at=100, until=1, frames=1)
    assert np.abs(run.elevation(x + 100)[0] - shape).max() < 1e-6
    assert max(run.summary()["drift"].values()) < 1e-9


def test_noise_is_removed_and_reported():
    noise = np.random.default_rng(1).normal(0, 2e-3, len(X))
    clean, noisy = (
        petscwave.evolve([X, 0.2 * HUMP + n], until=8, frames=1, tol=1e-8) for n in (0, noise)
    )
    assert clean.summary()["smoothing"] < 1e-8
    assert 3e-3 < noisy.summary()["smoothing"] < 1e-2
    assert np.abs(noisy.elevation(X) - clean.elevation(X)).max() < 3e-3


def test_a_table_in_millimetres_gives_metres_and_seconds():
    depth, gravity = 0.05, 9.81
    rows = np.column_stack((X, 0.1 * HUMP)) * depth * 1e3
    np.savetxt("tank.csv", rows, delimiter=";", header="x [mm];eta [mm]", comments="")
    second, bond = (depth / gravity) ** 0.5, 0.072 / (1000 * gravity * depth**2)
    water = {"depth": depth, "gravity": gravity, "surface_tension": 0.072}
    si = petscwave.evolve("tank.csv", until=3 * second, frames=1, **water)
    plain = petscwave.evolve([X, 0.1 * HUMP], bond=bond, until=3, frames=1)
    assert np.abs(si.elevation(X * depth) / depth - plain.elevation(X)).max() < 1e-9
    assert si.summary()["units"] == {"length": "m", "time": "s"}


@pytest.mark.parametrize("rows", [50, 51])
def test_a_train_that_is_measured_from_the_bed_is_taken_about_its_mean(rows):
    x = np.arange(rows) * (2 * np.pi / 50)
    run = petscwave.evolve([x, 1 + 0.01 * np.cos(x)], until=0.1, frames=1)
    assert np.abs(run.elevation(x)[0] - 0.01 * np.cos(x)).max() < 1e-10


@pytest.mark.parametrize(("datum", "noise"), [(0.001, 0), (0.01, 0), (-0.02, 0), (0.01, 5e-4)])
def test_a_hump_from_a_datum_near_the_still_level_lies_in_open_water(datum, noise):
    record = 0.1 * HUMP + datum + np.random.default_rng(2).normal(0, noise, len(X))
    run = petscwave.evolve([X, record], until=0.1, frames=1)
    assert run.summary()["ends"] == "open"
    assert np.abs(run.elevation(X)[0] - 0.1 * HUMP).max() < 1e-9 + 3 * noise


def test_a_train_with_flat_troughs_keeps_its_level():
    eta = 0.1 * (HUMP - HUMP[1:].mean())
    run = petscwave.evolve([X, eta], until=0.1, frames=1)
    assert run.summary()["ends"] == "periodic"
    assert np.abs(run.elevation(X)[0] - eta).max() < 1e-9


@pytest.mark.parametrize(
    ("eta", "message"),
    [
        (0 * X, "flat"),
        (0.1 * np.tanh(X), "neither dies away"),
        (2.5 * np.exp(-4 * X**2), "too steep"),
    ],
)
def test_surfaces_that_cannot_start_a_run(eta, message):
    with pytest.raises(petscwave.InputError, match=message):
        petscwave.evolve([X, eta], until=1)


def test_much_smoothing_is_warned_of_with_its_cure():
    noisy = 0.05 * HUMP + np.random.default_rng(1).normal(0, 2e-3, len(X))
    with pytest.warns(UserWarning, match="% of its height.*--smoothing none"):
        petscwave.evolve([X, noisy], until=0.01, frames=1)
    run = petscwave.evolve([X, noisy], until=0.01, frames=1, smoothing="none", tol=1e-8)
    assert not run.summary()["warnings"]
    assert np.abs(run.elevation(X)[0] - noisy).max() < 1e-8


@pytest.mark.parametrize(
    ("header", "scales"),
    [("x,eta,phis", 1), ("x [m],eta [mm],potential [cm^2/s]", [1, 1e3, 1e4])],
)
def test_a_potential_makes_a_small_wave_travel_and_is_otherwise_said_to_be_unused(header, scales):
    x, k, size = np.arange(32) * (100 / 32), 2 * np.pi / 100, 1e-6
    omega = np.sqrt(9.80665 * k * np.tanh(30 * k))
    rows = np.c_[x, size * np.cos(k * x), size * 9.80665 / omega * np.sin(k * x)] * scales
    np.savetxt("t.csv", rows, delimiter=",", header=header, comments="")
    moving, resting = (
        petscwave.evolve("t.csv", depth=30, until=2, frames=1, moving=on) for on in (True, False)
    )
    assert moving.elevation(x)[-1] / size == pytest.approx(np.cos(k * x - 2 * omega), abs=1e-6)
    standing = np.cos(k * x) * np.cos(2 * omega)
    assert resting.elevation(x)[-1] / size == pytest.approx(standing, abs=1e-6)
    assert "not used: --moving" in resting.summary()["note"]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"u": HUMP}, "no column named potential"),
        ({"phi": np.where(X == 0, np.nan, HUMP)}, "value 161: phi is nan"),
        ({"phi [m^2/s]": HUMP}, "depth in metres"),
        ({"phi [ft]": HUMP}, "unit 'ft'"),
    ],
)
def test_a_potential_that_cannot_be_used_is_refused_only_when_asked_for(columns, message):
    table = {"x": X, "eta": 0.01 * HUMP, **columns}
    assert "not used" in petscwave.evolve(table, until=0.01, frames=1).summary()["note"]
    with pytest.raises(petscwave.InputError, match=message):
        petscwave.evolve(table, moving=True, until=1)


def test_a_level_surface_may_start_with_an_impulse():
    x = np.arange(32) * (2 * np.pi / 32)
    table = {"x": x, "eta": 0 * x, "phi": 1e-7 * np.cos(x)}
    run, omega = petscwave.evolve(table, moving=True, until=1, frames=1), np.tanh(1) ** 0.5
    assert run.elevation(x)[-1] / 1e-7 == pytest.approx(omega * np.sin(omega) * np.cos(x), abs=1e-6)
