from dataclasses import replace

import numpy as np
import pytest
from reference import FASTEST_MODULATIONS
from scipy.optimize import brentq
from support import solved

import petscwave
from petscwave.base.progress import reporting_to
from petscwave.linear_stability.kinds import discretise
from petscwave.linear_stability.search import scan
from petscwave.linear_stability.search.dense import dense_spectrum
from petscwave.model.linearised.operator import Linearised
from petscwave.results.wave import checks_of


@pytest.mark.parametrize(("steepness", "growth", "floquet"), FASTEST_MODULATIONS)
def test_a_scan_finds_the_peak_and_shows_its_progress(steepness, growth, floquet):
    lines = []
    with reporting_to(lines.append):
        spectrum = petscwave.stability(solved(steepness=steepness))
    assert spectrum.growth_rate == pytest.approx(growth, rel=1e-7)
    assert spectrum.floquet == pytest.approx(floquet, abs=2e-5)
    assert sum("of the scan" in line for line in lines) == len(spectrum.scan[0])


def test_a_gentle_wave_grows_as_benjamin_and_feir_say():
    slope = 0.002
    spectrum = petscwave.stability(solved(steepness=slope / np.pi))
    assert spectrum.growth_rate == pytest.approx(slope**2 / 2, rel=0.01)
    assert spectrum.floquet == pytest.approx(2 * slope, rel=0.01)


def test_a_narrow_band_is_found_where_two_linear_modes_collide():
    kd = 1.2

    def frequency(k):
        return np.sqrt(k * np.tanh(k * kd))

    # Two opposed waves whose wavenumbers and frequencies add up to those of the second harmonic.
    against = brentq(lambda k: frequency(k) + frequency(2 + k) - 2 * frequency(1), 0.01, 0.5)
    low, high = (petscwave.stability(solved(steepness=s, kd=kd)) for s in (0.001, 0.002))
    assert low.floquet == pytest.approx(against, abs=1e-3)
    assert high.growth_rate / low.growth_rate == pytest.approx(4, rel=0.01)
    beside = petscwave.stability(solved(steepness=0.001, kd=kd), floquet=low.floquet + 1e-4)
    assert beside.verdict == "stable"


def test_two_modes_about_to_merge_do_not_distract_from_a_faint_band():
    below, at = (petscwave.stability(solved(steepness=0.003, kd=kd)) for kd in (1.35, 1.3627))
    assert at.growth_rate == pytest.approx(below.growth_rate, rel=0.1)
    assert len(at.scan[0]) < 60


@pytest.mark.parametrize("seed", range(4))
def test_no_even_search_finds_faster_growth_than_the_scan(seed):
    random = np.random.default_rng(seed)
    kd, bond = random.uniform(0.8, 3), random.choice([0, 0.7, 1.5, 4])
    wave = solved(steepness=random.uniform(0.01, 0.03), kd=kd, bond=bond)
    spectrum, discretisation = petscwave.stability(wave), discretise(checks_of(wave))
    basis = discretisation.scan_basis()
    for floquet in np.linspace(0.003, 0.499, 60):
        found = dense_spectrum(Linearised(basis.background, floquet), basis.modes)
        growth = found.values.real[found.trusted].max()
        assert growth <= max(spectrum.growth_rate * (1 + 1e-6), spectrum.resolution)


def test_a_generalised_wave_is_scanned_unless_told_otherwise():
    wave = solved(froude=1.1, bond=0.25, half_length=20)
    spectrum = petscwave.stability(wave)
    assert spectrum.summary()["scanned"] and spectrum.floquet == 0.5
    assert spectrum.growth_rate == pytest.approx(0.00398415, rel=1e-5)


@pytest.mark.parametrize("where", [{}, {"floquet": 0.2, "across": "scan"}, {"width": 4.0}])
def test_the_resolution_covers_a_band_that_is_predicted_but_not_reached(where, monkeypatch):
    wave = solved(steepness=0.004, kd=1)
    growth = petscwave.stability(wave, **where).growth_rate
    monkeypatch.setattr(scan, "EFFORTS", [replace(effort, visits=0) for effort in scan.EFFORTS])
    hurried = petscwave.stability(wave, **where)
    assert (hurried.growth_rate or 0) < growth < hurried.resolution
