"""All that a program written against a release can name must stay. The list is never shortened."""

import inspect
import json
from functools import cache

import h5py
import pytest
from support import ROOT, cli, solved

import petscwave

RELEASED = json.loads((ROOT / "tests/data/released_interface.json").read_text())
WITH_TAIL_IN_SI = {"depth": 0.5, "speed": 2.4, "surface_tension": 600}
FORKING = {"vary": "steepness", "between": (0.031, 0.0345), "forks": 2, "tol": 1e-8}
SUMMARIES = {
    "wave": "summary",
    "train": "summary_of_train",
    "evolution": "summary_of_run",
    "atlas": "summary_of_atlas",
    "across": "summary_across",
    "sheared": "summary_of_sheared",
}


def assert_takes(function, released):
    """Every released parameter is there, in its place, and new ones are optional."""
    now = dict(inspect.signature(function).parameters)
    for place, (name, kind, default) in enumerate(released):
        assert now[name].kind.name == kind
        assert default is None or repr(now[name].default) == default
        assert kind == "KEYWORD_ONLY" or list(now).index(name) == place
    new = now.keys() - {name for name, *_ in released}
    assert all(now[name].default is not inspect.Parameter.empty for name in new)


@cache
def results():
    """One of each kind of result, under the name that the list gives it."""
    wave = solved(**WITH_TAIL_IN_SI)
    train = solved(height=2, wavelength=40, depth=20, floquet=0.1)
    return {
        "wave": wave,
        "si": wave.si,
        "train": train,
        "branch": petscwave.follow(solved(froude=1.1), "froude", 1.101),
        "spectrum": train.stability,
        "mode": train.stability.modes[0],
        "atlas": petscwave.explore(steepness=0.031, bond=0.75, **FORKING),
        "across": petscwave.stability(solved(froude=0.75, bond=0.4), across=0.4).wave,
        "sheared": solved(height=1, period=5, depth=8, shear=0.2),
        "evolution": petscwave.evolve(
            train, until=1, gauges=[0], frames=2, perturb=1e-6, periods=10
        ),
    }


def test_names_and_members():
    assert set(RELEASED["names"]) <= set(petscwave.__all__)
    for name, members in RELEASED["members"].items():
        assert set(members) <= set(dir(results()[name])), name


def test_signatures():
    for name, parameters in RELEASED["signatures"].items():
        assert_takes(getattr(petscwave, name), parameters)
    for name, parameters in RELEASED["methods"].items():
        assert_takes(getattr(results()["wave"], name), parameters)
    for dotted, parameters in RELEASED["other_methods"].items():
        owner, name = dotted.split(".")
        assert_takes(getattr(results()[owner], name), parameters)


def test_errors_keep_their_bases():
    assert issubclass(petscwave.InputError, ValueError)
    assert issubclass(petscwave.SolveError, RuntimeError)
    assert issubclass(petscwave.BranchError, petscwave.SolveError)
    assert issubclass(petscwave.EvolutionError, RuntimeError)
    for error in (petscwave.InputError, petscwave.SolveError, petscwave.EvolutionError):
        assert issubclass(error, petscwave.PetscwaveError)


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_flags(command):
    words = cli(f"{command} --help").stdout.replace(",", " ").split()
    assert set(RELEASED["flags"][command]) <= set(words)


@pytest.mark.parametrize(("owner", "listed"), SUMMARIES.items())
def test_keys_of_the_summary(owner, listed):
    summary = results()[owner].summary()
    for dotted in RELEASED[listed]:
        level = summary
        for key in dotted.split("."):
            level = level[0] if isinstance(level, list) else level
            assert key in level, dotted
            level = level[key]


def test_columns_of_the_tables():
    for owner, columns in RELEASED["columns"].items():
        assert set(columns) <= set(results()[owner].table()), owner


def test_datasets_and_attributes_of_a_file():
    stored = {"wave": "wave", "train": "train", "run": "evolution"}
    petscwave.save("w.h5", {name: results()[owner] for name, owner in stored.items()})
    with h5py.File("w.h5") as file:
        for path, listed in RELEASED["groups"].items():
            assert set(listed["datasets"]) <= set(file[path])
            assert set(listed["attributes"]) <= set(file[path].attrs)
        group = file["waves/wave"]
        assert set(RELEASED["datasets"]) <= set(group)
        assert set(RELEASED["attributes"]) <= set(group.attrs)
        assert type(group.attrs["status"]) is str


def test_the_dotted_names_in_petscs_options():
    options = {
        "snes_type": "python",
        "snes_python_type": "petscwave.LevenbergMarquardt",
        "pc_python_type": "petscwave.ConstantCoefficient",
    }
    wave = petscwave.solve(froude=1.1, petsc_options=options)
    assert wave.summary()["solver"]["snes_type"] == "python"
