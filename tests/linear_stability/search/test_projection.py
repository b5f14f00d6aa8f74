"""The cheaper spectra against the whole dense matrix."""

from dataclasses import replace

import numpy as np
import pytest
from support import solved

from petscwave.linear_stability.kinds import discretise
from petscwave.linear_stability.search import dense, projection
from petscwave.linear_stability.search.collisions import bands_near
from petscwave.linear_stability.search.dense import DenseSpectrum, dense_spectrum, eigenpairs
from petscwave.linear_stability.search.projection import Projection
from petscwave.model.linearised.operator import Linearised
from petscwave.results.wave import checks_of

MODES = 120
GENERALISED = {"froude": 1.05, "bond": 0.3, "half_length": 18}


def operator_of(wave, moved=0):
    background = discretise(checks_of(solved(**wave))).background
    background = background.on(background.grid.resized(256))
    return Linearised(replace(background, rows=np.roll(background.rows, moved, axis=1)), 0.0)


@pytest.mark.parametrize(
    ("wave", "moved"),
    [
        (GENERALISED, 0),
        (GENERALISED, 9),  # no longer even
        ({"steepness": 0.006, "kd": 0.15}, 0),
        ({"steepness": 0.006, "kd": 0.15, "shear": -2}, 0),
        ({"steepness": 0.008, "kd": 0.15, "bond": 0.03}, 0),  # slower than all free waves
    ],
)
def test_a_projection_has_the_eigenvalues_and_bands_of_the_whole_matrix(wave, moved, monkeypatch):
    monkeypatch.setattr(projection, "dense_spectrum", lambda *_: pytest.fail("it gave up"))
    operator = operator_of(wave, moved)
    bases = Projection.of(operator, MODES, lambda: None)
    for floquet in np.random.default_rng(moved).uniform(0.01, 0.49, 2):
        here = replace(operator, floquet=floquet)
        found = bases.spectrum(here, 0, 0)
        whole = DenseSpectrum(here, bases.orders, *eigenpairs(here, bases.orders), 0)
        inside = whole.values[np.abs(whole.values.imag) < bases.slices[-1].high]
        assert len(found.values) == len(inside) < len(whole.values)
        assert np.abs(inside[:, None] - found.values).min(axis=1).max() < 1e-7
        ours, theirs = (
            np.sort(bands_near(one, 1e-5, 1 / 12).peaks(0.05, 0.05)[1])[-3:]
            for one in (found, whole)
        )
        assert ours == pytest.approx(theirs, rel=1e-3, abs=1e-7)


def test_the_energy_shows_that_a_mode_is_missing_and_the_spectrum_is_then_made_in_full():
    operator = operator_of(GENERALISED)
    bases, here = Projection.of(operator, MODES, lambda: None), replace(operator, floquet=0.3)
    *others, last = bases.slices
    narrowed = replace(bases, slices=[*others, replace(last, high=0.01)])
    assert len(bases.spectrum(here, 0, 0).values) < 2 * MODES
    assert len(narrowed.spectrum(here, 0, 0).values) == 2 * MODES


@pytest.mark.parametrize("amplitude", [0.6, 0.785, 0.831])
def test_the_spectrum_of_a_gravity_pulse_finds_all_that_lies_near_the_axis(amplitude, monkeypatch):
    monkeypatch.setattr(dense, "dense_spectrum", lambda *_: pytest.fail("it gave up"))
    discretisation = discretise(checks_of(solved(amplitude=amplitude, grid="mapped")))
    basis, found = discretisation.spectrum_at(None)
    whole = dense_spectrum(found.operator, basis.modes, 2)
    near = whole.values[whole.values.real > -discretisation.margin]
    assert len(found.values) == len(near)
    assert np.abs(near[:, None] - found.values).min(axis=1).max() < whole.zero_radius
    assert found.values[found.growing(1e-4)] == pytest.approx(whole.values[whole.growing(1e-4)])


def test_a_poor_basis_is_repaired_by_its_defects(monkeypatch):
    monkeypatch.setattr(projection, "dense_spectrum", lambda *_: pytest.fail("it gave up"))
    monkeypatch.setattr(projection, "BASIS_CUT", 1e-2)
    here = replace(operator_of(GENERALISED), floquet=0.25)
    bases = Projection.of(here, MODES)
    unrepaired = np.concatenate([bases._ritz_pairs(here, part, 0)[2] for part in bases.slices])
    assert unrepaired.max() > projection.MOST_RITZ_RESIDUAL
    found, whole = bases.spectrum(here, 0, 0), eigenpairs(here, bases.orders)[0]
    assert np.abs(found.values[:, None] - whole).min(axis=1).max() < 1e-4
