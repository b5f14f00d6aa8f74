"""A force on the surface, all that follows from its pressure, and surface tension."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import ClassVar

import numpy as np

from ...base.lazy import cached_property
from ...numerics.fft import Array
from .curve import Curve, Geometry, shortfall
from .response import Response

# On level water, a stiffness below this is only the error of a finite difference.
NO_STIFFNESS = 1e-14
# The integral of the work takes at least this many Gauss points, which is exact up to degree 15.
FEWEST_GAUSS_POINTS = 8
# More are needed only where the surface all but touches itself.
MOST_GAUSS_POINTS = 200


class SurfaceForce(ABC):
    """A force of your own on the surface. Subclass it as a frozen dataclass, and give `pressure`.

    Every field is a real number, which `follow` and `explore` can vary and files store. All is
    dimensionless, as in a `Wave`: g = ρ = 1, and the unit of length is the depth for a solitary
    wave, 1/k for a periodic one, and the capillary length for a solitary wave in deep water.

    The force must be conservative, the same everywhere and the same in a mirror. Its derivatives
    are found for you. docs/own_physics.md has more.

    Examples
    --------
    >>> from dataclasses import dataclass
    >>> @dataclass(frozen=True)
    ... class Foundation(petscwave.SurfaceForce):
    ...     stiffness: float
    ...     def pressure(self, curve):
    ...         return self.stiffness * curve.y**3
    >>> print(f"{petscwave.solve(froude=1.15, forces=[Foundation(0.5)]).crest:.8f}")
    0.30176386
    """

    @abstractmethod
    def pressure(self, curve: Curve) -> Array:
        """The pressure that the force adds under the surface. Tension τ would give −τ·curvature.

        Parameters
        ----------
        curve
            It has the arrays `x`, `y`, `angle` and `curvature` (negative at a crest), of shape
            (points,), and `d_ds(f)`, the derivative by arclength of any such array. Combine them
            node by node.

        Returns
        -------
        array of shape (points,)
            It is counted from its value on level water.

        Examples
        --------
        A sheet that resists bending:

        >>> def pressure(self, curve):
        ...     bend = curve.curvature
        ...     return self.rigidity * (curve.d_ds(curve.d_ds(bend)) + bend**3 / 2)
        """

    def energy(self, curve: Curve) -> Array | None:
        """The energy that the force stores in each unit of arclength. Tension τ would give τ.

        It is optional, and only saves time: without it the work of the pressure is integrated.

        Parameters
        ----------
        curve
            As for `pressure`.

        Returns
        -------
        array of shape (points,)

        Examples
        --------
        For the same sheet:

        >>> def energy(self, curve):
        ...     return self.rigidity * curve.curvature**2 / 2
        """
        return None


class Force(SurfaceForce):
    """A force as the equations use it. Its pressure is 0 on level water.

    Everything here follows from the pressure. A subclass may replace a method by a faster one.
    """

    # The key under which a summary lists its energy.
    energy_name: ClassVar[str] = "force_energy"

    def pressure_on(self, geometry: Geometry) -> Array:
        return self.pressure(geometry.curve)

    def response(self, geometry: Geometry) -> Response:
        """How the pressure changes with the surface."""
        return Response.of(self.pressure, geometry)

    @cached_property
    def level_stiffness(self) -> tuple[float, ...]:
        """Q₀, Q₁, … such that a small wave η = cos kx has the pressure (Q₀ + Q₁k² + …)η."""
        rows = self.response(Geometry.level()).stiffness(np.ones(2))[:, 0]
        return tuple(0.0 if abs(value) < NO_STIFFNESS else float(value) for value in rows)

    @cached_property
    def level_hardening(self) -> float:
        """The coefficient of y² in the pressure on a level surface at the height y."""
        level, step = Geometry.level(), 1e-3
        above, below = (self.pressure_on(replace(level, y=level.y + y)) for y in (step, -step))
        return float(np.mean(above + below)) / (2 * step * step)

    def stored_energy(self, geometry: Geometry) -> float:
        """The energy in the whole box, beyond that of level water of the same length in x."""
        if (density := self.energy(geometry.curve)) is None:
            return self.work(geometry)
        at_rest = np.mean(self.energy(Geometry.level().curve))  # type: ignore[arg-type]
        return float(geometry.weights @ (density * geometry.arc - at_rest * geometry.along))

    def work(self, geometry: Geometry) -> float:
        """The work against the pressure as the surface grows from level water to its shape.

        At the share t of the way, the surface has ty and X̄ + t(X − X̄), where X̄ is the mean of X.
        The work is ∫∫ p y X(t) + I (X − X̄) dα dt, with the thrust I = ∫ p dy.
        """
        mean, total = geometry.mean_along, 0.0
        stretch = geometry.along - mean
        count = _gauss_points((stretch + 1j * geometry.up) / mean)
        for root, weight in zip(*_gauss_rule(count), strict=True):
            t = (1 + root) / 2
            bends = None if geometry.bends is None else t * geometry.bends
            grown = replace(
                geometry,
                y=t * geometry.y,
                along=mean + t * stretch,
                up=t * geometry.up,
                bends=bends,
            )
            pressure = self.pressure_on(grown)
            rate = pressure * geometry.y * grown.along + grown.thrust(pressure) * stretch
            total += weight / 2 * float(geometry.weights @ rate)
        return total

    def virial(self, geometry: Geometry) -> float:
        """The derivative of the energy by ln λ, if the whole shape is enlarged by the factor λ."""
        pressure = self.pressure_on(geometry)
        rate = (pressure * geometry.y + geometry.thrust(pressure)) * geometry.along
        return float(geometry.weights @ rate)


_gauss_rule = cache(np.polynomial.legendre.leggauss)


def _gauss_points(departure: Array) -> int:
    """Enough for 13 digits of ∫ dt over 0 < t < 1, with singularities where 1 + t·departure = 0.

    Gauss's rule errs by ρ⁻²ⁿ, where ρ belongs to the smallest Bernstein ellipse through one.
    """
    poles = 1 + 2 / (departure + 1e-9)
    log_rho = np.abs(np.arccosh(poles).real).min()
    wanted = math.ceil(15 / log_rho) if log_rho > 15 / MOST_GAUSS_POINTS else MOST_GAUSS_POINTS
    return max(wanted, FEWEST_GAUSS_POINTS)


@dataclass(frozen=True)
class Tension(Force):
    """Surface tension τ, with p = −τκ. The methods after the first two are only shortcuts."""

    energy_name = "capillary_energy"
    tension: float

    def pressure(self, curve: Curve) -> Array:
        return -self.tension * curve.curvature

    def energy(self, curve: Curve) -> Array:
        return np.full_like(curve.y, self.tension)

    def pressure_on(self, geometry: Geometry) -> Array:
        return -self.tension * geometry.curvature

    def response(self, geometry: Geometry) -> Response:
        return Response(geometry, [geometry.curvature], [(0.0, 1.0), (0.0, 0.0, -self.tension)])

    @cached_property
    def level_stiffness(self) -> tuple[float, ...]:
        return 0.0, self.tension

    def stored_energy(self, geometry: Geometry) -> float:
        """τ∫(R − X) dα, which keeps the digits of a low wave."""
        added_length = shortfall(geometry.along, geometry.up * geometry.up, geometry.arc)
        return self.tension * float(geometry.weights @ added_length)

    virial = stored_energy  # the energy grows in proportion to the size


def total_stiffness(forces: Sequence[Force], geometry: Geometry, shape: Array) -> Array:
    """The sum of `Response.stiffness` over the forces. It has two rows at least."""
    parts = [force.response(geometry).stiffness(shape) for force in forces]
    total = np.zeros((max([2, *map(len, parts)]), len(shape)))
    for rows in parts:
        total[: len(rows)] += rows
    return total[: max([1, *np.flatnonzero(total.any(axis=1))]) + 1]
