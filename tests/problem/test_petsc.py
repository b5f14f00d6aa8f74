"""The Mat, the PCs and the SNES types, and that PETSc's options steer them."""

import numpy as np
import pytest
from reference import DEPRESSIONS
from support import KINDS, LM, centre, euler_defect, failure, jacobian_products, python, solved

import petscwave
from petscwave.model.fluid import Fluid
from petscwave.model.theory.dispersion import linear_theory
from petscwave.model.theory.shapes import pulse, sampled
from petscwave.problem.formulation import Constraint, Formulation
from petscwave.problem.preconditioners.constant_coefficient import floored_symbol
from petscwave.problem.solver import NonlinearSolver
from petscwave.problem.system import System
from petscwave.results.wave import checks_of

DEPRESSION = KINDS["depression"]
PLAIN = {"pc_python_type": "petscwave.ConstantCoefficient"}
CHOICES = [
    *({"snes_type": name} for name in ("newtonls", "newtontr", "newtontrdc")),
    *({"ksp_type": name} for name in ("gmres", "fgmres", "bcgs", "minres")),
    *(LM | extra for extra in ({}, {"ksp_type": "minres"}, {"snes_mf_operator": None})),
    {"snes_mf_operator": True},
    PLAIN,
]


def work(**keywords):
    return petscwave.solve(**keywords).summary()["solver"]


@pytest.mark.parametrize("options", CHOICES, ids=str)
def test_each_choice_solves_every_kind(options):
    for keywords in (
        *KINDS.values(),
        {"amplitude": 0.5},
        KINDS["generalised"] | {"humps": "-6,0:0.6,6"},
    ):
        wave = petscwave.solve(**keywords, petsc_options=options)
        assert euler_defect(wave) < 1e-9
        if wave.kind != "generalised":
            assert centre(wave) == pytest.approx(centre(solved(**keywords)), abs=1e-11)
        if "snes_type" in options:
            assert wave.summary()["solver"]["snes_type"] == options["snes_type"]


@pytest.mark.parametrize("even", [True, False])
def test_the_bordered_jacobian_and_its_transpose(even):
    start = sampled(lambda alpha: pulse(alpha, 1.1, Fluid(0.2)), 1.1, Fluid(0.2), 10.0)
    normal = 0.3 * start.surface.spectrum
    constraints = Constraint(0.2, {"amplitude": 1.0}), Constraint(1, {"half_length": 0.1}, normal)
    system = System(start, Formulation(even, ("froude", "half_length", "bond"), constraints))
    random = np.random.default_rng(0)
    v, w = random.normal(size=(2, system.size))
    v[: system.count] /= 1 + system.basis.modes**2
    difference, forward, backward = jacobian_products(system, v, w, step=1e-7)
    np.testing.assert_allclose(forward, difference, atol=1e-6)
    assert w @ forward == pytest.approx(v @ backward, rel=1e-11)


@pytest.mark.parametrize("options", [PLAIN, PLAIN | {"ksp_type": "minres"}, {}], ids=str)
def test_a_wavenumber_exactly_on_the_resonance(options):
    length = 32 * np.pi / linear_theory(1.1, Fluid(0.25)).wavenumber
    system = System(sampled(np.zeros_like, 1.1, Fluid(0.25), length), Formulation())
    system.residual(system.initial)
    assert np.abs(system.operator.symbol).min() < 1e-13
    assert np.abs(floored_symbol(system)).min() > 0.01
    wave = petscwave.solve(froude=1.1, bond=0.25, half_length=length, petsc_options=options)
    assert euler_defect(wave) < 1e-9


@pytest.mark.parametrize("kind", ["depression", "generalised"])
def test_krylov_iterations_do_not_grow_with_the_grid(kind):
    state, products = checks_of(solved(**KINDS[kind])).state, []
    for points in (1024, 16384):
        start = state.with_surface(state.surface.with_unknowns(1.01 * state.surface.spectrum))
        with NonlinearSolver(1e-12) as solver:
            assert solver.run(
                start.with_surface(start.surface.resampled(points)), Formulation(), "newtonls"
            ).converged
            products.append(solver.products)
    assert products[1] <= 1.15 * products[0]


