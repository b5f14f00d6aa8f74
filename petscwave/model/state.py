"""A surface together with the numbers that it is meant to solve the equations for."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..numerics.fft import Array
from .domains.domain import CURRENT_KINDS, Domain
from .grids.crest import GREATEST_RATIO, CrestGrid
from .grids.grid import Grid, TangentGrid, UniformGrid
from .surfaces.angle import AngleSurface
from .surfaces.surface import Surface
from .theory.dispersion import Linear

# Quantities of the solution, which a solve holds by a constraint; the others are parameters.
MEASURES = ("amplitude", "height", "wavelength", "period", "sharpness")
# No stored parameter, and no stored value on a node, comes near these.
ABSURD = 1e9
ABSURD_VALUE = 1e12


@dataclass(frozen=True, eq=False)
class State:
    """`froude`² is Bernoulli's constant B, and `bond` the tension τ, in the domain's units."""

    surface: Surface
    froude: float
    bond: float

    @property
    def domain(self) -> Domain:
        return self.surface.grid.domain

    @property
    def linear(self) -> Linear:
        return self.domain.linear(self.froude, self.bond)

    @property
    def parameters(self) -> dict[str, float]:
        return {"froude": self.froude, "bond": self.bond, **self.surface.grid.parameters}

    @cached_property
    def train_speed(self) -> float:
        """c of a periodic wave: the mean pressure on the bed is gd, so B = ⟨c²/R²⟩ over x."""
        stretch, slope = self.surface.derivatives[:2]
        dx = self.surface.grid.weights * (1 + stretch)
        return float(self.froude * np.sqrt(dx.sum() / (dx @ (1 / ((1 + stretch) ** 2 + slope**2)))))

    def parameter(self, name: str) -> float:
        """The value of one of `parameters` or MEASURES, or `speed_eulerian`."""
        surface = self.surface
        if name == "amplitude":
            return surface.centre_value
        if name == "height":
            return surface.crest_and_trough[0] - surface.crest_and_trough[1]
        if name == "wavelength":
            return surface.length_in_x
        if name == "period":
            return surface.length_in_x / self.domain.travel_speed(
                self.train_speed, surface.mean_stretch
            )
        if name == "speed_eulerian":
            return self.train_speed / surface.mean_stretch
        if name == "sharpness":  # ln R at the crest over R at the edge
            stretch = 1 + surface.derivatives[0]
            return float(np.log(stretch[surface.points // 2 - 1] / stretch[-1]))
        return self.parameters[name]

    def with_surface(self, surface: Surface) -> State:
        return State(surface, self.froude, self.bond)

    def with_parameters(self, **values: float) -> State:
        """The same nodal values at other `parameters`."""
        surface = self.surface.with_parameters(**values)
        return State(surface, values.get("froude", self.froude), values.get("bond", self.bond))

    def rescaled(self, lengths: float) -> State:
        """The same periodic wave in another unit of length."""
        speeds = self.domain.speed_factor(lengths, self.bond)
        surface = self.surface.rescaled(lengths, self.domain.rescaled(lengths, speeds))
        bond = self.bond * lengths**2 if self.domain.gravity else 1.0
        return State(surface, self.froude * speeds, bond)

    def to_plain(self) -> tuple[dict[str, Any], Array]:
        """JSON values and one array, from which `from_plain` gives the very same state."""
        grid, domain = self.surface.grid, self.domain
        notes: dict[str, Any] = {"froude": self.froude, "bond": self.bond, "map": grid.name}
        notes |= {name: getattr(grid, name) for name in _GRIDS[grid.name][2]}
        notes |= vars(domain) | {"depth": None if domain.deep else domain.depth}
        return notes, self.surface.values

    @staticmethod
    def from_plain(notes: Mapping[str, Any], values: Array) -> State:
        """Missing notes are those of a pulse in unit depth on a uniform grid.

        Raises KeyError, TypeError or ValueError for notes that no state has.
        """
        depth = notes.get("depth", 1.0)
        domain = Domain(
            np.inf if depth is None else float(depth),
            bool(notes.get("periodic", False)),
            float(notes.get("gravity", 1)),
            float(notes.get("current", 0)),
            str(notes.get("current_kind", "eulerian")),
        )
        grid_type, surface_type, names = _GRIDS[notes.get("map", "uniform")]
        lengths = {name: float(notes[name]) for name in names}
        grid = grid_type(points=len(values), domain=domain, **lengths)
        froude, bond = float(notes["froude"]), float(notes["bond"])
        if not (
            all(0 < value < ABSURD for value in (froude, *lengths.values()))
            and 0 <= bond < ABSURD
            and np.all(abs(values) < ABSURD_VALUE)
            and _fit_together(grid, bond)
        ):
            raise ValueError("numbers that no wave has")
        return State(surface_type.from_values(grid, values), froude, bond)


_GRIDS: dict[str, tuple[Any, type[Surface], tuple[str, ...]]] = {
    "uniform": (UniformGrid, Surface, ("half_length",)),
    "tangent": (TangentGrid, Surface, ("span",)),
    "crest": (CrestGrid, AngleSurface, ("half_length", "ratio")),
}


def _fit_together(grid: Grid, bond: float) -> bool:
    domain = grid.domain
    if isinstance(grid, CrestGrid) and (bond or not domain.gravity or grid.ratio > GREATEST_RATIO):
        return False
    if not domain.periodic:
        whole_line = isinstance(grid, TangentGrid)
        return domain == Domain(np.inf if whole_line else 1.0) and (bond > 0 or not whole_line)
    return (
        domain.depth > 0
        and domain.gravity in (0, 1)
        and abs(domain.current) < ABSURD
        and domain.current_kind in CURRENT_KINDS
        and not isinstance(grid, TangentGrid)
    )
