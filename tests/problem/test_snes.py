"""Objects that serve many solves, and solves that end at rounding."""

import numpy as np
import pytest
from support import KINDS, LM, euler_defect, failure, solved

import petscwave
from petscwave.engine import runtime, snes
from petscwave.problem.formulation import Formulation
from petscwave.problem.preconditioners.adaptive import Adaptive
from petscwave.problem.solver import NonlinearSolver
from petscwave.problem.system import System
from petscwave.results.wave import checks_of

BOX = KINDS["generalised"] | {"half_length": 20}


def outcome(keywords):
    wave = petscwave.solve(**keywords)
    return wave.eta.tobytes(), wave.summary()["solver"]["jacobian_products"]


@pytest.mark.parametrize("keywords", [KINDS["depression"], {"amplitude": 0.4}, BOX], ids=str)
def test_a_result_does_not_depend_on_what_was_solved_before(keywords, monkeypatch):
    monkeypatch.setattr(snes, "_IDLE", {})
    fresh = outcome(keywords)
    kept = set(snes._IDLE.values())
    petscwave.solve(**keywords | {"tol": 1e-5})
    petscwave.solve(**keywords, petsc_options=LM | {"ksp_type": "bcgs"})
    failure(**keywords, petsc_options={"snes_max_it": 1, "pc_type": "none"})
    petscwave.solve(froude=0.5, bond=0.35)
    assert outcome(keywords) == fresh
    assert kept and kept <= set(snes._IDLE.values())
    snes._IDLE.clear()


def test_a_krylov_failure_at_rounding_is_no_failed_solve():
    state = checks_of(solved(froude=1.1, points=16384)).state
    noise = np.random.default_rng(0).normal(size=len(state.surface.spectrum))

    def converges(size):
        """Many noisy modes sum to far more than their peak, and no Krylov step can succeed."""
        start = state.with_surface(
            state.surface.with_unknowns(state.surface.spectrum + size * noise)
        )
        with runtime.options_in_force({"ksp_max_it": "0"}), NonlinearSolver(1e-12) as solver:
            return solver.run(start, Formulation(), "newtonls").converged

    assert converges(3e-16)
    assert not converges(3e-14)


@pytest.mark.parametrize("even", [True, False])
def test_short_ripples_on_a_high_pulse_take_few_krylov_steps(even):
    wave = solved(amplitude=0.5, bond=0.018)
    assert euler_defect(wave) < 1e-8
    state = checks_of(wave).state
    start = state.with_surface(state.surface.with_unknowns(1.00001 * state.surface.spectrum))

    def products(options):
        with runtime.options_in_force(options), NonlinearSolver(1e-12) as solver:
            end = solver.run(start, Formulation(even), "newtonls")
        np.testing.assert_allclose(end.state.surface.eta, wave.eta, rtol=0, atol=1e-10)
        return solver.products

    assert products({}) < products({"pc_python_type": "petscwave.ConstantCoefficient"}) / 3


@pytest.mark.parametrize("kind", ["gravity", "depression"])
def test_the_preconditioner_inverts_minus_sigma_eta_and_has_a_true_transpose(kind):
    system = System(checks_of(solved(**KINDS[kind])).state, Formulation())
    system.linearise(system.initial)
    petsc = runtime.start()
    matrix = petsc.Mat().createPython(system.size, system, comm=petsc.COMM_SELF).setUp()
    pc = petsc.PC().createPython(Adaptive(), comm=petsc.COMM_SELF)
    pc.setOperators(matrix)
    v, w, image, back = (matrix.createVecRight() for _ in range(4))
    v.array[:] = -system.operator.symbol * system.initial
    w.array[:] = np.random.default_rng(0).normal(size=system.size)
    pc.apply(v, image)
    pc.applyTranspose(w, back)
    np.testing.assert_allclose(image.array, system.initial, atol=1e-15)
    assert w.dot(image) == pytest.approx(v.dot(back), rel=1e-12)
    pc.destroy()
    matrix.destroy()


@pytest.mark.parametrize("free", [(), ("half_length",)])
@pytest.mark.parametrize("kind", ["gravity", "generalised"])
def test_two_products_in_one_batch_are_the_two_products(kind, free):
    state = checks_of(solved(**KINDS[kind])).state
    system = System(state.with_surface(state.surface.resampled(200)), Formulation(True, free))
    v = np.random.default_rng(0).normal(size=(2, system.size))
    together, apart = np.empty((2, *v.shape))
    for z in (system.initial, 0.9 * system.initial + 1e-4):
        system.linearise(z)
        system.multiply_crossed(v, together)
        system.multiply(v[1], apart[0])
        system.multiply(v[0], apart[1], transpose=True)
        np.testing.assert_allclose(together, apart, atol=1e-12)
