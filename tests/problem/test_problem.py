"""`Problem`, as a user's own solver meets it. test_pairs_in_python.py has it with every kind."""

import gc
from unittest.mock import patch

import numpy as np
import pytest
from scipy.sparse.linalg import gmres
from support import LM, centre, solved

import petscwave
from petscwave.engine import snes
from petscwave.problem.operators import SteadyProblem


def solution_of(problem):
    problem.snes.solve(None, problem.solution)
    return problem.wave(problem.solution.array)


def test_newtons_method_in_scipy():
    problem = petscwave.Problem(solved(froude=0.75, bond=0.4), bond=0.41)
    u, products = problem.unknowns, []
    assert problem.wave(u).status == "not_converged"
    for _ in range(5):
        J, M = problem.jacobian(u), problem.preconditioner(u)
        u -= gmres(
            J, problem.residual(u), M=M, atol=0, callback=products.append, callback_type="pr_norm"
        )[0]
    assert len(products) < 60
    assert centre(problem.wave(u)) == pytest.approx(
        centre(solved(froude=0.75, bond=0.41)), abs=1e-11
    )
    assert problem.wave(u).status == "converged"


def test_an_operator_stays_as_it_was_made():
    problem = petscwave.Problem(solved(steepness=0.1), steepness=0.11)
    u = problem.unknowns
    J, M, first = problem.jacobian(u), problem.preconditioner(u), problem.residual(u)
    before = J @ u, M @ u, first.copy()
    problem.jacobian(u / 2), problem.preconditioner(u / 2), solution_of(problem)
    np.testing.assert_array_equal([J @ u, M @ u, first], before)
    np.testing.assert_array_equal(problem.unknowns, u)
    np.testing.assert_allclose(J @ np.c_[u, 2j * u], np.c_[before[0], 2j * before[0]], atol=1e-14)


def test_our_own_solves_go_through_it():
    with patch.object(SteadyProblem, "residual", autospec=True, wraps=None) as residual:
        residual.side_effect = lambda problem, u: problem._system.residual(u)
        wave = petscwave.solve(froude=1.2)
    assert residual.call_count > wave.summary()["solver"]["iterations"]
    assert petscwave.Problem.residual is SteadyProblem.residual


@pytest.mark.parametrize("options", [{"snes_type": "newtontr"}, {"ksp_type": "minres"}, LM])
def test_petscs_options_choose_the_solver(options):
    problem = petscwave.Problem(solved(froude=1.2), froude=1.19, petsc_options=options)
    assert problem.snes.getType() == options.get("snes_type", "newtonls")
    assert solution_of(problem).status == "converged"


def test_the_snes_can_be_steered_and_used_again():
    problem = petscwave.Problem(solved(froude=1.2), froude=1.19)
    problem.snes.setTolerances(max_it=1)
    problem.snes.getKSP().setTolerances(rtol=1e-11)
    assert solution_of(problem).status == "not_converged"
    problem.snes.setTolerances(max_it=9)
    assert solution_of(problem).status == "converged"
    assert problem.snes.getKSP().getTolerances()[0] == 1e-11


def test_a_wave_other_than_the_one_named_is_not_converged():
    problem = petscwave.Problem(solved(amplitude=0.3), amplitude=0.31)
    assert "amplitude" in problem.wave(problem.unknowns).summary()["reason"]
    assert problem.wave(0 * problem.unknowns).status == "flat"
    assert solution_of(problem).crest == pytest.approx(0.31)


def test_what_is_left_out_stays_as_it_was():
    swell = solved(height=2, period=8, depth=10, current=0.3, density=1025)
    si = solution_of(petscwave.Problem(swell, depth=10.5, points=128)).summary()["si"]
    found = [si[name] for name in ("height", "period", "depth", "current", "density")]
    assert found == pytest.approx([2, 8, 10.5, 0.3, 1025])


def test_a_wave_next_to_the_highest():
    wave = solution_of(petscwave.Problem(solved(steepness=0.14), steepness=0.1401))
    assert wave.speed == pytest.approx(solved(steepness=0.1401).speed, abs=1e-10)


def test_problems_that_are_dropped_are_freed():
    before = len(snes._living())
    for _ in range(5):
        solution_of(petscwave.Problem(solved(froude=1.2)))
        gc.collect()
    assert len(snes._living()) <= before + 1


def test_the_snes_and_the_solution_outlive_their_problem():
    problem = petscwave.Problem(solved(froude=1.2), froude=1.19)
    solver, solution = problem.snes, problem.solution
    del problem
    again = petscwave.Problem(solved(froude=1.2), froude=1.19)
    solver.solve(None, solution)
    u = solution.array
    solver.destroy()
    del solver, solution
    petscwave.Problem(solved(froude=1.1))
    assert again.wave(u).status == "converged"


def test_bad_input():
    wave = solved(froude=1.2)
    problem = petscwave.Problem(wave)
    for use, message in [
        (lambda: petscwave.Problem("wave.h5"), "needs a Wave"),
        (lambda: petscwave.Problem(wave, humps="-4,4"), "leave out humps"),
        (lambda: petscwave.Problem(wave, froude=1.1, amplitude=0.2), "only one"),
        (lambda: petscwave.Problem(wave, steepness=0.1), "another sort"),
        (lambda: petscwave.Problem(solved(amplitude=0.83), bond=0.1), "uniform"),
        (lambda: problem.residual(np.zeros(3)), "real numbers"),
        (lambda: problem.wave(np.nan * problem.unknowns), "not finite"),
    ]:
        with pytest.raises(petscwave.InputError, match=message):
            use()
