import numpy as np
import pytest
from branches import followed
from support import solved

import petscwave
from petscwave.linear_stability.along_branch.threshold import Change, locate


def changes_on(start, vary, to, floquet=None):
    branch = petscwave.follow(solved(**start), vary, to, stability=True, floquet=floquet)
    assert all(wave.stability for wave in branch)
    return branch, [wave.summary() for wave in branch.events if wave.event == "stability_change"]


@pytest.mark.parametrize("power", [0.5, 1])
@pytest.mark.parametrize(
    ("side", "place"), [(-1, 0.3), (1, 0.3), (1, 0.99), (1, -5e-9), (-1, 0.01)]
)
def test_a_threshold_is_found_from_rates_that_are_well_above_it(power, side, place):
    def meter(position):
        beyond = max(side * (position - place), 0) / 20
        rate = beyond**power * (1 + beyond)
        return [rate] * (rate > 1e-4), 2e-3

    found = locate(Change(meter, 0, side > 0), lambda position: position, 0.0, 1.0)
    assert found == pytest.approx(place, abs=1e-5)


def test_a_rate_that_jumps_is_no_threshold():
    change = Change(lambda position: ([1.0] * (position > 0.3), 1e-3), 0, True)
    assert locate(change, lambda position: position, 0.0, 1.0) is None


def test_a_solitary_wave_loses_its_stability_at_the_maximum_of_its_energy():
    branch, (change,) = changes_on({"amplitude": 0.779, "grid": "mapped"}, "amplitude", 0.783)
    assert change["eta_centre"] == pytest.approx(0.7806558, abs=2e-6)
    assert (branch[0].stability.verdict, branch[-1].stability.verdict) == ("stable", "unstable")


def test_a_deep_depression_loses_it_at_the_extremum_of_its_energy():
    _, (change,) = changes_on({"froude": 0.332, "bond": 0.5}, "froude", 0.324)
    steps = np.array([-2e-3, -1e-3, 0, 1e-3, 2e-3])
    waves = [petscwave.solve(froude=change["froude"] + step, bond=0.5) for step in steps]
    parts = [wave.summary()["integrals"] for wave in waves]
    energy = [sum(value for key, value in part.items() if "energy" in key) for part in parts]
    *_, bend, slope, _ = np.polyfit(steps, energy, 4)
    assert abs(slope / (2 * bend)) < 1e-5


def test_a_stokes_wave_loses_it_to_its_own_period_at_the_maximum_of_its_energy():
    _, (change,) = changes_on({"steepness": 0.136}, "steepness", 0.137, floquet=0)
    assert change["periodic"]["steepness"] == pytest.approx(0.1366035, abs=2e-7)


def test_a_scan_along_a_branch_sees_period_doubling():
    _, (change,) = changes_on({"steepness": 0.1285}, "steepness", 0.1293)
    assert change["periodic"]["steepness"] == pytest.approx(0.1289031, abs=2e-7)


def test_modulations_cease_to_grow_in_shallow_water_though_other_modes_still_do():
    branch, (change,) = changes_on({"steepness": 0.003, "kd": 1.375}, "kd", 1.35)
    assert change["periodic"]["kd"] == pytest.approx(1.36278, abs=3e-4)
    assert branch[-1].stability.verdict == "unstable"


def test_a_change_of_stability_at_a_fork_is_one_wave():
    """Waves of two lengths fork off where a disturbance of that period starts to grow."""
    start = solved(steepness=0.03, bond=0.75)
    (fork,) = petscwave.follow(start, "steepness", 0.032, forks=2, floquet=0.5).events
    assert fork.event == "fork" and "stability changes here too" in fork.summary()["note"]


@pytest.mark.parametrize("multiple", [2, 3])
def test_stability_changes_neither_the_steps_nor_the_end_of_a_switched_branch(multiple):
    forks = petscwave.follow(solved(steepness=0.08, bond=0.6), "steepness", 0.087, forks=3).events
    fork = next(wave for wave in forks if wave.summary()["fork"]["multiple"] == multiple)
    plain, watched = (
        followed(fork, "steepness", 0.1, switch=True, max_steps=4, **how)
        for how in ({}, {"floquet": 0})
    )
    assert plain.reason == watched.reason and all(wave.stability for wave in watched)
    kept = [watched[0], *(wave for wave in watched[1:] if wave.event != "stability_change")]
    assert [wave.froude for wave in kept] == [wave.froude for wave in plain]
