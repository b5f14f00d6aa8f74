import re

import numpy as np
import pytest
import reference
from support import KINDS, centre, euler_defect, failure, solved

import petscwave
from petscwave.cli.printing.report import describe_wave
from petscwave.model.fluid import Fluid
from petscwave.model.theory.dispersion import slowest_wave
from petscwave.steady.solitary import box_family


@pytest.mark.parametrize("row", reference.GRAVITY, ids=lambda row: str(row[0]))
def test_gravity_waves_by_speed_and_by_amplitude(row):
    froude, height, *integrals = row
    for wave in (solved(froude=froude), solved(amplitude=height)):
        summary = wave.summary()
        found = [summary["integrals"][name] for name in reference.GRAVITY_INTEGRALS]
        assert [wave.froude, centre(wave), *found] == pytest.approx(
            [froude, height, *integrals], rel=0, abs=1e-11
        )
        assert (wave.kind, summary["humps"]) == ("classical", 1)


@pytest.mark.parametrize(("froude", "bond", "height"), reference.DEPRESSIONS + reference.DAMPED)
def test_depressions_and_damped_waves(froude, bond, height):
    assert centre(solved(froude=froude, bond=bond)) == pytest.approx(height, rel=0, abs=1e-10)
    assert solved(amplitude=height, bond=bond).froude == pytest.approx(froude, rel=0, abs=1e-9)


def test_the_integrals_of_the_papers_depression():
    integrals = solved(**KINDS["depression"]).summary()["integrals"]
    for name, value in reference.FIRST_DEPRESSION_INTEGRALS.items():
        assert integrals[name] == pytest.approx(value, rel=0, abs=1e-10)


@pytest.mark.parametrize(
    ("froude", "bond"), [*(row[:2] for row in reference.DEPRESSIONS), (0.79, 0.2)]
)
def test_a_wave_is_called_damped_exactly_if_it_overshoots(froude, bond):
    wave = solved(froude=froude, bond=bond)
    assert wave.kind == ("damped" if wave.eta.max() > 1e-10 else "classical")


@pytest.mark.parametrize("own_guess", [True, False])
@pytest.mark.parametrize(("length", "height", "c_squared", "far_field", "printed"), reference.BOXES)
def test_the_box_study(length, height, c_squared, far_field, printed, own_guess):
    alpha = length * (2 * np.arange(1, 1025) / 1024 - 1)
    np.savetxt(
        "g.csv", np.c_[alpha, 0.21 / np.cosh(0.36 * alpha) ** 2], delimiter=",", header="alpha,eta"
    )
    guess = "g.csv" if own_guess else None
    summary = petscwave.solve(
        froude=1.1, bond=0.25, half_length=length, points=1024, guess=guess
    ).summary()
    far = summary["far_field"]
    assert (summary["half_length"], summary["points"], summary["humps"]) == (length, 1024, 1)
    assert summary["eta_centre"] == pytest.approx(height, rel=0, abs=1e-9)
    found = [summary["c_squared"], *(far[key] for key in reference.BOX_FAR_FIELD)]
    assert found == pytest.approx([c_squared, *far_field], rel=0, abs=2e-6)
    assert (far["depth"], far["froude_paper"], far["bond"]) == pytest.approx(
        printed, rel=0, abs=5e-5
    )


@pytest.mark.parametrize("froude", [1.03, 1.06, 1.1, 1.15])
@pytest.mark.parametrize("bond", [0.05, 0.1, 0.15, 0.2, 0.25, 0.3])
def test_generalised_waves_from_a_cold_start(froude, bond):
    wave = solved(froude=froude, bond=bond)
    assert (wave.kind, wave.summary()["humps"]) == ("generalised", 1)
    assert euler_defect(wave) < 1e-9
    assert centre(wave) > 0.4 * (froude**2 - 1)


def test_random_waves_solve_eulers_equations_and_keep_the_identity():
    uniform = np.random.default_rng(5).uniform
    for _ in range(25):
        bond = uniform(0.1, 0.8)
        wave = petscwave.solve(froude=uniform(0.7, 0.995) * slowest_wave(Fluid(bond))[1], bond=bond)
        values = wave.summary()["integrals"]
        energies = 3 * values["potential_energy"] + values["capillary_energy"]
        assert (wave.froude**2 - 1) * values["mass"] == pytest.approx(energies, rel=1e-9)
        assert euler_defect(wave) < 1e-9
        assert centre(wave) == pytest.approx(wave.eta.min())


def test_a_tiny_gravity_wave_follows_the_series_in_its_height():
    a = centre(solved(froude=1.001))  # Fr² as the classical series in the height
    assert 1 + a - a**2 / 20 - 3 * a**3 / 70 == pytest.approx(1.001**2, rel=0, abs=1e-12)


@pytest.mark.parametrize(
    "keywords",
    [
        {"amplitude": 0.8},
        {"froude": 1.29421},
        {"froude": 0.3, "bond": 0.34},
        {"froude": 0.999, "bond": 1 / 3},
        {"froude": 0.995 * reference.LEAST_PHASE_SPEED[0.1], "bond": 0.1},
        {"froude": 0.9995 * reference.LEAST_PHASE_SPEED[0.3], "bond": 0.3},
        {"froude": 0.5, "bond": 0.05},
        {"froude": 1.1, "bond": 0.333},
        {"froude": 1.1, "bond": 1e-5},
        {"amplitude": 0.2, "bond": 0.2},
    ],
    ids=str,
)
def test_the_edges(keywords):
    wave = solved(**keywords)
    assert euler_defect(wave) < 1e-8
    assert abs(centre(wave)) > 0.8 * np.abs(wave.eta).max()
    assert centre(wave) == pytest.approx(keywords.get("amplitude", centre(wave)), abs=1e-13)


