"""Advice follows from the cause, and taking it gives the wave."""

import re

import numpy as np
import pytest
from support import failure, solved

import petscwave


def tips(error):
    return str(error).partition("Try this: ")[2]


def value_in(error, words):
    return float(re.match(rf"{words} (?:about )?([-\d.e]*\d)", tips(error))[1])


@pytest.mark.parametrize(
    ("keywords", "name", "words"),
    [
        ({"froude": 0.75, "bond": 0.4, "points": 64}, "points", "raise points to"),
        ({"froude": 1.1, "half_length": 8}, "half_length", "lengthen half_length to"),
        (
            {"amplitude": 0.1, "half_length": 15, "points": 1024},
            "half_length",
            "lengthen half_length to",
        ),
    ],
)
def test_the_value_that_is_advised_gives_the_wave(keywords, name, words):
    error = failure(**keywords)
    assert ("points" in tips(error)) == (name == "points")
    advised = round(value_in(error, words))
    assert petscwave.solve(**keywords | {name: advised}).status == "converged"


def test_humps_are_moved_to_where_they_can_rest():
    wave = {"froude": 0.75, "bond": 0.4}
    humps = re.search(r"humps = (\S+)\.$", tips(failure(**wave, humps="-4,4")))[1]
    assert petscwave.solve(**wave, humps=humps).summary()["humps"] == 2


def test_a_limit_on_iterations_is_named():
    error = failure(froude=1.2, petsc_options={"snes_max_it": 1})
    options = {"snes_max_it": int(value_in(error, "raise -snes_max_it to"))}
    assert petscwave.solve(froude=1.2, petsc_options=options).status == "converged"


def test_a_guess_of_the_wrong_sign_is_told_the_right_height():
    x = np.linspace(-20, 20, 100)
    error = failure(froude=0.75, bond=0.4, guess=[x, 0.01 / np.cosh(x) ** 2])
    true = solved(froude=0.75, bond=0.4).eta.min()
    assert value_in(error, "give a guess that reaches") == pytest.approx(true, rel=0.1)


def test_beyond_the_end_of_a_branch_the_way_back_is_given():
    error = failure(amplitude=0.6, shear=1)
    highest = value_in(error, "ask for amplitude a little below")
    assert highest == pytest.approx(error.nearest.eta.max(), rel=1e-6)


def test_a_branch_is_advised_on_what_stopped_it():
    start, held = solved(froude=1.1, half_length=30), {"half_length": 30}
    with pytest.raises(petscwave.BranchError) as caught:
        petscwave.follow(start, "froude", 1.2, max_steps=2, **held)
    assert tips(caught.value).rstrip(".") == "raise max_steps to 20"
    with pytest.raises(petscwave.BranchError) as caught:
        petscwave.follow(start, "froude", 1.03, **held)
    longer = {"half_length": value_in(caught.value, "lengthen half_length to")}
    branch = petscwave.follow(solved(froude=1.1, **longer), "froude", 1.03, **longer)
    assert branch[-1].froude == pytest.approx(1.03)
