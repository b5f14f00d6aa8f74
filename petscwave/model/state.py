"""A surface together with the numbers that it is meant to solve the equations for."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base.lazy import cached_property
from ..numerics.fft import Array
from .domains import CURRENT_KINDS, DEEP_WATER, UNIT_DEPTH, Domain, PeriodicTrain, Speeds
from .fluid import Fluid
from .grids.crest import CrestGrid
from .grids.grid import Grid
from .grids.tangent import TangentGrid
from .grids.uniform import UniformGrid
from .parameters import BY_NAME
from .surfaces.angle import AngleSurface
from .surfaces.surface import Surface
from .theory.dispersion import Linear

# Quantities of the solution, which a solve holds by a constraint; the others are parameters.
MEASURES = ("amplitude", "height", "wavelength", "period", "sharpness")
# A stored parameter beyond this shows that the file is damaged.
ABSURD = 1e9
# So does a stored value on a node beyond this.
ABSURD_VALUE = 1e12


@dataclass(frozen=True, eq=False)
class State:
    """`froude` is the root of Bernoulli's constant, which for a decaying pulse is its speed."""

    surface: Surface
    froude: float
    fluid: Fluid

    @property
    def bernoulli(self) -> float:
        """B, the constant in q² + 2gη + 2p = B, with the speed q and the forces' pressure p."""
        return self.froude**2

    @property
    def bond(self) -> float:
        return self.fluid.tension

    @property
    def domain(self) -> Domain:
        return self.surface.grid.domain

    @cached_property
    def linear(self) -> Linear:
        return self.domain.linear(self.froude, self.fluid)

    @property
    def parameters(self) -> dict[str, float]:
        """The numbers that a solve or a branch may change, besides the surface."""
        return {"froude": self.froude, **self.fluid.parameters, **self.surface.grid.parameters}

    @cached_property
    def other_pressure(self) -> Array | float:
        """The pressure of all forces but tension, on the nodes."""
        return sum(force.pressure_on(self.surface.geometry) for force in self.fluid.other_forces)

    @cached_property
    def flux_excess(self) -> Array | float:
        """G on the nodes, such that the speed along the surface is (c + G)/R.

        It is 0 but for a sheared current, where G = S(C(η²/2) − ηX).
        """
        if not self.fluid.shear:
            return 0.0
        surface = self.surface
        column = surface.eta * (1 + surface.derivatives[0])
        return self.fluid.shear * (surface.square_conjugate - column)

    @cached_property
    def train_speed(self) -> float:
        """c, from the mean of Bernoulli's law over the arc length, in which tension drops out."""
        arc, weights = self.surface.geometry.arc, self.surface.grid.weights
        pressure = self.fluid.gravity * self.surface.eta + self.other_pressure
        head = (self.bernoulli - 2 * pressure) * arc @ weights
        weights = weights / arc
        mean = (weights * self.flux_excess).sum() / weights.sum()
        spread = (weights * (self.flux_excess - mean) ** 2).sum()
        return float(np.sqrt((head - spread) / weights.sum()) - mean)

    def signed_speed(self, c_squared: float) -> float:
        """c, from its square. Shear can make it negative, so there it comes from the surface."""
        return self.train_speed if self.fluid.shear else max(c_squared, 0.0) ** 0.5

    def speeds(self, speed: float) -> Speeds:
        """The three speeds of the wave, if its equations have c = `speed`."""
        return self.domain.speeds(self, speed)

    def parameter(self, name: str) -> float:
        """The value of one of `parameters` or MEASURES, or `speed_eulerian`.

        `amplitude` is η(0), and `height` is from trough to crest.
        """
        surface = self.surface
        if name == "amplitude":
            return surface.centre_value
        if name == "height":
            return surface.crest_and_trough[0] - surface.crest_and_trough[1]
        if name == "wavelength":
            return surface.length_in_x
        if name == "period":
            return surface.length_in_x / self.speeds(self.train_speed).travel
        if name == "speed_eulerian":
            return self.speeds(self.train_speed).eulerian
        if name == "sharpness":  # ln R at the crest over R at the edge
            stretch = 1 + surface.derivatives[0]
            return float(np.log(stretch[surface.points // 2 - 1] / stretch[-1]))
        return self.parameters[name]

    def with_surface(self, surface: Surface) -> State:
        return State(surface, self.froude, self.fluid)

    def on_grid(self, grid: Grid) -> State:
        """The same function of α on a grid with another map or another box."""
        surface_type = _GRIDS[grid.name][1]
        inside = np.abs(grid.alpha) < self.domain.reach(self.surface.half_length)
        values = np.zeros(grid.points)
        values[inside] = surface_type.values_of(self.surface, grid.alpha[inside])
        return self.with_surface(surface_type.from_values(grid, values))

    def on_points(self, points: int) -> State:
        """The same wave under the same map, with its series cut or padded for this many nodes."""
        return self.with_surface(self.surface.resampled(points))

    def with_parameters(self, **values: float) -> State:
        """The same nodal values at other `parameters`."""
        surface, fluid = self.surface.with_parameters(**values), self.fluid.with_parameters(values)
        return State(surface, values.get("froude", self.froude), fluid)

    def rescaled(self, lengths: float) -> State:
        """The same periodic wave in another unit of length."""
        speeds = self.fluid.speed_factor(lengths)
        surface = self.surface.rescaled(lengths, self.domain.rescaled(lengths, speeds))
        return State(surface, self.froude * speeds, self.fluid.rescaled(lengths))

    def to_plain(self) -> tuple[dict[str, Any], Array]:
        """JSON values and one array, from which `from_plain` gives the very same state."""
        grid = self.surface.grid
        notes: dict[str, Any] = {"froude": self.froude, "map": grid.name}
        notes |= {name: getattr(grid, name) for name in _GRIDS[grid.name][2]}
        return notes | self.domain.to_plain() | self.fluid.to_plain(), self.surface.values

    @staticmethod
    def from_plain(notes: Mapping[str, Any], values: Array) -> State:
        """Missing notes are those of a pulse in unit depth on a uniform grid.

        Raises KeyError, TypeError or ValueError for notes that no state has.
        """
        grid_type, surface_type, names = _GRIDS[notes.get("map", "uniform")]
        lengths = {name: float(notes[name]) for name in names}
        froude, fluid = float(notes["froude"]), Fluid.from_plain(notes)
        grid = grid_type(points=len(values), domain=_domain_from(notes, fluid), **lengths)
        if not (
            all(0 < value < ABSURD for value in (froude, *lengths.values()))
            and all(abs(fluid.parameters[name]) < ABSURD for name in BY_NAME)
            and np.all(abs(values) < ABSURD_VALUE)
            and grid.can_hold(fluid)
        ):
            raise ValueError("numbers that no wave has")
        return State(surface_type.from_values(grid, values), froude, fluid)


# For each map: its grid, the surface that lives on it, and the lengths that define it.
_GRIDS: dict[str, tuple[Any, type[Surface], tuple[str, ...]]] = {
    "uniform": (UniformGrid, Surface, ("half_length",)),
    "tangent": (TangentGrid, Surface, ("span",)),
    "crest": (CrestGrid, AngleSurface, ("half_length", "ratio")),
}


def _domain_from(notes: Mapping[str, Any], fluid: Fluid) -> Domain:
    depth = np.inf if notes.get("depth", 1.0) is None else float(notes.get("depth", 1.0))
    current, kind = float(notes.get("current", 0)), str(notes.get("current_kind", "eulerian"))
    if notes.get("periodic", False):
        if (
            depth > 0
            and fluid.gravity in (0, 1)
            and abs(current) < ABSURD
            and kind in CURRENT_KINDS
            and 1 / ABSURD < (multiple := float(notes.get("multiple", 1))) < ABSURD
        ):
            return PeriodicTrain(depth, current, kind, multiple if multiple % 1 else int(multiple))
    elif depth in (1, np.inf) and (fluid.gravity, current, kind) == (1, 0, "eulerian"):
        return UNIT_DEPTH if depth == 1 else DEEP_WATER
    raise ValueError("numbers that no wave has")
