"""What a run in time keeps: its frames, and the record that goes with them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ..model.units import Units
from ..model.unsteady.sampling import elevation
from ..model.unsteady.surface import MovingSurface
from ..model.unsteady.water import Water
from ..numerics.fft import Array


@dataclass(frozen=True, eq=False)
class Frame:
    """The surface at one time, in the waves' own units.

    `nodes` has the rows x, η and u = φ_ξ over one period `length`. `readings` has a row for each
    step since the frame before: its time, η at each gauge, and the force on each wall.
    """

    time: float
    length: float
    nodes: Array
    readings: Array

    def elevation(self, water: Water, places: Array) -> Array:
        return elevation(water, self.length, self.nodes[0], self.nodes[1], places)

    def outline(self, water: Water) -> Array:
        """The rows x and η, without the mirror image that lies beyond a wall."""
        return water.ends.own_nodes(self.nodes[:2])

    def surface(self, water: Water) -> MovingSurface:
        x = self.nodes[0]
        origin = float(x.mean()) - self.length * (1 - 1 / len(x)) / 2  # x − ξ has no other mean
        return MovingSurface.from_nodes(water, self.length, origin, self.nodes[1:])


@dataclass(frozen=True)
class EvolutionRecord:
    """All that describes a run besides its frames.

    The velocities of the frames leave out the uniform `current`. Their grid moved at `frame_speed`
    through that current.
    """

    water: Water
    units: Units | None
    gauges: tuple[float, ...]
    frame_speed: float
    current: float
    fingerprint: str
    summary: Mapping[str, Any]
    provenance: Mapping[str, str] = field(default_factory=dict)

    def scale(self, quantity: str) -> float:
        return self.units.scale(quantity) if self.units else 1.0
