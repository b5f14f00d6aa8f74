import numpy as np
import pytest
from reference import FASTEST_STOKES, MOST_ENERGETIC_STOKES
from support import cli, solved, strict_json

import petscwave

SWELL = {"height": 2.0, "period": 8.0, "depth": 10.0, "current": -0.3}


def test_the_speed_of_stokes_waves_has_its_maximum_and_then_a_minimum():
    branch = petscwave.follow(solved(steepness=0.13), "steepness", 0.141)
    fastest, slowest = (wave.summary()["periodic"] for wave in branch if wave.event == "fold")
    assert fastest["steepness"] == pytest.approx(FASTEST_STOKES[0], abs=1e-6)
    assert fastest["speed_eulerian"] == pytest.approx(FASTEST_STOKES[1], abs=1e-7)
    assert slowest["speed_eulerian"] < branch[-1].speed < fastest["speed_eulerian"]
    assert branch[-1].speed == pytest.approx(solved(steepness=0.141).speed, abs=1e-11)


def test_the_energy_of_stokes_waves_has_its_maximum():
    steps = np.array([-2e-5, 0, 2e-5])
    means = [solved(steepness=MOST_ENERGETIC_STOKES + step).summary()["means"] for step in steps]
    bend, slope, _ = np.polyfit(
        steps, [m["kinetic_energy"] + m["potential_energy"] for m in means], 2
    )
    assert bend < 0
    assert abs(slope / (2 * bend)) < 2e-7


@pytest.mark.parametrize(
    ("named", "vary", "to"),
    [
        ({"steepness": 0.03, "kd": 1.0}, "kd", 0.7),
        ({"steepness": 0.05, "bond": 2.0}, "bond", 1.0),
        ({"steepness": 0.1, "kd": 2.0, "gravity": 0}, "steepness", 0.2),
        (SWELL, "height", 3.0),
        (SWELL, "period", 9.0),
        (SWELL, "depth", 7.0),
        (SWELL, "wavelength", 60.0),
        (SWELL | {"period": None, "wavelength": 60.0}, "period", 8.0),
        (SWELL | {"period": None, "wavelength": 60.0, "depth": np.inf}, "wavelength", 50.0),
    ],
)
def test_a_branch_ends_on_the_wave_of_a_cold_start(named, vary, to):
    branch = petscwave.follow(solved(**named), vary, to)
    lengths = {"period": None, "wavelength": None} if vary in ("period", "wavelength") else {}
    last, direct = branch[-1].summary(), solved(**named | lengths | {vary: to}).summary()
    for name in ("height", "period", "speed_eulerian", "speed_mass", "crest"):
        assert last["periodic"][name] == pytest.approx(direct["periodic"][name], rel=1e-10)
    assert last["si"] is None or last["si"][vary] == pytest.approx(to, rel=1e-12)
    assert not any(wave.event for wave in branch)


def test_a_branch_from_the_command_line_is_stored_and_verified():
    line = "branch --height 2 --period 8 --depth 10 --vary depth --to 9 -o b.h5"
    cli(line)
    assert strict_json(cli("verify b.h5 --json"))
    sizes = [wave.summary()["si"] for wave in petscwave.load("b.h5").values()]
    assert [si["depth"] for si in (sizes[0], sizes[-1])] == pytest.approx([10, 9])
    np.testing.assert_allclose(
        [(si["height"], si["period"]) for si in sizes], [(2, 8)] * len(sizes)
    )
