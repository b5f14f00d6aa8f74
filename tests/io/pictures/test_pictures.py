from pathlib import Path

import numpy as np
import pytest
from support import KINDS, MERCURY, failure, solved

import petscwave
from petscwave.cli.main import main
from petscwave.io.pictures.figures import save_picture
from petscwave.io.pictures.flow import closed_streamlines
from petscwave.io.pictures.gallery import picture_of


@pytest.mark.parametrize("kind", KINDS)
def test_a_wave_is_drawn_in_x_with_its_tail_and_spectrum(kind):
    wave = solved(**KINDS[kind])
    profile, tail, spectrum = picture_of([wave]).axes
    x, eta = profile.lines[0].get_data()
    np.testing.assert_allclose(eta, wave.elevation(x), atol=1e-11)
    assert "tail" in tail.get_title()
    assert spectrum.get_yscale() == "log"


def test_axes_carry_units_and_a_name_is_not_read_as_tex():
    figure = picture_of([solved(**MERCURY, name="$\\nonsense_$ 波")])
    save_picture("w.svg", figure, force=False)
    assert figure.axes[0].get_xlabel() == "x [mm]"
    assert "nonsense_$" in Path("w.svg").read_text()


def test_a_failed_attempt_is_marked():
    wave = failure(froude=1.1, half_length=40, guess=np.zeros(64)).wave
    assert "NOT VERIFIED" in picture_of([wave]).axes[0].get_title()


@pytest.mark.parametrize(
    "keywords", [MERCURY, {"froude": 0.47, "bond": 0.1}], ids=["si", "overhang"]
)
def test_the_flow_is_drawn(keywords):
    petscwave.save("w.h5", solved(**keywords))
    assert main(["flow", "w.h5", "--plot", "f.png", "--frame", "wave"]) == 0
    assert Path("f.png").stat().st_size > 30000


def test_a_critical_layer_shows_closed_streamlines_round_a_point_at_rest():
    wave = solved(steepness=0.05, shear=-1)
    lines = closed_streamlines(wave, -np.pi, np.pi)
    assert len(lines) == 4
    for line in lines:
        psi = wave.stream_function(*line.T, frame="wave")
        assert np.ptp(psi) < 1e-3
        u, v = wave.velocity(*line.T, frame="wave")
        winding = np.diff(np.unwrap(np.angle(u + 1j * v))).sum() / (2 * np.pi)
        assert abs(winding) == pytest.approx(1)
    assert not closed_streamlines(solved(steepness=0.04, shear=0.5), -np.pi, np.pi)


def test_the_title_the_repr_and_the_report_name_the_shear(capfd):
    wave = solved(height=1, period=6, depth=10, shear=0.05)
    assert "shear = 0.05 1/s" in picture_of([wave]).axes[0].get_title()
    assert "shear = 0.05 1/s" in repr(wave)
    petscwave.save("w.h5", wave)
    assert main(["show", "w.h5"]) == 0
    assert "S = 0.05 1/s" in capfd.readouterr().out
