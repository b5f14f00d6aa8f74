"""A user's force and `Problem` meet every kind of wave. Each pairing works or is refused."""

from functools import cache

import numpy as np
import pytest
from forces import Foundation
from pairs.starts import KINDS, solved

import petscwave
from petscwave.cli.main import main

FORCE = Foundation(0.02)
UNITS = ["dimensionless", "SI"]
REFUSED = {
    "steep Stokes": "leave out grid",
    "steep pulse": "leave out grid",
    "Wilton": "wilton",
}
FORCED = [name for name in KINDS if name not in REFUSED]


@cache
def forced(name, units):
    kind = KINDS[name]
    return petscwave.solve(**kind.naming(units), guess=kind.shape and kind.shape(), forces=[FORCE])


def shape(wave):
    return [wave.summary()[key] for key in ("eta_min", "eta_max", "froude")]


@pytest.mark.parametrize("units", UNITS)
@pytest.mark.parametrize("name", KINDS)
def test_a_problem_has_its_jacobian_and_leads_back_to_its_wave(name, units):
    wave = solved(KINDS[name], units)
    problem = petscwave.Problem(wave)
    u = problem.unknowns
    assert problem.wave(u).status == "converged"
    v = u * np.random.default_rng(0).uniform(0.5, 1, len(u))
    difference = (problem.residual(u + 1e-6 * v) - problem.residual(u - 1e-6 * v)) / 2e-6
    product = problem.jacobian(u) @ v
    assert np.linalg.norm(product - difference) < 1e-6 * np.linalg.norm(product)
    problem.solution.array[:] = u * (1 + 1e-6)
    problem.snes.solve(None, problem.solution)
    found = problem.wave(problem.solution.array)
    assert found.status == "converged" and shape(found) == pytest.approx(shape(wave), abs=1e-7)


@pytest.mark.parametrize("name", REFUSED)
def test_these_kinds_refuse_a_force(name):
    with pytest.raises(petscwave.InputError, match=REFUSED[name]):
        forced(name, "dimensionless")


@pytest.mark.parametrize("name", FORCED)
def test_a_force_is_the_same_in_si_units(name):
    assert shape(forced(name, "SI")) == pytest.approx(shape(forced(name, UNITS[0])), abs=1e-8)


@pytest.mark.parametrize("name", FORCED)
def test_a_force_fades_along_a_branch_that_a_file_keeps(name):
    branch = petscwave.follow(forced(name, "SI"), "stiffness", 0)
    plain = petscwave.solve(guess=branch[-1], forces=[])
    assert shape(plain) == pytest.approx(shape(branch[-1]), abs=1e-9)
    if plain.kind != "generalised":  # of which there are many
        assert shape(plain) == pytest.approx(shape(solved(KINDS[name], "SI")), abs=1e-7)
    petscwave.save("f.h5", branch)
    checked = petscwave.load("f.h5", forces=[Foundation]).values()
    assert [wave.summary() for wave in checked] == [wave.summary() for wave in branch]
    assert main(["export", "f.h5", "--wave", branch[0].name, "-o", "f.csv"]) == 0


@pytest.mark.parametrize("name", FORCED)
def test_under_a_force_a_problem_is_solved_and_the_wave_travels_unchanged(name):
    wave = forced(name, "dimensionless")
    problem = petscwave.Problem(wave, forces=[Foundation(0.021)])
    problem.snes.solve(None, problem.solution)
    assert problem.wave(problem.solution.array).status == "converged"
    until = 0.005 * (wave.summary()["si"] or {}).get("unit_time", 1)
    assert petscwave.evolve(wave, until=until, frames=1).summary()["shape_error"] < 1e-7


@pytest.mark.parametrize("name", ["Stokes", "gravity pulse"])
def test_without_its_class_a_wave_is_drawn_and_its_flow_is_known(name):
    petscwave.save("f.h5", forced(name, "SI"))
    for line in [
        "plot f.h5 -o f.png",
        "plot f.h5 -o f.html",
        "flow f.h5 --grid -1:1:3,-0.3:-0.2:3 -o f.vtk",
    ]:
        assert main(line.split()) == 0
