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
    assert abs(hessian.nearest_zero(Sector(ODD))[0][0]) > 1e-3
    monkeypatch.setattr(hessian, "_held", lambda sector: [])
    assert abs(hessian.nearest_zero(Sector(ODD))[0][0]) < 1e-9


def test_both_grids_and_both_bases_give_the_same_index():
    uniform, mapped = (hessian_of(steepness=0.131, kd=2.5, grid=g) for g in ("uniform", "mapped"))
    for sector in sectors_up_to(3, even=True):
        counts = [(h.eigenvalues(sector, h.fine_modes) < 0).sum() for h in (uniform, mapped)]
        assert counts[0] == counts[1]
    parts = [uniform.eigenvalues(Sector(parity, 2, 1), 30) for parity in (EVEN, ODD, MIXED)]
    np.testing.assert_allclose(np.sort(np.append(*parts[:2])), parts[2], atol=1e-12)


@pytest.mark.parametrize("kind", [float, complex])
def test_slepc_gives_the_eigenvalues_nearest_zero(kind):
    noise = np.random.default_rng(3).standard_normal((2, 40, 40))
    basis = np.linalg.qr(noise[0] + (1j * noise[1] if kind is complex else 0))[0]
    values = np.append(np.linspace(-1, 1, 38), [0.0, -3e-7])
    matrix = basis * values @ basis.conj().T
    found, vectors = nearest_zero(matrix, 2)
    np.testing.assert_allclose(found, [0, -3e-7], atol=1e-14)
    np.testing.assert_allclose(matrix @ vectors.T, vectors.T * found, atol=1e-9)
