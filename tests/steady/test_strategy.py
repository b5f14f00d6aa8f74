"""The table of strategies: its order, and that one line adds to it."""

import logging
from dataclasses import replace

import pytest
from support import solved

import petscwave
from petscwave.steady import strategy
from petscwave.steady.approach import along
from petscwave.steady.search import STRATEGY_LOG, Strategy
from petscwave.steady.solitary.one_hump import OneHump


@pytest.mark.parametrize(
    ("keywords", "name"),
    [
        ({"froude": 1.2}, "weakly nonlinear theory"),
        ({"steepness": 0.05, "shear": 0.1}, "weakly nonlinear theory"),
        ({"steepness": 0.14}, "rounded corner"),
        ({"froude": 1.2, "grid": "mapped"}, "other grid"),
        ({"froude": 0.85, "bond": 0.3, "humps": "0:-1"}, "easier wave"),
    ],
    ids=str,
)
def test_the_last_name_in_the_log_is_that_of_the_winner(caplog, keywords, name):
    with caplog.at_level(logging.DEBUG, STRATEGY_LOG.name):
        petscwave.solve(**keywords)
    assert caplog.messages[-1] == name


def test_a_new_strategy_can_start_from_a_wave_that_the_others_find(monkeypatch):
    def from_more_tension(goal, search):
        request = replace(goal.request, fluid=replace(goal.fluid, tension=0.5))
        yield from along(search, search.on_the_way(strategy.goal_of(request)).solved(), "bond")

    expected = solved(amplitude=-0.3, bond=0.4).froude
    added = Strategy("more tension", (OneHump,), from_more_tension, lambda goal: goal.bond < 0.5)
    others = [line._replace(when=lambda goal: goal.bond == 0.5) for line in strategy.STRATEGIES]
    monkeypatch.setattr(strategy, "STRATEGIES", (*others, added))
    assert petscwave.solve(amplitude=-0.3, bond=0.4).froude == pytest.approx(expected, abs=1e-11)


def test_a_failed_easier_wave_is_reported_if_nothing_else_was_tried():
    deep = {"depth": "inf", "gravity": 1, "density": 1, "surface_tension": 1}
    with pytest.raises(petscwave.SolveError, match="MAX_IT"):
        petscwave.solve(**deep, speed=1.1, petsc_options={"snes_max_it": 1})
