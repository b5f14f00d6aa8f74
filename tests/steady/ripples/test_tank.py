"""High waves with a little tension, and what is said where none is found."""

import numpy as np
import pytest
from support import ROOT, centre, cli, euler_defect, failure, solved, strict_json

import petscwave
from petscwave.base.progress import reporting_to
from petscwave.engine import runtime
from petscwave.model.fluid import Fluid
from petscwave.problem.solver import NonlinearSolver
from petscwave.request.records import Request
from petscwave.results.wave import checks_of
from petscwave.steady.ripples.phase import steepness_of
from petscwave.steady.ripples.valley import TailValley, crest_ripple, on_rough_grid
from petscwave.steady.solitary.many_humps import ManyHumps
from petscwave.steady.solitary.one_hump import OneHump


def in_water(depth, share):
    return {"depth": depth, "height": share * depth, "surface_tension": 0.072}


@pytest.fixture
def survey(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    return pytest.importorskip("solitary_survey")


@pytest.mark.parametrize(
    ("depth", "share"),
    [(0.0054, 0.748), (0.01, 0.6), (0.01, 0.7), (0.02, 0.66), (0.03, 0.69), (0.05, 0.7), (1, 0.8)],
)
def test_tank_waves(depth, share):
    wave = solved(**in_water(depth, share))
    assert centre(wave) == pytest.approx(share, abs=1e-12)
    assert wave.summary()["humps"] == 1
    assert euler_defect(wave) < 1e-7


def test_steep_ripples_take_few_products_and_end_on_the_least_tail():
    wave = solved(**in_water(0.02, 0.7))
    assert centre(wave) == pytest.approx(0.7, abs=1e-12)
    assert euler_defect(wave) < 1e-7
    assert wave.summary()["solver"]["jacobian_products"] < 2000
    state = checks_of(wave).state
    with runtime.options_in_force({}), NonlinearSolver(1e-12) as solver:
        valley = TailValley(solver)
        rough = on_rough_grid(state.with_surface(state.surface.resampled(8192)))
        tails = []
        for change in (-3e-3, 0, 3e-3):  # a shift of the tail by 0.3 radians
            beside = valley.roughly(rough, "amplitude", 0.7, crest_ripple(rough) + change)
            tails.append(steepness_of(beside))
    assert tails[0] > tails[1] < tails[2]


def test_height_and_speed_name_waves_of_one_valley():
    by_height = solved(**in_water(0.02, 0.66))
    by_speed = solved(froude=by_height.froude, bond=by_height.bond)
    tails = [wave.summary()["far_field"]["tail_amplitude"] for wave in (by_height, by_speed)]
    assert tails[1] == pytest.approx(tails[0], 0.1)
    assert centre(by_speed) == pytest.approx(0.66, abs=2 * tails[0])


def test_a_tail_at_rounding_does_not_stop_a_branch():
    start = solved(amplitude=0.66, bond=0.00293678)
    last = petscwave.follow(start, "amplitude", 0.7)[-1]
    assert last.froude == pytest.approx(solved(amplitude=0.7, bond=0.00293678).froude, abs=1e-8)


def test_a_branch_ends_where_the_ripples_of_its_tail_touch():
    lines = []
    with reporting_to(lines.append):
        error = failure(froude=1.6, bond=0.2)
    assert error.wave.summary()["outcome"] == "branch_ends"
    assert "there is none on this branch" in str(error)
    assert error.nearest.status == "converged"
    assert error.nearest.summary()["steepest_angle"] > 90
    assert sum("least tail" in line for line in lines) > 5


def test_a_wave_beyond_our_means_is_not_said_not_to_exist():
    result = cli("solve --depth 1 --height 0.83 --surface-tension 0.072 --json", status=3)
    summary = strict_json(result)
    assert summary["outcome"] == "not_found"
    assert summary["nearest"]["status"] == "converged"
    assert "one may exist" in result.stderr
    assert "leave out the tension" in result.stderr


def test_a_long_smooth_branch_is_not_taken_to_turn_back():
    """At a large Bo the depression is Korteweg–de Vries's, and steps along it grow fast."""
    try:
        wave = petscwave.solve(froude=0.01, bond=50)
    except petscwave.SolveError as error:
        wave = error.nearest
    assert wave.froude < 0.05


def test_a_packet_of_elevation_far_from_its_birth():
    wave = solved(froude=0.85, bond=0.3, humps="0:-1")
    assert centre(wave) > 0
    assert wave.eta.min() == pytest.approx(centre(solved(froude=0.85, bond=0.3)), 0.01)


def test_random_requests_end_in_the_wave_asked_for_or_a_true_end(survey):
    for group, keywords in survey.sample(seed=3, rounds=2):
        if group in ("fast generalised", "tank, by height", "tank, by speed"):
            continue
        try:
            assert survey.is_genuine(petscwave.solve(**keywords), keywords), keywords
        except petscwave.SolveError as error:
            assert survey.has_ended(error.nearest, str(error), keywords), keywords


def test_the_judge_refuses_other_waves_and_false_ends(survey):
    damped = {"froude": 0.83, "bond": 0.15}
    assert survey.is_genuine(solved(**damped), damped)
    assert not survey.is_genuine(solved(**damped), damped | {"froude": 0.831})
    assert not survey.is_genuine(solved(**damped, humps="0:-1"), damped)
    assert not survey.is_genuine(solved(**damped, humps="-12,0,12"), damped)
    assert not survey.is_genuine(solved(**damped, tol=1e-4), damped)
    for claim in ("turns back", "touches itself"):
        assert not survey.has_ended(solved(**damped), claim, damped | {"froude": 0.5})


@pytest.mark.parametrize("named", [{"amplitude": 0.3}, {"amplitude": -0.3, "bond": 0.4}])
def test_a_lopsided_guess_has_its_height_held_at_the_crest(named):
    x = np.linspace(-25, 25, 501)
    width = np.where(x > 0, 3.5, 1.2)
    guess = np.c_[x, named["amplitude"] / np.cosh(x / width) ** 2]
    wave = petscwave.solve(**named, guess=guess)
    assert wave.froude == pytest.approx(solved(**named).froude, abs=1e-11)
    higher = 1.2 * named["amplitude"]
    last = petscwave.follow(wave, "amplitude", higher)[-1]
    assert last.froude == pytest.approx(solved(**named | {"amplitude": higher}).froude, abs=1e-11)


def test_humps_of_other_signs_are_objected_to():
    troughs = checks_of(solved(froude=0.83, bond=0.15, humps="-9,9"))
    one = OneHump(Request(0.83, None, Fluid(0.15)))
    assert ManyHumps(one, ((-9, 1), (9, 1))).objection(troughs) is None
    assert "other signs" in ManyHumps(one, ((-9, -1), (9, 1))).objection(troughs)


def test_lopsided_scales_that_end_symmetric_are_noted(tmp_path):
    path = tmp_path / "pair.h5"
    result = cli("solve --froude 0.83 --bond 0.15 --humps -8:0.7,8 -o", path)
    assert "this wave is symmetric" in result.stdout
    assert "this wave is symmetric" in cli("show", path).stdout
    assert solved(froude=0.83, bond=0.15, humps="-8,8").summary()["note"] is None
