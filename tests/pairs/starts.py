"""A kind of wave in each of its units: the flags that name it, its files, and its numbers."""

import math
import shlex
from functools import cache

import petscwave

# Not the defaults, so that a job which forgets them is found out.
GRAVITY, DENSITY = 9.7, 1020.0
# The unit of length in metres: the depth, 1/k, or the capillary length.
LENGTH = 0.5
SPEED = math.sqrt(GRAVITY * LENGTH)
TENSION = DENSITY * GRAVITY * LENGTH**2
# For each dimensionless keyword: its twin in SI units, and the factor between them.
TWINS = {
    "froude": ("speed", SPEED),
    "amplitude": ("height", LENGTH),
    "bond": ("surface_tension", TENSION),
    "steepness": ("height", 2 * math.pi * LENGTH),
    "kd": ("depth", LENGTH),
    "shear": ("shear", SPEED / LENGTH),
    "current": ("current", SPEED),
    # Those of a pulse in deep water, which is dimensionless if g = ρ = σ = 1.
    "speed": ("speed", SPEED),
    "surface_tension": ("surface_tension", TENSION),
    "gravity": ("gravity", GRAVITY),
    "density": ("density", DENSITY),
}


def keywords_of(line):
    """From "--half-length 9 --switch" comes {"half_length": 9, "switch": True}."""
    keywords = {}
    for word in shlex.split(line):
        if word.startswith("--"):
            keywords[name := word[2:].replace("-", "_")] = True
        else:
            try:
                keywords[name] = int(word) if word.isdigit() else float(word)
            except ValueError:
                keywords[name] = word
    return keywords


def flags_of(keywords):
    flags = (("--" + name.replace("_", "-"), value) for name, value in keywords.items())
    return " ".join(flag if value is True else f"{flag} {value}" for flag, value in flags)


class Kind:
    """A wave, named by dimensionless `flags`. One that has no name of its own needs a `shape`.

    That is a function which gives a wave to serve as the guess.
    """

    def __init__(self, flags, shape=None):
        self.keywords, self.shape = keywords_of(flags), shape

    def naming(self, units):
        """The keywords that name it in these units."""
        if units == "dimensionless":
            return dict(self.keywords)
        named = {"depth": LENGTH, "gravity": GRAVITY, "density": DENSITY}
        if periodic := summary_of(self, "dimensionless")["periodic"]:
            named["depth"] = math.inf
            if units == "SI by period":
                named["period"] = periodic["period"] * LENGTH / SPEED
            else:
                named["wavelength"] = periodic["multiple"] * 2 * math.pi * LENGTH
        if self.keywords.get("gravity") == 0:
            named["surface_tension"] = TENSION
        for name, value in self.keywords.items():
            twin, factor = TWINS.get(name, (name, 1))
            named[twin] = value * factor
        return named


@cache
def solved(kind, units):
    return petscwave.solve(**kind.naming(units), guess=kind.shape and kind.shape())


@cache
def summary_of(kind, units):
    return solved(kind, units).summary()


def value_of(summary, vary):
    """What `--vary` calls by this name, in the user's units; 1 if the wave has no such number."""
    name, si = vary.replace("-", "_"), summary["si"] or {}
    own = {**summary, **(summary["periodic"] or {}), "amplitude": summary["eta_centre"], **si}
    if summary["asymmetry"] > 0.1 and not summary["periodic"]:  # a branch centres it on its trough
        own |= {"amplitude": summary["eta_min"], "height": si.get("eta_min")}
    return 1.0 if own.get(name) is None else own[name]
