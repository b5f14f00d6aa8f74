"""Forces as a user would write them."""

from dataclasses import dataclass

import numpy as np

import petscwave


@dataclass(frozen=True)
class Foundation(petscwave.SurfaceForce):
    stiffness: float

    def pressure(self, curve):
        return self.stiffness * curve.y**3


@dataclass(frozen=True)
class Spring(petscwave.SurfaceForce):
    """The same as more gravity."""

    rate: float

    def pressure(self, curve):
        return self.rate * curve.y

    def energy(self, curve):
        return self.rate * curve.y**2 / 2 * np.cos(curve.angle)


@dataclass(frozen=True)
class Skin(petscwave.SurfaceForce):
    """The same as surface tension."""

    tension: float

    def pressure(self, curve):
        return -self.tension * curve.curvature


@dataclass(frozen=True)
class Sheet(petscwave.SurfaceForce):
    """Euler's elastica."""

    rigidity: float

    def pressure(self, curve):
        return self.rigidity * (curve.d_ds(curve.d_ds(curve.curvature)) + curve.curvature**3 / 2)

    def energy(self, curve):
        return self.rigidity * curve.curvature**2 / 2


def force_of(pressure, energy=None):
    """A force without parameters, from its methods as functions of the curve."""
    methods = {"pressure": lambda _, curve: pressure(curve)}
    if energy:
        methods["energy"] = lambda _, curve: energy(curve)
    return type("Mine", (petscwave.SurfaceForce,), methods)()
