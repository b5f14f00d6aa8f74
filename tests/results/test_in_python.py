"""What makes a result pleasant in a notebook: its sizes, its words, its table and its picture."""

import csv
import json
import pickle
from functools import cache

import matplotlib
import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure
from support import MERCURY, ROOT, solved

import petscwave
from petscwave.cli.main import main

SWELL = {"height": 2, "period": 8, "depth": 10}
NAME = "<b>$\\odd_$"


@cache
def results():
    wave = solved(**SWELL, name=NAME)
    return {
        "wave": wave,
        "si": wave.si,
        "branch": petscwave.follow(wave, "height", 2.2, name=NAME),
        "spectrum": petscwave.stability(wave, floquet=0.1),
        "run": petscwave.evolve(wave, until=1, frames=3, name=NAME),
    }


def test_the_sizes_are_those_of_the_surface():
    wave = solved(**SWELL, current=-0.5)
    si = wave.si
    assert (si.height, si.period, si.crest - si.trough) == pytest.approx((2, 8, 2))
    assert si.elevation([0, si.wavelength / 2, si.wavelength]) == pytest.approx(
        [si.crest, si.trough, si.crest]
    )
    assert si.wavelength == pytest.approx(si.speed * si.period)
    assert (wave.wavelength, wave.crest) == pytest.approx((2 * np.pi, wave.elevation(0)))


def test_a_solitary_wave_has_the_height_that_named_it_and_no_period():
    wave = solved(depth=0.002, height=-0.0003, surface_tension=0.484, density=13534)
    assert (wave.si.height, wave.si.trough, wave.height) == pytest.approx((-3e-4, -3e-4, -0.15))
    assert wave.wavelength is wave.period is wave.si.wavelength is wave.si.period is None


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        (SWELL, "height = 2 m, period = 8 s, depth = 10 m, "),
        (
            {"height": 1, "wavelength": 40, "depth": np.inf, "current": 0.5},
            "height = 1 m, wavelength = 40 m, depth = inf, current = 0.5 m/s, ",
        ),
        ({"steepness": 0.05, "kd": 1}, "steepness = 0.05, kd = 1, "),
        ({"steepness": 0.3, "gravity": 0}, "steepness = 0.3, gravity = 0, "),
        ({"amplitude": 0.3}, "amplitude = 0.3, "),
        ({"froude": 0.75, "bond": 0.4}, "froude = 0.75, bond = 0.4, "),
        ({"depth": 0.5, "height": 0.2}, "height = 0.2 m, depth = 0.5 m, "),
        (
            MERCURY,
            "speed = 0.12 m/s, depth = 0.002 m, surface_tension = 0.484 N/m, density = 13534",
        ),
    ],
)
def test_the_repr_speaks_as_the_user_did_also_from_a_file(keywords, words):
    wave = solved(**keywords)
    assert f"{wave.kind}, {words}" in repr(wave)
    assert (".si" in repr(wave)) == ("depth" in keywords)
    petscwave.save("w.h5", wave)
    assert repr(petscwave.load("w.h5")["wave"]) == repr(wave)


@pytest.mark.parametrize("kind", ["wave", "si", "branch", "spectrum", "run"])
def test_each_result_draws_itself_and_shows_a_table(kind):
    result, settings = results()[kind], dict(matplotlib.rcParams)
    own = Figure().subplots()
    assert result.plot(ax=own) is own
    assert own.has_data() and not pyplot.get_fignums()
    new = result.plot()
    assert new.figure is pyplot.gcf()
    new.figure.savefig("picture.svg")
    pyplot.close(new.figure)
    assert dict(matplotlib.rcParams) | {"backend": None} == settings | {"backend": None}
    assert result._repr_html_().startswith("<table") and "&lt;b&gt;" in result._repr_html_()
    assert "<b>" not in result._repr_html_()


def test_waves_share_the_users_axes_in_metres_and_in_the_users_colours():
    waves = solved(depth=0.5, height=0.2), solved(**MERCURY)
    with matplotlib.rc_context({"axes.prop_cycle": matplotlib.cycler(color=["red", "green"])}):
        axes = Figure().subplots()
        for wave in waves:
            wave.plot(axes)
    assert [line.get_color() for line in axes.lines] == ["red", "green"]
    for wave, line in zip(waves, axes.lines, strict=True):
        np.testing.assert_allclose(line.get_ydata(), wave.si.elevation(line.get_xdata()), atol=1e-9)
    assert axes.get_xlim()[1] > 1


def test_the_table_of_a_branch_is_what_the_command_exports():
    branch = results()["branch"]
    table = branch.table()
    assert {column.shape for column in table.values()} == {(len(branch),)}
    assert table["height [m]"][[0, -1]] == pytest.approx([2, 2.2])
    petscwave.save("b.h5", branch)
    assert main(["export", "b.h5", "-o", "b.csv"]) == 0
    with open("b.csv") as file:
        assert next(csv.reader(file)) == list(table)


def test_the_example_notebook_is_stored_without_outputs():
    cells = json.loads((ROOT / "examples/tour.ipynb").read_text())["cells"]
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in cells)


def test_an_error_keeps_its_message_and_its_result_when_it_is_pickled():
    branch, run = results()["branch"], results()["run"]
    lost = pickle.loads(pickle.dumps(petscwave.BranchError("it ended", branch)))
    assert type(lost) is petscwave.BranchError
    assert (str(lost), len(lost.branch)) == ("it ended", len(branch))
    assert lost.wave.summary() == branch[-1].summary()
    stopped = pickle.loads(pickle.dumps(petscwave.EvolutionError("it broke", run)))
    assert (str(stopped), stopped.evolution.time) == ("it broke", run.time)
