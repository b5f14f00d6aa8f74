import numpy as np
import pytest
from scipy.integrate import simpson
from support import cli, solved, strict_json

import petscwave

G, DENSITY = 9.80665, 1000


@pytest.fixture(scope="module")
def run_up():
    wave = solved(amplitude=0.2)
    return petscwave.evolve(wave, ends="walls", half_length=30, until=30, tol=1e-8, frames=30)


def test_the_run_up_is_that_of_a_head_on_collision(run_up):
    summary = run_up.summary()
    assert summary["eta_max"] == pytest.approx(0.4241265, abs=5e-6)  # as in test_collisions.py
    assert (summary["ends"], summary["half_length"]) == ("walls", 30)
    assert summary["walls"]["x"] == pytest.approx([-30, 30])
    assert run_up.surface()[0][[0, -1]] == pytest.approx([-30, 30])
    assert np.isnan(run_up.elevation([-30.1, 30.1])).all()
    x = np.linspace(-30, 30, 200)
    assert np.abs(run_up.elevation(x)[5] - solved(amplitude=0.2).elevation(x, 5)).max() < 1e-6


def test_the_force_is_the_integral_of_the_pressure_on_the_wall(run_up):
    times, forces = run_up.wall_forces()
    for t, eta in zip(run_up.times[-6::2], run_up.elevation(30)[-6::2], strict=True):
        y = np.linspace(-1, eta, 201)
        flow = run_up.flow(30, y, t)
        assert np.abs(flow["u"]).max() < 1e-9
        assert forces[times == t, 1] == pytest.approx(simpson(flow["pressure"], x=y), abs=1e-8)
    assert forces[0] == pytest.approx(0.5, abs=1e-7)
    assert run_up.summary()["walls"]["force_max"] == forces.max(axis=0).tolist()


def test_the_walls_give_the_water_its_change_of_momentum(run_up):
    times, forces = run_up.wall_forces()
    x = np.linspace(-30, 30, 3001)

    def momentum(frame):
        """The flux under a point is the rise of the stream function from the bed."""
        eta, t = run_up.elevation(x)[frame], run_up.times[frame]
        bed, top = run_up.flow(x, [0 * x - 1, eta], t)["stream_function"]
        return simpson(top - bed, x=x)

    impulse = simpson(forces[:, 0] - forces[:, 1], x=times)
    assert impulse == pytest.approx(momentum(-1) - momentum(0), rel=1e-3)


def test_a_basin_sloshes_as_linear_theory_says(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    x, height, k, depth = np.linspace(2, 10, 33), 1e-5, np.pi / 8, 3
    np.savetxt("basin.txt", np.column_stack((x, height * np.cos(k * (x - 2)))))
    line = "evolve basin.txt --depth 3 --ends walls --until 4 --frames 4 --gauges 2,10 -o run.h5"
    assert strict_json(cli(line, "--json", "--plot", "run.png"))["walls"]["x"] == [2, 10]
    cli("verify run.h5")
    petscwave.export("run.h5", "records.csv")
    assert "force_left [N/m],force_right [N/m]" in (tmp_path / "records.csv").read_text()
    t, *eta, left, right = np.loadtxt("records.csv", delimiter=",", skiprows=1).T
    swing = height * np.cos(np.sqrt(G * k * np.tanh(k * depth)) * t) * [[1], [-1]]
    assert np.abs(eta - swing).max() < 1e-4 * height
    dynamic = np.array([left, right]) / (DENSITY * G) - depth**2 / 2
    assert np.abs(dynamic - swing * np.tanh(k * depth) / k).max() < 1e-3 * height


def test_a_run_between_walls_goes_on_and_back():
    wave = solved(amplitude=0.2)
    there = petscwave.evolve(
        wave, ends="walls", half_length=12, at=2, heading="left", until=14, tol=1e-8, frames=1
    )
    back = petscwave.evolve(there, reverse=True, until=14, tol=1e-8, frames=1)
    x = np.linspace(-12, 12, 100)
    assert np.abs(back.elevation(x)[-1] - there.elevation(x)[0]).max() < 1e-6
    assert back.wall_forces()[1][-1] == pytest.approx(there.wall_forces()[1][0], abs=1e-6)


@pytest.mark.parametrize(
    ("wave", "keywords", "message"),
    [
        ({"amplitude": 0.2}, {}, "walls stand at"),
        ({"amplitude": 0.2}, {"half_length": 30, "at": 27}, "not clear of the walls"),
        ({"amplitude": 0.2}, {"half_length": 30, "gauges": 31}, "beyond the walls"),
        ({"amplitude": 0.2}, {"half_length": 30, "perturb": 1e-6}, "travels unchanged"),
        ({"steepness": 0.05}, {}, "would pass through"),
    ],
)
def test_what_has_no_place_between_walls_is_refused(wave, keywords, message):
    with pytest.raises(petscwave.InputError, match=message):
        petscwave.evolve(solved(**wave), ends="walls", until=1, **keywords)
