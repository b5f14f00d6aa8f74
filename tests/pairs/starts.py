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


def two_crests():
    fork = petscwave.solve(**KINDS["ripples at a fork"].keywords)
    return petscwave.follow(fork, "steepness", 0.027, switch=True)[-1]


KINDS = {
    "Stokes": Kind("--steepness 0.05"),
    "cnoidal": Kind("--steepness 0.005 --kd 0.4"),
    "steep Stokes": Kind("--steepness 0.12 --grid mapped"),
    "without gravity": Kind("--steepness 0.1 --gravity 0"),
    "Wilton": Kind("--steepness 0.02 --bond 0.5 --wilton capillary"),
    "ripples at a fork": Kind("--steepness 0.025 --bond 0.7126454648036"),
    "two wavelengths": Kind("--steepness 0.027 --bond 0.7126454648036", shape=two_crests),
    "on a current": Kind("--steepness 0.04 --kd 1.5 --current -0.1"),
    "in a flume": Kind("--steepness 0.03 --kd 1 --current 0.1 --current-kind mass"),
    "sheared train": Kind("--steepness 0.04 --kd 2 --shear -0.3"),
    "sheared fork": Kind("--steepness 0.005 --bond 0.6838507942878 --kd 2 --shear 0.2"),
    "gravity pulse": Kind("--froude 1.1"),
    "steep pulse": Kind("--amplitude 0.5 --grid mapped"),
    "sheared pulse": Kind("--froude 1 --shear 0.2"),
    "depression": Kind("--froude 0.8 --bond 0.45"),
    "packet": Kind("--froude 0.8 --bond 0.2 --humps 0:-1"),
    "two humps": Kind("--froude 0.8 --bond 0.2 --humps -4,4"),
    "asymmetric": Kind("--froude 0.8 --bond 0.2 --humps -4,4:-1"),
    "generalised": Kind("--froude 1.1 --bond 0.25"),
    "in a held box": Kind("--froude 1.1 --bond 0.25 --half-length 28.3"),
    "deep pulse": Kind("--speed 1.3 --depth inf --surface-tension 1 --gravity 1 --density 1"),
}
