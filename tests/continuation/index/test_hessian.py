import numpy as np
import pytest
from support import KINDS, solved

from petscwave.continuation.index.grids import hessian_of as hessian_at
from petscwave.continuation.index.sectors import EVEN, MIXED, ODD, Sector, sectors_up_to
from petscwave.engine.symmetric import nearest_zero
from petscwave.results.wave import checks_of


def hessian_of(**keywords):
    return hessian_at(checks_of(solved(**keywords)))


@pytest.mark.parametrize("shear", [0.0, 0.4])
@pytest.mark.parametrize("sector", [Sector(EVEN, 2, 1), Sector(ODD, 2, 1), Sector(MIXED, 5, 2)])
def test_on_a_low_wave_it_is_the_dispersion_relation(sector, shear):
    wave = solved(steepness=1e-6, kd=1.5, bond=0.7, shear=shear)
    hessian, speed = hessian_at(checks_of(wave)), wave.speed
    matrix, scale = hessian.matrix(sector, 8)
    k = sector.wavenumbers(8)
    relation = k / np.tanh(1.5 * k) - (1 - shear * speed + 0.7 * k * k) / speed**2
    np.testing.assert_allclose(matrix / np.outer(scale, scale), np.diag(relation), atol=2e-3)


@pytest.mark.parametrize(
    "keywords",
    [
        KINDS["gravity"],
        KINDS["damped"],
        {"amplitude": 0.8, "grid": "mapped"},
        {"depth": np.inf, "speed": 0.22, "surface_tension": 0.072},
        {"steepness": 0.06, "kd": 1.2, "bond": 0.8, "shear": -0.5},
    ],
    ids=str,
)
def test_a_sideways_shift_is_a_null_vector(keywords, monkeypatch):
    hessian = hessian_of(**keywords)
    assert abs(hessian.nearest_zero(Sector(ODD))[0]) > 1e-3
    monkeypatch.setattr(hessian, "_held", lambda sector: [])
    assert abs(hessian.nearest_zero(Sector(ODD))[0]) < 1e-9


def test_both_grids_and_both_bases_give_the_same_index():
    uniform, mapped = (hessian_of(steepness=0.131, kd=2.5, grid=g) for g in ("uniform", "mapped"))
    for sector in sectors_up_to(3, even=True):
        counts = [(h.levels(sector, h.modes_needed()).values < 0).sum() for h in (uniform, mapped)]
        assert counts[0] == counts[1]
    parts = [np.linalg.eigvalsh(uniform.matrix(Sector(p, 2, 1), 30)[0]) for p in (EVEN, ODD, MIXED)]
    np.testing.assert_allclose(np.sort(np.append(*parts[:2])), parts[2], atol=1e-12)


@pytest.mark.parametrize("kind", [float, complex])
def test_slepc_gives_the_eigenvalue_nearest_zero(kind):
    noise = np.random.default_rng(3).standard_normal((2, 40, 40))
    basis = np.linalg.qr(noise[0] + (1j * noise[1] if kind is complex else 0))[0]
    values = np.append(np.linspace(-1, 1, 38), [-2e-9, 9e-9])
    matrix = basis * values @ basis.conj().T
    found, vector = nearest_zero(matrix)
    assert found == pytest.approx(-2e-9, abs=1e-14)
    assert abs(np.vdot(vector, basis[:, -2])) == pytest.approx(1, abs=1e-6)


def test_a_shift_is_a_null_vector_where_the_stream_turns_round(monkeypatch):
    """The stream function of a disturbance then no longer tells its displacement."""
    wave = checks_of(solved(steepness=0.18, bond=1.343, shear=1.48, kd=2.99))
    flux = wave.speeds.mass + wave.state.flux_excess
    assert flux.min() < 0 < flux.max()
    hessian = hessian_at(wave)
    monkeypatch.setattr(hessian, "_held", lambda sector: [])
    assert abs(hessian.nearest_zero(Sector(ODD))[0]) < 1e-9


@pytest.mark.parametrize("seed", range(4))
def test_the_signs_are_those_of_a_far_larger_matrix(seed):
    uniform = np.random.default_rng(seed).uniform
    keywords = {"steepness": uniform(0.02, 0.06), "bond": uniform(0.6, 1.5), "kd": uniform(1, 4)}
    hessian = hessian_of(**keywords, shear=seed % 2 * uniform(-0.5, 0.5))
    for sector in sectors_up_to(4, even=True):
        levels = hessian.levels(sector, hessian.modes_needed())
        exact = np.linalg.eigvalsh(hessian.matrix(sector, 3 * hessian.fine_modes)[0])
        assert (levels.values > 0).sum() == (exact > 0).sum()  # the shortest modes are negative
