import numpy as np
import pytest
from reference import DAMPED, DEPRESSIONS, GRAVITY, GRAVITY_FOLD, SMALLEST_TAIL
from support import KINDS, LM, MERCURY, centre, euler_defect, solved

import petscwave


def ended(wave, **keywords):
    with pytest.raises(petscwave.BranchError) as caught:
        petscwave.follow(wave, **keywords)
    assert all(point.status == "converged" for point in caught.value.branch)
    return caught.value.branch


def tails(branch):
    return np.array([wave.summary()["far_field"]["tail_amplitude"] for wave in branch])


@pytest.mark.parametrize("stepping", ["auto", "arclength", "natural"])
def test_a_branch_lands_exactly_on_a_known_wave(stepping):
    branch = petscwave.follow(
        solved(froude=0.9, bond=0.5), vary="froude", to=0.3, stepping=stepping
    )
    assert (branch[0].froude, branch[-1].froude, branch.reason, branch.events) == (
        0.9,
        0.3,
        None,
        (),
    )
    assert centre(branch[-1]) == pytest.approx(DEPRESSIONS[1][2], abs=1e-10)
    assert np.all(np.diff([wave.froude for wave in branch]) < 0)
    assert max(map(euler_defect, branch)) < 1e-9


@pytest.mark.parametrize(
    "options", [{"snes_type": "newtontr"}, LM, {"ksp_type": "minres"}], ids=str
)
def test_the_bordered_system_goes_through_the_chosen_solver(options):
    start = solved(froude=0.93, bond=0.4)
    branch = petscwave.follow(
        start, vary="bond", to=0.25, stepping="arclength", petsc_options=options
    )
    assert centre(branch[-1]) == pytest.approx(DAMPED[3][2], abs=1e-10)
    assert branch[3].summary()["solver"]["snes_type"] == options.get("snes_type", "python")


def test_the_fold_of_gravity_waves_is_located():
    branch = petscwave.follow(solved(froude=1.25), vary="amplitude", to=0.8)
    (fold,) = branch.events
    assert fold.event == "fold"
    assert fold.froude == pytest.approx(GRAVITY_FOLD["froude"], rel=0, abs=1e-7)
    assert centre(fold) == pytest.approx(GRAVITY_FOLD["eta_centre"], abs=1e-4)
    assert centre(branch[-1]) == pytest.approx(0.8, rel=0, abs=1e-13)
    assert np.all(np.diff([centre(wave) for wave in branch]) > 0)


def test_a_target_just_short_of_the_fold_is_met_before_it():
    branch = petscwave.follow(solved(froude=1.28), vary="froude", to=GRAVITY[3][0])
    assert centre(branch[-1]) == pytest.approx(0.79, abs=1e-10)
    assert not branch.events


def test_the_papers_route_there_and_back():
    there = petscwave.follow(solved(froude=1.1), vary="bond", to=0.25)
    assert there[-1].bond == 0.25
    assert all(wave.summary()["humps"] == 1 for wave in there)
    assert np.abs(np.diff([centre(wave) for wave in there])).max() < 0.005
    smallest = solved(**KINDS["generalised"], smallest_tail=True)
    assert tails(there)[-1] == pytest.approx(tails([smallest])[0], rel=1e-3)
    back = petscwave.follow(there[-1], vary="bond", to=0)
    assert centre(back[-1]) == pytest.approx(GRAVITY[0][1], abs=1e-11)


def test_a_moving_box_marks_the_waves_whose_tail_was_not_made_least():
    branch = petscwave.follow(solved(froude=1.1, bond=0.05), vary="bond", to=0.12)
    marks = [wave.summary()["smallest_tail"] for wave in branch]
    assert marks[0] is False and marks[-1] is True
    marked = [wave for wave, mark in zip(branch, marks, strict=True) if mark]
    least = [petscwave.solve(guess=wave, smallest_tail=True) for wave in marked]
    assert tails(marked) == pytest.approx(tails(least), rel=1e-3)
    petscwave.save("branch.h5", branch)
    stored = petscwave.load("branch.h5").values()
    assert [wave.summary()["smallest_tail"] for wave in stored] == marks
    onward = petscwave.follow(branch[-1], vary="bond", to=0.121)
    assert onward[0].summary()["smallest_tail"] is True
    held = petscwave.follow(branch[-1], vary="bond", to=0.1201, half_length=branch[-1].half_length)
    assert held[-1].summary()["smallest_tail"] is None