def test_the_adaptive_preconditioner_saves_products():
    for keywords in ({"froude": 0.3, "bond": 0.5}, {"amplitude": 0.75}):
        plain = work(**keywords, petsc_options=PLAIN)["jacobian_products"]
        assert work(**keywords)["jacobian_products"] < 0.7 * plain
    humps = KINDS["generalised"] | {"humps": list(12 * (np.arange(6) - 2.5))}
    plain = work(**humps, petsc_options=LM | PLAIN)["jacobian_products"]
    assert work(**humps, petsc_options=LM)["jacobian_products"] < 0.8 * plain


def test_the_cheap_method_comes_first_and_the_robust_one_takes_over():
    assert work(**DEPRESSION)["snes_type"] == "newtonls"
    assert work(froude=1.15, bond=0.15)["snes_type"] == "python"


@pytest.mark.parametrize("method", [{}, {"snes_type": "newtontr"}, LM], ids=str)
def test_limits_and_tolerances_are_honoured_and_never_make_a_wave(method):
    error = failure(**DEPRESSION, petsc_options=method | {"snes_max_it": 1})
    assert "DIVERGED_MAX_IT" in str(error)
    assert error.wave.summary()["solver"]["iterations"] == 1
    assert (
        failure(**DEPRESSION, petsc_options=method | {"snes_atol": 1e-3}).wave.status != "converged"
    )


def test_options_do_not_leak_into_the_next_call():
    failure(**DEPRESSION, petsc_options={"snes_type": "newtontr", "-snes_max_it": 1})
    with pytest.raises(petscwave.InputError, match="nonsense"):
        petscwave.solve(**DEPRESSION, petsc_options={"ksp_type": "nonsense"})
    assert work(**DEPRESSION)["snes_type"] == "newtonls"


def test_a_mistyped_option_is_reported():
    with pytest.warns(UserWarning, match="-snes_tpye"):
        wave = petscwave.solve(**DEPRESSION, petsc_options={"snes_tpye": "newtontr"})
    assert centre(wave) == pytest.approx(DEPRESSIONS[0][2])


def test_minres_with_newton_and_an_unknown_speed_says_why_not():
    options = {"snes_type": "newtonls", "ksp_type": "minres"}
    assert "symmetric" in str(failure(amplitude=0.3, petsc_options=options))


def test_levenberg_marquardt_takes_the_textbook_step_on_another_problem():
    script = """
import sys, numpy as np, petsc4py
petsc4py.init(["test", *sys.argv[1:]])
from petsc4py import PETSc
def rosenbrock(x): return np.array([10 * (x[1] - x[0] ** 2), 1 - x[0]])
def slopes(x): return np.array([[-20 * x[0], 10], [-1, 0]])
def function(snes, x, f): f.array[:] = rosenbrock(x.array_r)
def jacobian(snes, x, matrix, _):
    matrix.setValues([0, 1], [0, 1], slopes(x.array_r)); matrix.assemble()
snes, x, path = PETSc.SNES().create(), PETSc.Vec().createWithArray(np.array([-1.2, 1])), []
snes.setFunction(function, x.duplicate())
snes.setJacobian(jacobian, PETSc.Mat().createDense(2).setUp())
snes.setMonitor(lambda *_: path.append(x.array_r.copy()))
snes.setFromOptions()
snes.solve(None, x)
j, f = slopes(path[0]), rosenbrock(path[0])
assert np.allclose(path[1], path[0] - np.linalg.solve(j.T @ j + 50 * np.eye(2), j.T @ f))
print(snes.getConvergedReason() > 0, snes.getIterationNumber() == len(path) - 1, x.array_r.round(6))
snes.destroy()
"""
    options = "-snes_type python -snes_python_type petscwave.LevenbergMarquardt -snes_lm_lambda 50"
    assert python(script, *options.split(), "-ksp_rtol", "1e-12").strip() == "True True [1. 1.]"


@pytest.mark.parametrize("method", ["newtonls", "python"])
@pytest.mark.parametrize("scale", [np.nan, 1e200, 1e60])
@pytest.mark.parametrize("steepness", [0.1, 0.14], ids=["uniform", "mapped"])
def test_a_start_that_overflows_fails_without_an_error(method, scale, steepness):
    state = checks_of(solved(steepness=steepness)).state
    start = state.with_surface(state.surface.with_unknowns(scale * state.surface.unknowns))
    held = Formulation().holding("height", 0.5, "froude").holding("wavelength", 6, "half_length")
    with NonlinearSolver(1e-12) as nonlinear, np.errstate(all="ignore"):
        assert not nonlinear.run(start, held, method).converged
