import numpy as np
import pytest
from support import cli, solved, strict_json

import petscwave

SWELL = {"height": 2.0, "period": 8.0, "depth": 10.0}


def columns(path):
    with open(path) as file:
        names = file.readline().strip().split(",")
        return dict(zip(names, np.loadtxt(file, delimiter=",").T, strict=True))


def test_a_paddle_sees_one_period_from_the_bed_to_the_crest():
    petscwave.save("w.h5", wave := solved(**SWELL))
    cli("flow w.h5 --si --paddle 5 -o paddle.csv")
    table = columns("paddle.csv")
    t, y, eta, u = (table[name] for name in ("t [s]", "y [m]", "eta [m]", "u [m/s]"))
    assert (t[0], t[-1], y.min(), y.max()) == pytest.approx((0, 8, -10, wave.si.elevation(0)))
    np.testing.assert_allclose(eta, wave.si.elevation(5, t), atol=1e-12)
    np.testing.assert_allclose(u, wave.si.velocity(5, y, t)[0], atol=1e-12)
    assert np.array_equal(np.isnan(u), y > eta + 1e-9)


def test_a_series_of_times_at_given_levels():
    petscwave.save("w.h5", wave := solved(froude=1.2))
    rows = strict_json(cli("flow w.h5 --paddle 1,-1:0:3 --time 0:2:5 --json"))
    assert [(row["t"], row["y"]) for row in rows[3:6]] == [(0.5, -1), (0.5, -0.5), (0.5, 0)]
    assert [row["v"] for row in rows[3:6]] == pytest.approx(wave.velocity(1, [-1, -0.5, 0], 0.5)[1])
    assert "one instant" in cli("flow w.h5 --paddle 0 -o a.vtk", status=2).stderr


def test_the_default_grid_of_a_deep_wave_goes_down_half_a_wavelength():
    petscwave.save("w.h5", wave := solved(height=2.0, wavelength=40.0, depth=np.inf))
    cli("flow w.h5 -o grid.csv --plot flow.png")
    table = columns("grid.csv")
    assert table["y [m]"].min() == pytest.approx(wave.si.eta.min() - 20)
    assert np.isfinite(table["pressure [Pa]"]).all()