def test_a_generalised_branch_in_amplitude():
    branch = petscwave.follow(solved(froude=1.05, bond=0.15), vary="amplitude", to=0.2)
    assert centre(branch[-1]) == pytest.approx(0.2, abs=1e-13)


def test_along_the_box_the_tail_is_continuous_and_its_minimum_is_located():
    start = solved(froude=1.1, bond=0.15, smallest_tail=True)
    longer = petscwave.follow(start, vary="half_length", to=start.half_length + 0.2)[-1]
    branch = ended(longer, vary="half-length", to=start.half_length - 1, max_steps=25)
    minimum, fold = branch.events
    assert (minimum.event, fold.event) == ("tail_minimum", "fold")
    assert tails([minimum])[0] == pytest.approx(SMALLEST_TAIL, abs=2e-6)
    assert tails([minimum])[0] == tails(branch).min()
    assert fold.half_length == min(wave.half_length for wave in branch)
    assert np.abs(np.diff(np.log(tails(branch)))).max() < 0.4
    assert "max_steps" in branch.reason


def test_natural_steps_stop_at_a_fold():
    start = solved(froude=1.1, bond=0.15, smallest_tail=True)
    branch = ended(start, vary="half_length", to=start.half_length - 1, stepping="natural")
    assert np.all(np.diff([wave.half_length for wave in branch]) < 0)


def test_a_held_box_and_grid_stay_and_the_step_is_bounded():
    start = solved(**KINDS["depression"])
    branch = petscwave.follow(start, vary="bond", to=0.5, half_length=25, points=640, step=0.004)
    assert {(wave.half_length, wave.points) for wave in branch} == {(25, 640)}
    assert np.diff([wave.bond for wave in branch]).max() <= 0.004 + 1e-12


def test_a_free_box_grows_with_the_wave():
    branch = petscwave.follow(solved(froude=1.1), vary="froude", to=1.003)
    assert branch[-1].half_length > 4 * branch[0].half_length
    assert centre(branch[-1]) == pytest.approx(centre(solved(froude=1.003)), abs=1e-12)


def test_a_branch_that_ends_early_keeps_its_points_and_says_why():
    fading = ended(solved(froude=0.99, bond=0.5), vary="froude", to=1.05)
    assert "fades" in fading.reason
    assert 0.999 < fading[-1].froude < 1
    coarse = {"points": 1024, "grid": "uniform"}
    assert "too few" in ended(solved(froude=1.1), vary="froude", to=1.29, **coarse).reason


def test_an_asymmetric_wave_stays_so():
    branch = petscwave.follow(solved(**KINDS["generalised"], humps="-5,0,7"), vary="bond", to=0.251)
    assert branch[-1].summary()["asymmetry"] > 0.1


def test_a_branch_in_si_units():
    branch = petscwave.follow(solved(**MERCURY), vary="speed", to=0.11)
    assert branch[-1].si.speed == pytest.approx(0.11)


def test_a_branch_that_is_already_there_and_bad_routes():
    wave = solved(froude=1.1)
    assert len(petscwave.follow(wave, vary="froude", to=1.1)) == 1
    for route, message in (
        ({"vary": "frode", "to": 1.2}, "Did you mean 'froude'"),
        ({"vary": "bond", "to": -1}, "out of range"),
        ({"vary": "speed", "to": 3}, "SI units"),
    ):
        with pytest.raises(petscwave.InputError, match=message):
            petscwave.follow(wave, **route)


def test_a_branch_in_amplitude_keeps_a_lopsided_wave_on_its_crest():
    start = solved(froude=1.1, bond=0.25, humps="-5,0,7")
    branch = petscwave.follow(start, "amplitude", 0.15)
    assert centre(branch[-1]) == pytest.approx(0.15, abs=1e-12)
    assert branch[-1].summary()["asymmetry"] > 0.01
    assert max(abs(wave.slope(0)) for wave in branch) < 1e-9
