"""Each line of the table of parameters agrees with itself, and reaches all that uses it."""

from dataclasses import fields

import pytest
from support import solved

from petscwave.model.fluid import Fluid
from petscwave.model.parameters import PARAMETERS
from petscwave.request.keywords import SolveKeywords, flags_of
from petscwave.request.waves.kinds import NAMES


def test_every_number_of_the_fluid_is_declared():
    numbers = {item.name for item in fields(Fluid)} - {"gravity", "own_forces"}
    assert numbers == {parameter.field for parameter in PARAMETERS}


@pytest.mark.parametrize("parameter", PARAMETERS, ids=lambda parameter: parameter.name)
def test_a_parameter(parameter):
    assert {parameter.name, parameter.si_name} <= flags_of(SolveKeywords).keys() & set(NAMES)
    assert parameter.rescaled(1, 9, 3) == pytest.approx(9**parameter.dimension.length)
    fluid = Fluid().with_parameters({parameter.name: 0.6})
    assert Fluid.from_plain(fluid.to_plain()) == fluid == fluid.mirrored().mirrored()
    summary = solved(height=0.1, wavelength=9, depth=2, **{parameter.si_name: 0.6}).summary()
    assert summary["si"][parameter.si_name] == pytest.approx(0.6)
    assert summary["si"]["units"][parameter.si_name] == parameter.dimension.unit
