"""A wave that is named anew takes only the shape of its stored guess."""

import warnings

import pytest
from support import solved

import petscwave


@pytest.mark.parametrize("amplitude", [-0.4, 0])
def test_a_trough_without_its_tension_is_refused(amplitude):
    with pytest.raises(petscwave.InputError, match=r"no solitary wave is known .* Bo = 0:"):
        petscwave.solve(guess=solved(froude=0.75, bond=0.4), amplitude=amplitude)


def test_the_shear_of_a_guess_is_not_dropped_in_silence():
    guess = solved(amplitude=0.2, shear=0.1)
    with pytest.warns(UserWarning, match="sheared current"):
        assert petscwave.solve(guess=guess, amplitude=0.21).summary()["shear"] == 0
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert petscwave.solve(guess=guess).summary()["shear"] == 0.1
        assert petscwave.solve(guess=guess, amplitude=0.21, shear=0).summary()["shear"] == 0
