import math

import numpy as np
import pytest
from support import KINDS, MERCURY, cli, solved, strict_json

import petscwave
from petscwave.analysis.flow.moving import MovingFlow
from petscwave.model.domains import PeriodicTrain
from petscwave.model.fluid import Fluid
from petscwave.model.unsteady.equations import EulerEquations
from petscwave.model.unsteady.surface import MovingSurface
from petscwave.model.unsteady.water import Water

LOCAL = ("u", "v", "pressure", "dynamic_pressure", "ax", "ay")


@pytest.mark.parametrize(
    "keywords",
    [
        KINDS["gravity"],
        KINDS["depression"],
        {"steepness": 0.1},
        {"steepness": 0.6, "gravity": 0},
        {"height": 0.1, "depth": 0.5, "period": 1.2, "current": -0.1},
    ],
    ids=["gravity", "depression", "Stokes", "overhanging", "on a current"],
)
def test_under_a_steady_wave_it_is_that_wave_s_flow(keywords):
    wave = solved(**keywords)
    run = petscwave.evolve(wave, until=0.3, frames=2)
    rng = np.random.default_rng(1)
    size = keywords.get("depth", 1)
    x, y = size * rng.uniform(-6, 6, 400), size * rng.uniform(-1.2, 0.8, 400)
    x[0], t = 500, run.times[rng.integers(0, 3, 400)]
    found, expected = run.flow(x, y, t), (wave.si if "depth" in keywords else wave).flow(x, y, t)
    assert 100 < np.isfinite(found["u"]).sum() < 400
    for name in LOCAL:
        scale = np.nanmax(np.abs(expected[name]))
        np.testing.assert_allclose(found[name], expected[name], rtol=0, atol=2e-7 * scale)


@pytest.mark.parametrize(
    "water",
    [
        Water(PeriodicTrain(1.0), Fluid()),
        Water(PeriodicTrain(0.7), Fluid(0.3, shear=0.6)),
        Water(PeriodicTrain(math.inf), Fluid(1, gravity=0, shear=-1)),
    ],
)
def test_any_surface_has_a_flow_that_obeys_euler_s_equations(water):
    rng = np.random.default_rng(4)
    spectra = np.zeros((2, 129), complex)
    spectra[:, :5] = rng.normal(0, 0.015, (2, 5)) + 1j * rng.normal(0, 0.015, (2, 5))
    spectra[:, 0] = spectra[:, 0].real
    surface, h = MovingSurface(water, 9.0, 0.4, spectra), 1e-4
    equations = EulerEquations(surface, 0.0)
    unknowns = equations.unknowns(surface)
    change = h * equations.spectra(equations.rate(unknowns, np.empty_like(unknowns)))
    now, later, earlier = (
        MovingFlow(surface.with_spectra(spectra + s * change), 0.0) for s in (0, 1, -1)
    )
    x, y = rng.uniform(-20, 20, 50), rng.uniform(-0.6, -0.2, 50)
    flow = now.fields(x, y)
    by_x, by_y, by_t = (
        {name: (ahead[name] - behind[name]) / (2 * h) for name in flow}
        for ahead, behind in (
            (now.fields(x + h, y), now.fields(x - h, y)),
            (now.fields(x, y + h), now.fields(x, y - h)),
            (later.fields(x, y), earlier.fields(x, y)),
        )
    )
    for velocity, acceleration, gradient in (("u", "ax", by_x), ("v", "ay", by_y)):
        following = by_t[velocity] + flow["u"] * by_x[velocity] + flow["v"] * by_y[velocity]
        assert flow[acceleration] == pytest.approx(following, abs=1e-6)
        assert flow[acceleration] == pytest.approx(-gradient["dynamic_pressure"], abs=1e-6)
    assert by_y["u"] - by_x["v"] == pytest.approx(water.fluid.shear, abs=1e-6)
    assert by_y["stream_function"] == pytest.approx(flow["u"], abs=1e-6)
    assert by_y["potential"] == pytest.approx(flow["v"], abs=1e-6)
    assert by_x["potential"] == pytest.approx(flow["u"] - water.fluid.shear * y, abs=1e-6)


def test_the_pressure_vanishes_on_the_surface_of_a_collision():
    waves = [solved(amplitude=0.3), solved(amplitude=0.1)]
    run = petscwave.evolve(
        waves, at=[-11, 11], heading=["right", "left"], until=10, tol=1e-8, frames=2
    )
    x = np.linspace(-100, 100, 801)
    assert np.abs(run.pressure(x, run.elevation(x), run.times[:, None])).max() < 1e-8
    assert np.isnan(run.pressure(x, run.elevation(x)[-1] + 1e-4)).all()
    with pytest.raises(petscwave.InputError, match=r"no frame at t = 4: .* at 0 and 5\."):
        run.velocity(0, -0.5, 4)


def test_the_command_takes_a_run_in_its_own_units(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    wave = solved(**MERCURY)
    petscwave.evolve(wave, until=0.02, frames=2, output="run.h5")
    line = "flow run.h5 --time 0.01 --at 0.001,-0.0015 --json --plot flow.png -o flow.vtk"
    (row,) = strict_json(cli(line))
    assert row["pressure [Pa]"] == pytest.approx(wave.si.pressure(0.001, -0.0015, 0.01), rel=1e-7)
    assert row["u [m/s]"] == pytest.approx(wave.si.velocity(0.001, -0.0015, 0.01)[0], rel=1e-7)
    assert b"dynamic_pressure" in (tmp_path / "flow.vtk").read_bytes()
    assert "no frame at t = 0.013 s" in cli("flow run.h5 --time 0.013 --at 0,0", status=2).stderr
