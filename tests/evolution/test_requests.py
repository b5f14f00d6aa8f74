import math

import pytest
from support import KINDS, solved

import petscwave

GRAVITY, TROUGH = {"amplitude": 0.3}, KINDS["depression"]
TANK = {"depth": 1, "height": 0.3}
APART = {"at": [-30, 30]}


@pytest.mark.parametrize(
    ("waves", "keywords", "message"),
    [
        ([GRAVITY, TROUGH], APART, "differ in surface tension"),
        ([TANK, TANK | {"depth": 2}], APART, "differ in depth, 1 against 2"),
        ([GRAVITY, TANK], APART, "SI units and another dimensionless"),
        ([GRAVITY, GRAVITY], {"at": [-3, 3]}, "overlap.* at least 1[45]"),
        ([GRAVITY, GRAVITY], {"at": [-10, 10], "half_length": 12}, "box is too short"),
        ([GRAVITY, GRAVITY], {}, "need at"),
        ([GRAVITY, GRAVITY], {"at": "1,2,3"}, "at lists 3 for 2 waves"),
        ([GRAVITY, GRAVITY], APART | {"heading": "right,up"}, "heading"),
        ([GRAVITY, GRAVITY], APART | {"perturb": 1e-6}, "one wave"),
        ([GRAVITY, GRAVITY], {"at": [0, 9e5]}, "over the limit"),
        ([KINDS["generalised"]] * 2, APART, "does not die away"),
        ([{"amplitude": 0.83}], {}, "too steep"),
        ([{"steepness": 0.141}], {}, "too steep"),
        ([{"steepness": 0.1}], {"half_length": 9}, "takes periods"),
        ([GRAVITY], {"periods": 2}, "for a periodic"),
        ([GRAVITY], {"bond": 0.1}, "for a measured surface"),
        ([GRAVITY], {"reverse": True}, "for a stored run"),
        ([GRAVITY], {"points": 64}, "cannot resolve"),
        ([GRAVITY], {"perturb": 0.5}, "out of range"),
        ([GRAVITY], {"until": None}, "needs until"),
        ([GRAVITY], {"until": -1}, "above 0"),
        ([GRAVITY], {"until": math.nan}, "out of range"),
        ([GRAVITY], {"until": 1e9}, "out of range"),
        ([GRAVITY], {"gauges": "0,x"}, "not a position"),
        ([GRAVITY], {"gauges": [math.inf]}, "out of range"),
        ([], {}, "from 1 to"),
    ],
)
def test_refusals_name_their_cause(waves, keywords, message):
    with pytest.raises(petscwave.InputError, match=message):
        petscwave.evolve([solved(**wave) for wave in waves], **{"until": 1} | keywords)


def test_an_unknown_keyword_fails_as_in_any_function():
    with pytest.raises(TypeError, match="untill"):
        petscwave.evolve(solved(**GRAVITY), untill=1)
