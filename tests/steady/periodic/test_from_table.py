"""A table as the guess for a periodic wave leads to the wave that it shows, or says otherwise."""

import numpy as np
import pytest
from support import failure, solved

import petscwave

# Two waves of one height and tension, with two crests and with one.
WILTON = {"steepness": 0.02, "bond": 0.49}
WAVES = {
    "stokes": {"steepness": 0.1},
    "near the highest": {"steepness": 0.139},
    "cnoidal": {"steepness": 0.005, "kd": 0.15},
    "capillary": {"steepness": 0.3, "gravity": 0},
    "by its period": {"height": 4, "period": 8, "depth": 10, "current": 0.5},
    "sheared": {"steepness": 0.08, "kd": 2, "shear": -0.5},
    "gravity side": WILTON | {"wilton": "gravity"},
    "capillary side": WILTON | {"wilton": "capillary"},
}


def table_of(wave, turns=1.0, start=0.0, rows=160, noise=0.0):
    x = start + np.linspace(0, 2 * np.pi * turns, rows)
    scatter = np.random.default_rng(0).normal(0, noise * np.ptp(wave.eta), rows)
    return np.c_[x, wave.elevation(x) + scatter]


def assert_leads_back(kind, guess):
    named = {name: value for name, value in WAVES[kind].items() if name != "wilton"}
    found, true = petscwave.solve(**named, guess=guess).summary(), solved(**WAVES[kind]).summary()
    for key in ("crest", "wavelength", "speed_eulerian"):
        assert found["periodic"][key] == pytest.approx(true["periodic"][key], rel=1e-8)
    assert found["note"] is None


@pytest.mark.parametrize("kind", WAVES)
def test_a_printed_period_leads_to_its_wave(kind):
    assert_leads_back(kind, table_of(solved(**WAVES[kind]), start=-np.pi, rows=400).round(5))


@pytest.mark.parametrize("kind", ["gravity side", "capillary side"])
@pytest.mark.parametrize(
    "form",
    [
        lambda wave: table_of(wave, start=1.3, noise=0.003),
        lambda wave: table_of(wave)[:-1] * 37 + [5, 100],
        lambda wave: table_of(wave, turns=3),
        lambda wave: wave.eta,
    ],
    ids=["noisy", "other unit and datum", "three periods", "column"],
)
def test_the_table_picks_among_waves_of_one_height(kind, form):
    assert_leads_back(kind, form(solved(**WAVES[kind])))


def test_half_a_period_is_mirrored():
    assert_leads_back("stokes", table_of(solved(**WAVES["stokes"]), turns=0.5))


@pytest.mark.parametrize("keywords", [{"steepness": 0.7, "gravity": 0}, WAVES["by its period"]])
def test_an_export_leads_back_even_if_it_overhangs(keywords):
    petscwave.export(wave := solved(**keywords), "w.csv")
    assert petscwave.solve(**keywords, guess="w.csv").speed == pytest.approx(wave.speed, rel=1e-9)


@pytest.mark.parametrize(("bond", "before", "after"), [(0.75, 0.03, 0.033), (0, 0.128, 0.131)])
def test_a_table_of_unequal_crests_gives_the_wave_of_that_multiple(bond, before, after):
    parent = petscwave.follow(solved(steepness=before, bond=bond), "steepness", after, forks=2)
    fork = next(wave for wave in parent if wave.event == "fork")
    wave = petscwave.follow(fork, "steepness", after, switch=True)[-1]
    petscwave.export(wave, "w.csv")
    for guess in ("w.csv", table_of(wave, turns=2, start=1, rows=900).round(5)):
        found = petscwave.solve(steepness=after, bond=bond, guess=guess)
        assert found.summary()["periodic"]["multiple"] == 2
        assert found.speed == pytest.approx(wave.speed, rel=1e-9)
    if not bond:  # in SI units the wavelength is that of the whole wave; here k = 1/m
        in_si = {"height": 2 * np.pi * after, "wavelength": 4 * np.pi, "depth": np.inf}
        found = petscwave.solve(**in_si, guess=table_of(wave, turns=2, rows=900))
        assert found.speed == pytest.approx(wave.speed, rel=1e-9)


