"""All that a program written against a release can name must stay. The list is never shortened."""

import inspect
import json

import h5py
import pytest
from support import ROOT, cli, solved

import petscwave

RELEASED = json.loads((ROOT / "tests/data/released_interface.json").read_text())
WITH_TAIL_IN_SI = {"depth": 0.5, "speed": 2.4, "surface_tension": 600}


def assert_takes(function, released):
    """Every released parameter is there, in its place, and new ones are optional."""
    now = dict(inspect.signature(function).parameters)
    for place, (name, kind, default) in enumerate(released):
        assert now[name].kind.name == kind
        assert default is None or repr(now[name].default) == default
        assert kind == "KEYWORD_ONLY" or list(now).index(name) == place
    new = now.keys() - {name for name, *_ in released}
    assert all(now[name].default is not inspect.Parameter.empty for name in new)


def test_names_and_members():
    wave = solved(**WITH_TAIL_IN_SI)
    branch = petscwave.follow(solved(froude=1.1), "froude", 1.101)
    assert set(RELEASED["names"]) <= set(petscwave.__all__)
    for name, owner in {"wave": wave, "si": wave.si, "branch": branch}.items():
        assert set(RELEASED["members"][name]) <= set(dir(owner))


def test_signatures():
    for name, parameters in RELEASED["signatures"].items():
        assert_takes(getattr(petscwave, name), parameters)
    for name, parameters in RELEASED["methods"].items():
        assert_takes(getattr(solved(**WITH_TAIL_IN_SI), name), parameters)


def test_errors_keep_their_bases():
    assert issubclass(petscwave.InputError, ValueError)
    assert issubclass(petscwave.SolveError, RuntimeError)
    assert issubclass(petscwave.BranchError, petscwave.SolveError)
    for error in (petscwave.InputError, petscwave.SolveError):
        assert issubclass(error, petscwave.PetscwaveError)


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_flags(command):
    words = cli(f"{command} --help").stdout.replace(",", " ").split()
    assert set(RELEASED["flags"][command]) <= set(words)


def test_keys_of_the_summary():
    summary = solved(**WITH_TAIL_IN_SI).summary()
    for dotted in RELEASED["summary"]:
        level = summary
        for key in dotted.split("."):
            assert key in level, dotted
            level = level[key]


def test_datasets_and_attributes_of_a_file():
    petscwave.save("w.h5", solved(**WITH_TAIL_IN_SI))
    with h5py.File("w.h5") as file:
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
