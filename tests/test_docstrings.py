"""All that is public has a docstring, and the examples in those run and print what they show."""

import doctest
import inspect
import pydoc
import re

import numpy as np
import pytest
from matplotlib import pyplot

import petscwave
from petscwave.results.spectrum import Mode
from petscwave.results.wave import WaveInSI

# Only PETSc calls the methods of these.
FOR_PETSC = ("ConstantCoefficient", "LevenbergMarquardt")


def public_things():
    things = {name: getattr(petscwave, name) for name in petscwave.__all__}
    things |= {"Mode": Mode, "WaveInSI": WaveInSI}
    for name, thing in list(things.items()):
        if inspect.isclass(thing) and name not in FOR_PETSC:
            for base in thing.__mro__:
                if base.__module__.startswith("petscwave"):
                    members = vars(base).items()
                    things |= {f"{base.__name__}.{k}": v for k, v in members if k[0] != "_"}
    return things


THINGS = public_things()


@pytest.mark.parametrize("name", THINGS)
def test_it_is_explained_and_its_example_is_true(name):
    thing = THINGS[name]
    text = thing.__doc__ or ""
    assert len(text.split()) > 3
    if callable(thing) and name not in FOR_PETSC:
        assert ">>>" in text
    if inspect.isfunction(thing):
        words = set(re.findall(r"\w+", text.partition(">>>")[0]))
        assert set(inspect.signature(thing).parameters) - {"self"} <= words
    names = {"petscwave": petscwave, "np": np}
    example = doctest.DocTestParser().get_doctest(text, names, name, None, 0)
    failed = doctest.DocTestRunner(verbose=False).run(example).failed
    pyplot.close("all")
    assert not failed


def test_help_opens_with_a_short_signature():
    wave = petscwave.solve(froude=1.2)
    lines = pydoc.plain(pydoc.render_doc(wave.velocity)).splitlines()
    signature, found, _ = "".join(lines[2:]).partition("The velocity (u, v)")
    assert found and len(signature) < 200
    assert "y : float" not in wave.elevation.__doc__