def test_an_export_keeps_its_multiple_when_another_harmonic_is_the_strongest():
    (fork,) = petscwave.follow(
        solved(steepness=0.005, bond=0.67, kd=2, shear=0.2), "bond", 0.7, forks=2
    ).events
    wave = petscwave.follow(fork, "steepness", 0.02, switch=True)[-1]
    assert np.abs(np.fft.rfft(wave.eta))[1:].argmax() + 1 != 2
    petscwave.export(wave, "w.csv")
    found = petscwave.solve(steepness=0.02, kd=2, shear=0.2, bond=wave.bond, guess="w.csv")
    assert found.summary()["periodic"]["multiple"] == 2
    assert found.speed == pytest.approx(wave.speed, rel=1e-9)


def test_the_branch_of_the_table_is_followed_to_another_height():
    other = solved(**WAVES["capillary side"])
    found = petscwave.solve(steepness=0.03, bond=0.49, guess=table_of(other))
    assert found.speed == pytest.approx(petscwave.follow(other, "steepness", 0.03)[-1].speed, 1e-9)


def test_a_wave_unlike_its_guess_is_noted_or_refused():
    x = np.linspace(0, 2 * np.pi, 65)
    found = petscwave.solve(steepness=0.05, guess=[x, 0.05 * np.pi * np.cos(x)])
    assert "differs from the guess by 4%" in found.summary()["note"]
    error = failure(steepness=0.05, guess=[x, 0.1 * np.cos(x) + 0.1 * np.cos(5 * x) * 0.57])
    assert "differs from the guess" in str(error) and error.wave.nearest.status == "converged"


@pytest.mark.parametrize(
    ("turns", "more", "message"), [(0.7, {}, "do not join"), (1, {"wilton": "gravity"}, "only one")]
)
def test_guesses_that_cannot_be_used(turns, more, message):
    with pytest.raises(petscwave.InputError, match=message):
        petscwave.solve(**WILTON, **more, guess=table_of(solved(steepness=0.1), turns))


def measured(wave, periods, scale=1.0, unequal=0.004):
    """Several periods, whose crests differ by about this share, and which lean a little."""
    x, eta = table_of(wave, turns=periods, rows=60 * periods + 1).T
    eta = eta * (1 + unequal * np.cos(x / periods + 1) + unequal * np.sin(x))
    return np.c_[x, eta] * scale


@pytest.mark.parametrize(("periods", "unequal"), [(2, 0.004), (3, 0.05), (12, 0.01)])
@pytest.mark.parametrize("kind", ["stokes", "cnoidal", "by its period", "sheared", "gravity side"])
def test_nearly_equal_crests_mean_the_ordinary_wave(kind, periods, unequal):
    named = {name: value for name, value in WAVES[kind].items() if name != "wilton"}
    true = solved(**WAVES[kind])
    found = petscwave.solve(**named, guess=measured(true, periods, 0.37, unequal))
    assert found.speed == pytest.approx(true.speed, rel=1e-8)
    assert found.summary()["periodic"]["multiple"] == 1
    assert f"taken for {periods} periods" in found.summary()["note"]


@pytest.mark.parametrize("periods", [2, 3])
def test_they_do_so_even_where_a_wave_of_unequal_crests_exists(periods):
    true = solved(steepness=0.131)
    found = petscwave.solve(steepness=0.131, guess=measured(true, periods, unequal=0.03))
    assert found.speed == pytest.approx(true.speed, rel=1e-8)


@pytest.mark.parametrize("stretch", [1e-9, 1e-3, 100, 1e6])
@pytest.mark.parametrize("kind", ["stokes", "by its period", "sheared", "capillary"])
def test_columns_in_different_units_give_the_wave_and_a_note(kind, stretch):
    true = solved(**WAVES[kind])
    found = petscwave.solve(**WAVES[kind], guess=table_of(true) * [1, stretch])
    assert found.speed == pytest.approx(true.speed, rel=1e-8)
    assert "lengths in one unit" in found.summary()["note"]
