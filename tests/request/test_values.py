import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from support import centre, solved

import petscwave
from petscwave.request import values


@pytest.mark.parametrize(
    "value",
    [Fraction(3, 4), Decimal("0.75"), np.float32(0.75), np.array(0.75), np.longdouble(0.75)],
)
def test_any_real_number_becomes_a_float(value):
    number = values.number("froude", value)
    assert (number, type(number)) == (0.75, float)


@pytest.mark.parametrize(
    "value",
    [
        *(True, np.True_, "0.75", 0.75j, [0.75], np.array([0.75]), np.ma.masked),
        *(np.timedelta64(1, "ns"), math.nan, Decimal("sNaN"), math.inf, Fraction(10**400), 10**400),
    ],
    ids=lambda value: repr(value)[:20],
)
def test_what_is_no_such_number_is_refused(value):
    with pytest.raises(petscwave.InputError, match="froude"):
        values.number("froude", value)


@pytest.mark.parametrize("value", [math.inf, np.array(np.inf), "inf", " Infinity", "∞"])
def test_infinity_is_a_number_only_where_the_bounds_reach_it(value):
    assert values.number("depth", value, (0, math.inf)) == math.inf
    with pytest.raises(petscwave.InputError):
        values.number("depth", value, (0, 1e4))


def test_switches_whole_numbers_and_humps():
    assert values.truth("force", np.True_) is True
    assert values.checked_points(np.array(512)) == values.checked_points(Fraction(1024, 2)) == 512
    assert values.parse_humps(np.array([[3, 0.5], [-3, 1]])) == ((-3, 1), (3, 0.5))
    assert values.checked_options({"-KSP_RTOL": Fraction(1, 8), "a": np.True_, "b": np.False_}) == {
        "ksp_rtol": "0.125",
        "a": None,
        "b": "false",
    }
    with pytest.raises(petscwave.InputError):
        values.truth("force", 1)


def test_such_values_name_a_wave_that_can_be_stored():
    wave = petscwave.solve(
        froude=Fraction(3, 4),
        bond=np.array(0.4),
        tol=Decimal("1e-12"),
        smallest_tail=np.False_,
        name=np.str_("mine"),
    )
    assert centre(wave) == centre(solved(froude=0.75, bond=0.4))
    petscwave.save("w.h5", wave)
    assert list(petscwave.load("w.h5")) == ["mine"]
