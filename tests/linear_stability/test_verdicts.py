import numpy as np
import pytest
from reference import GROWTH
from support import solved

import petscwave
from petscwave.engine import runtime
from petscwave.engine.eigenvalues import EigenSolver
from petscwave.linear_stability.confirmation import ModeConfirmer, Unconfirmed
from petscwave.linear_stability.discretisation import MOST_MODES, MOST_PROJECTED_MODES, finer_grids
from petscwave.linear_stability.kinds import discretise
from petscwave.model.linearised.eigenpair import Eigenpair
from petscwave.results.wave import checks_of, record_of

DEEP = {"depth": np.inf, "gravity": 1, "density": 1, "surface_tension": 1}


@pytest.mark.parametrize(("wave", "floquet", "growth", "frequency"), GROWTH)
def test_known_growth_rates(wave, floquet, growth, frequency):
    spectrum = petscwave.stability(solved(**wave), floquet=floquet)
    assert spectrum.verdict == "unstable"
    assert spectrum.growth_rate == pytest.approx(growth, rel=1e-4)
    assert spectrum.frequency == pytest.approx(frequency, rel=1e-4)
    assert spectrum.error < 1e-4 * growth
    assert spectrum.eigenvalues[0].real == spectrum.growth_rate

    # The listed partner −λ̄ is an eigenvalue too, by a solve of its own.
    mode, listed = record_of(spectrum.wave).stability.fastest, spectrum.eigenvalues
    discretisation, partner = discretise(checks_of(spectrum.wave)), listed[len(listed) // 2]
    operator = discretisation.linearised(discretisation.background.on(mode.grid), mode.exponent)
    pair = Eigenpair(operator, mode.eigenvalue, operator.from_nodes(mode.values))
    with runtime.options_in_force({}):
        found = ModeConfirmer(discretisation, EigenSolver()).partner(pair)
    assert found.value.real < 0 and found.residual < 1e-7
    assert abs(found.value - partner) < 1e-4 * growth


@pytest.mark.parametrize(
    ("wave", "floquet"),
    [
        ({"froude": 0.75, "bond": 0.4}, None),
        ({"froude": 0.75, "bond": 0.4, "humps": "-11,11"}, None),  # a double zero for each hump
        ({"froude": 0.83, "bond": 0.15}, None),
        ({"froude": 0.5, "bond": 100}, None),
        ({"froude": 1.001}, None),
        ({"froude": 1.15}, None),
        ({"amplitude": 0.78}, None),  # just below the energy's maximum
        ({"speed": 1.3, **DEEP}, None),
        ({"froude": 1.1, "bond": 0.25, "half_length": 20}, 0),
        ({"steepness": 0.03183098861837907}, 0.3),
        ({"steepness": 0.136}, 0),
    ],
)
def test_neither_the_split_zero_nor_the_top_modes_make_a_stable_wave_unstable(wave, floquet):
    spectrum = petscwave.stability(solved(**wave), floquet=floquet)
    assert (spectrum.verdict, spectrum.growth_rate, spectrum.modes) == ("stable", 0, ())
    assert 0 < spectrum.resolution < 5e-4


def test_a_second_mode_grows_beyond_the_minimum_of_the_energy():
    first, second = petscwave.stability(solved(amplitude=0.8305, grid="mapped")).modes
    assert first.eigenvalue.real > 0.8 and 0 < second.eigenvalue.real < 0.02


def test_a_deep_packet_of_elevation_grows_as_it_does_over_a_bed_far_down():
    deep = petscwave.stability(solved(speed=1.35, humps="0:-1", **DEEP))
    depth = 25
    over_a_bed = solved(froude=1.35 / depth**0.5, bond=depth**-2, humps="0:-1")
    growth = petscwave.stability(over_a_bed).growth_rate / depth**0.5
    assert deep.growth_rate == pytest.approx(growth, rel=0.02)


def test_growth_does_not_depend_on_where_the_wave_stands_or_on_its_grid():
    wave = solved(froude=0.92, bond=0.25, humps="0:-1")
    moved = petscwave.solve(guess=np.array([wave.alpha + 3.3, wave.eta]).T, froude=0.92, bond=0.25)
    rates = [petscwave.stability(one).growth_rate for one in (wave, moved)]
    assert rates[0] == pytest.approx(rates[1], rel=1e-5)
    grids = [solved(steepness=0.105, grid=grid) for grid in ("uniform", "mapped")]
    first, second = (petscwave.stability(one, floquet=0.49).eigenvalues[0] for one in grids)
    assert first == pytest.approx(second, abs=1e-9)


def test_floquet_exponents_repeat_and_mirror():
    wave = solved(steepness=0.05)
    plain, shifted, mirrored = (petscwave.stability(wave, floquet=mu) for mu in (0.2, 2.2, "4/5"))
    assert (shifted.floquet, mirrored.floquet) == (2.2, 0.8)
    assert shifted.eigenvalues == pytest.approx(plain.eigenvalues, abs=1e-11)
    assert mirrored.eigenvalues == pytest.approx(plain.eigenvalues.conj(), abs=1e-11)


def test_a_bound_pair_of_packets_owns_up_to_its_mode_of_negative_energy():
    spectrum = petscwave.stability(solved(froude=0.83, bond=0.15, humps="-3.2,3.2"))
    assert spectrum.verdict == "stable" and "negative energy" in spectrum.reason


def test_a_roughly_solved_wave_is_undecided():
    spectrum = petscwave.stability(solved(froude=1.2, tol=1e-6))
    assert (spectrum.verdict, spectrum.growth_rate) == ("undecided", None)
    assert "lower tol" in spectrum.reason


def test_a_wave_too_large_to_search_is_not_called_stable(monkeypatch):
    monkeypatch.setitem(MOST_MODES, "real", 100)
    monkeypatch.setitem(MOST_PROJECTED_MODES, "parity", 100)
    spectrum = petscwave.stability(solved(froude=1.1, bond=0.25, half_length=20), floquet=0)
    assert spectrum.verdict == "undecided" and "longest 100" in spectrum.reason


@pytest.mark.parametrize("floquet", [0.45, -0.45])
def test_a_wave_too_large_for_a_dense_spectrum_is_projected_at_one_exponent(floquet, monkeypatch):
    wave = solved(froude=1.1, bond=0.25, half_length=20)
    dense = petscwave.stability(wave, floquet=floquet)
    monkeypatch.setitem(MOST_MODES, "real", 100)
    projected = petscwave.stability(wave, floquet=floquet)
    assert (projected.verdict, projected.reason) == ("unstable", None)
    assert projected.eigenvalues == pytest.approx(dense.eigenvalues, abs=1e-10)


def test_a_wave_with_two_crests_is_not_moved_to_a_grid_that_resolves_only_one():
    branch = petscwave.follow(solved(steepness=0.128), "steepness", 0.1295, forks=2)
    fork = next(wave for wave in branch if wave.event == "fork")
    wave = petscwave.follow(fork, "steepness", 0.13, switch=True)[-1]
    assert discretise(checks_of(wave)).background.grid.name == "uniform"


def test_a_scan_that_is_cut_short_says_where_it_looked(monkeypatch):
    monkeypatch.setitem(MOST_MODES, "real", 20)
    monkeypatch.setitem(MOST_PROJECTED_MODES, "real", 20)
    assert "at floquet 0.25 and 0.5 alone" in petscwave.stability(solved(steepness=0.1)).reason


def test_slow_growth_past_a_threshold_is_confirmed_without_chasing_rounding():
    spectrum = petscwave.stability(solved(amplitude=0.7807, grid="mapped"))
    # The growth rate rises linearly from the energy's maximum, and is 9.65e-4 at 0.781.
    expected = 9.65e-4 * (0.7807 - 0.7806558) / (0.781 - 0.7806558)
    assert spectrum.growth_rate == pytest.approx(expected, rel=1e-2)
    assert len(spectrum.modes[0].alpha) < 1500


def test_a_crest_grid_is_not_refined_beyond_what_its_dense_matrix_allows():
    crest, uniform = (
        checks_of(solved(steepness=0.1, grid=grid)).state.surface.grid.resized(2048)
        for grid in ("mapped", "uniform")
    )
    assert [grid.points for grid in finer_grids(crest, 5)] == [2880]
    assert len(list(finer_grids(uniform, 5))) == 5


def test_a_growing_mode_of_the_grid_is_not_confirmed():
    discretisation = discretise(checks_of(solved(steepness=0.1405)))
    found = next(
        found
        for found in (discretisation.spectrum_at(mu)[1] for mu in np.linspace(0.05, 0.5, 10))
        if (found.values.real[~found.trusted] > 1e-3).any()
    )
    false = found.pair(np.where(found.trusted, 0, found.values.real).argmax())
    with runtime.options_in_force({}), pytest.raises(Unconfirmed):
        ModeConfirmer(discretisation, EigenSolver()).confirm(false, found.operator.floquet)


def test_the_nearest_eigenvalues_of_a_tiny_wave_are_those_of_linear_theory():
    wave, point = solved(steepness=1e-6, kd=1.2, bond=0.3), 0.01 + 0.9j
    spectrum = petscwave.stability(wave, floquet=0.3, near=point, count=5)
    k, speed = np.arange(-30, 30) + 0.3, (1.3 * np.tanh(1.2)) ** 0.5
    frequency = np.sqrt((k + 0.3 * k**3) * np.tanh(1.2 * k))
    exact = sorted(
        1j * np.append(speed * k + frequency, speed * k - frequency), key=lambda z: abs(z - point)
    )
    assert spectrum.eigenvalues == pytest.approx(exact[:5], abs=1e-8)
    assert spectrum.verdict == "undecided" and "near" in spectrum.reason


def test_near_zero_the_split_zero_is_left_out_and_true_growth_is_confirmed():
    spectrum = petscwave.stability(solved(steepness=0.137), floquet=0, near=0, count=2)
    growth = petscwave.stability(solved(steepness=0.137), floquet=0).growth_rate
    assert spectrum.verdict == "unstable"
    assert sorted(spectrum.eigenvalues.real) == pytest.approx([-growth, growth])


def test_the_continuous_spectrum_of_deep_water_is_not_passed_off_as_eigenvalues():
    spectrum = petscwave.stability(solved(speed=1.3, **DEEP), near=1j)
    assert spectrum.eigenvalues.size == 0 and "endless line" in spectrum.reason


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"floquet": "all"}, "or scan"),
        ({"floquet": np.nan}, "out of range"),
        ({"floquet": True}, "must be a number"),
        ({"count": 3}, "give near"),
        ({"near": "x"}, "complex number"),
        ({"near": complex("nan")}, "complex number"),
        ({"near": 1j, "count": 0}, "out of range"),
        ({"near": 1j, "floquet": "scan"}, "one Floquet exponent"),
    ],
)
def test_bad_questions_are_refused(keywords, message):
    with pytest.raises(petscwave.InputError, match=message):
        petscwave.stability(solved(steepness=0.05), **keywords)


def test_only_a_verified_wave_gets_a_verdict():
    with pytest.raises(petscwave.SolveError) as caught:
        petscwave.solve(froude=1.25, points=32, stability=True)
    assert caught.value.wave.stability is None
    for thing in (caught.value.wave, "wave.h5"):
        with pytest.raises(petscwave.InputError, match="converged Wave"):
            petscwave.stability(thing)
