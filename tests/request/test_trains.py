import numpy as np
import pytest
from support import solved

import petscwave

SWELL = {"height": 2, "period": 8, "depth": 10}
WATER = {"wavelength": 1, "depth": 1, "surface_tension": 0.07}


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        (SWELL | {"wavelength": 70}, "give only one"),
        (SWELL | {"height": -2}, "from trough to crest"),
        (SWELL | {"height": None}, "needs its height"),
        (SWELL | {"depth": None}, "needs its depth"),
        (SWELL | {"period": np.timedelta64(8, "s")}, "must be a number"),
        (SWELL | {"speed": 9}, "belongs to a solitary wave"),
        (SWELL | {"kd": 1}, "give depth instead"),
        (SWELL | {"gravity": 0}, "needs surface_tension"),
        (SWELL | {"current_kind": "stokes"}, "eulerian, mass"),
        (SWELL | {"current": -3.5}, "-3.5 m/s blocks this wave"),
        (SWELL | {"period": None, "wavelength": 5, "height": 0.1, "current": -3}, "at only 2.79"),
        (SWELL | {"height": 7}, "too high.* 6.78468 m"),
        (SWELL | {"height": 1e-9}, "too low"),
        (SWELL | {"period": 1e4}, "kd = .* out of range"),
        (WATER | {"height": 0.2}, "too high: so weak a tension"),
        ({"steepness": 0.1411}, "too high.* 0.14106"),
        ({"steepness": 0.73, "gravity": 0}, "touches itself at a steepness of 0.7297642"),
        ({"steepness": -0.1}, "out of range"),
        ({"steepness": 0.1, "froude": 1.1}, "belongs to a solitary wave"),
        ({"steepness": 0.1, "humps": "0,5"}, "belongs to a solitary wave"),
        ({"steepness": 0.1, "depth": 3}, "do not mix"),
        ({"steepness": 0.1, "gravity": 9.81}, "g = 1"),
        ({"steepness": 0.1, "gravity": 0, "bond": 1}, "leave out bond"),
        ({"steepness": 0.1, "wilton": "gravity"}, "both gravity and surface tension"),
        ({"height": 0.3, "depth": 1, "current": 1}, "belongs to a periodic wave"),
    ],
)
def test_bad_input_gets_one_line(keywords, message):
    with pytest.raises(petscwave.InputError, match=message) as caught:
        petscwave.solve(**keywords)
    assert "\n" not in str(caught.value)


def test_in_deep_water_a_current_blocks_at_a_quarter_of_the_speed():
    named, quarter = {"height": 1e-3, "period": 5, "depth": np.inf}, 9.80665 * 5 / (8 * np.pi)
    wavelength = solved(**named, current=-0.999 * quarter).summary()["si"]["wavelength"]
    assert wavelength == pytest.approx(5 * quarter * (1 + 0.001**0.5) ** 2, rel=1e-5)
    with pytest.raises(petscwave.InputError, match="blocks"):
        petscwave.solve(**named, current=-1.001 * quarter)


def test_in_shallow_water_a_tension_is_weighed_against_the_depth():
    """σk²/ρg is slight here, but σ/ρgd² is 2, and the wave is higher than any gravity wave."""
    wave = solved(steepness=0.9 * 0.007 / (2 * np.pi), kd=0.007, bond=9.8e-5)
    assert -wave.eta.min() > wave.eta.max()


def test_a_high_wave_passes_a_current_that_blocks_small_ones():
    """Each wave is solved by its length, and then asked for by the period that it has."""
    for height, depth, current, kind in (
        (4, "inf", -3.3, "eulerian"),
        (5, "inf", -4.2, "eulerian"),
        (3.5, 9, -4.4, "mass"),
        (2, 3, -4.6, "eulerian"),
    ):
        water = {"depth": depth, "current": current, "current_kind": kind}
        period = petscwave.solve(height=height, wavelength=40, **water).summary()["si"]["period"]
        wave = petscwave.solve(height=height, period=period, **water)
        assert wave.summary()["si"]["wavelength"] == pytest.approx(40, rel=1e-9)
        with pytest.raises(petscwave.InputError, match="blocks this wave"):
            petscwave.solve(height=height / 50, period=period, **water)