def test_of_the_two_waves_at_one_speed_the_lower_is_given():
    assert centre(solved(froude=solved(amplitude=0.8).froude)) < 0.7959


def test_the_same_call_gives_the_same_wave():
    first, second = (petscwave.solve(froude=1.13, bond=0.17) for _ in range(2))
    assert np.array_equal(first.eta, second.eta)


@pytest.mark.parametrize("points", [500, 514, 1026])
def test_any_even_grid_is_held(points):
    wave = solved(**KINDS["depression"], half_length=25, points=points)
    assert (wave.points, wave.half_length) == (points, 25)
    assert centre(wave) == pytest.approx(reference.DEPRESSIONS[0][2], abs=1e-10)


def test_no_grid_too_coarse_and_no_box_too_short_gives_a_wrong_wave():
    outcomes = set()
    for held in [{"points": n} for n in range(32, 400, 24)] + [
        {"half_length": n} for n in range(2, 14)
    ]:
        try:
            wave = petscwave.solve(**KINDS["depression"], **held)
            assert centre(wave) == pytest.approx(reference.DEPRESSIONS[0][2], abs=1e-10)
        except petscwave.SolveError as error:
            wave = error.wave
        outcomes.add(wave.status)
    assert outcomes >= {"converged", "under_resolved"}


def test_a_held_box_without_a_wave_names_one_that_has_it():
    error = failure(**KINDS["generalised"], half_length=6)
    nearby = float(re.search(r"nearby half-length ([\d.]+) has", str(error))[1])
    assert error.wave.half_length == 6
    assert solved(**KINDS["generalised"], half_length=nearby).summary()["humps"] == 1


def test_every_box_over_a_period_of_the_tail_has_a_wave():
    for length in np.linspace(30, 30.45, 6):
        wave = petscwave.solve(froude=1.1, bond=0.15, half_length=length)
        assert (wave.half_length, wave.summary()["humps"]) == (length, 1)


@pytest.mark.parametrize("bond", [0.05, 0.25])
def test_a_long_box(bond):
    wave = solved(froude=1.1, bond=bond, half_length=2000)
    assert (wave.half_length, wave.summary()["humps"]) == (2000, 1)
    assert euler_defect(wave) < 1e-9


def test_the_smallest_tail_does_not_depend_on_the_box():
    waves = [solved(froude=1.1, bond=0.15, smallest_tail=True, half_length=n) for n in (None, 45)]
    assert waves[1].half_length == pytest.approx(45, abs=0.25)
    assert centre(waves[0]) == pytest.approx(centre(waves[1]), abs=1e-7)
    for wave in waves:
        assert wave.summary()["far_field"]["tail_amplitude"] == pytest.approx(
            reference.SMALLEST_TAIL, abs=2e-6
        )


def test_the_smallest_tail_does_not_depend_on_the_start():
    two_crests = solved(**KINDS["generalised"], half_length=30.11)
    waves = [
        petscwave.solve(**KINDS["generalised"], smallest_tail=True, guess=g)
        for g in (None, two_crests)
    ]
    assert centre(waves[0]) == pytest.approx(centre(waves[1]), abs=1e-6)


def test_the_smallest_tail_is_found_from_a_start_whose_ripples_count_as_humps():
    start = solved(froude=1.1, bond=0.15, smallest_tail=True)
    with pytest.raises(petscwave.BranchError) as ended:
        petscwave.follow(start, vary="half_length", to=20, max_steps=20)
    rippled = next(wave for wave in ended.value.branch if wave.summary()["humps"] > 1)
    found = petscwave.solve(guess=rippled, smallest_tail=True)
    assert centre(found) == pytest.approx(centre(start), abs=1e-6)


@pytest.mark.parametrize(
    "keywords",
    [
        {"bond": 0.045},
        {"bond": 0.0407},
        {"bond": 0.038, "tol": 1e-14},
        {"bond": 0.04, "half_length": 90},
    ],
)
def test_a_smallest_tail_near_the_noise_is_least_to_within_the_noise(keywords):
    wave = solved(froude=1.1, smallest_tail=True, **keywords)
    far, wavenumber = wave.summary()["far_field"], 1.1**2 / wave.bond
    assert wave.summary()["smallest_tail"] is True
    for phase in (-1, -0.3, 0.3, 1):
        box = {"half_length": wave.half_length + phase / wavenumber}
        other = petscwave.solve(guess=wave, **keywords | box).summary()["far_field"]
        bound = other["tail_amplitude"] or other["tail_noise"]
        assert far["tail_amplitude"] <= bound + far["tail_noise"]


def test_a_search_that_stops_short_of_the_smallest_tail_says_so(monkeypatch):
    start = solved(**KINDS["generalised"], half_length=30.11)
    assert start.summary()["smallest_tail"] is None
    monkeypatch.setattr(box_family, "MOST_STEPS", 1)
    summary = petscwave.solve(guess=start, smallest_tail=True).summary()
    assert summary["smallest_tail"] is False
    assert "not made least" in describe_wave(summary)


def test_where_the_surface_would_cross_itself_there_is_no_wave():
    assert "touches itself" in str(failure(froude=0.3, bond=0.2))


def test_a_flat_guess_is_not_reported_as_a_wave():
    assert failure(froude=1.1, half_length=40, guess=np.zeros(256)).wave.status == "flat"
