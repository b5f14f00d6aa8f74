"""What lies beyond the box of a run: the same again, still water, or a wall.

The equations always see a periodic box. Each class here says which part of that is water, and how
it goes on. `left` is the x of the first node, and `length` the period of the box.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from ...numerics.fft import Array
from ..domains import PeriodicTrain
from .pressure import wall_forces

if TYPE_CHECKING:
    from .surface import MovingSurface

# A place beyond a wall by no more than this share of the basin is on it.
WALL_ROUNDING = 1e-9
# A picture of open water shows this share of its width more on each side.
OPEN_MARGIN = 0.1

# x, η and the period of one frame.
Outline = tuple[Array, Array, float]


@dataclass(frozen=True)
class Ends:
    """Periodic ends: the box repeats without end. The other kinds start from these answers."""

    name: ClassVar[str] = "periodic"
    walls: ClassVar[tuple[str, ...]] = ()

    def water_length(self, length: float) -> float:
        """How much of the box is the user's water."""
        return length

    def own_nodes(self, nodes: Array) -> Array:
        """Those columns of the nodes that lie in that part."""
        return nodes

    def into_box(self, x: Array, left: float, length: float) -> Array:
        """The place of the repeated box whose water is like that at x; NaN where there is none."""
        return x

    def beyond(self, x: Array, left: float, length: float, eta: Array) -> Array:
        """η at x, from that of the repeated box."""
        return eta

    def level(self, surface: MovingSurface) -> float:
        """The level from which the size of the waves is measured."""
        return surface.level

    def forces(self, surface: MovingSurface) -> Array:
        """The force on each of the `walls`."""
        return np.zeros(0)

    def constrained(self, surface: MovingSurface) -> MovingSurface:
        """The surface without the rounding by which it fails to fit these ends."""
        return surface

    def may_grow(self, depth: float) -> bool:
        """Whether still water may be joined to the box."""
        return False

    def extent(self, outlines: Iterable[Outline], visible: float) -> tuple[float, float]:
        """The range of x that a picture shows, if an elevation below `visible` does not matter."""
        x, _, length = next(iter(outlines))
        return x[0], x[0] + self.water_length(length)

    def swept(self, left: float, right: float, distance: float) -> tuple[float, float]:
        """The range of x that shows everything, while the range of a picture travels so far."""
        return left, right

    def continued(self, outline: Outline, left: float, right: float) -> tuple[Array, Array]:
        """x and η of a curve that covers the range of a picture."""
        x, eta, length = outline
        shifts = PeriodicTrain().copies(length, left - x[0], right - x[0])
        return np.add.outer(shifts, x).ravel(), np.tile(eta, len(shifts))


@dataclass(frozen=True)
class OpenEnds(Ends):
    """Still water lies beyond the box, which grows before a wave reaches its ends."""

    name = "open"

    def into_box(self, x: Array, left: float, length: float) -> Array:
        return np.clip(x, left, left + length)

    def beyond(self, x: Array, left: float, length: float, eta: Array) -> Array:
        return np.where((x < left) | (x > left + length), 0.0, eta)

    def level(self, surface: MovingSurface) -> float:
        return 0.0

    def may_grow(self, depth: float) -> bool:
        """A wave in deep water decays too slowly for that."""
        return depth < np.inf

    def extent(self, outlines: Iterable[Outline], visible: float) -> tuple[float, float]:
        left, right = np.inf, -np.inf
        for x, eta, _ in outlines:
            shown = x[np.abs(eta) > visible]
            left, right = shown.min(initial=left), shown.max(initial=right)
        margin = OPEN_MARGIN * (right - left)
        return left - margin, right + margin

    def swept(self, left: float, right: float, distance: float) -> tuple[float, float]:
        return left + min(distance, 0), right + max(distance, 0)

    def continued(self, outline: Outline, left: float, right: float) -> tuple[Array, Array]:
        x, eta, _ = outline
        return np.r_[min(left, x[0]), x, max(right, x[-1])], np.r_[0, eta, 0]


@dataclass(frozen=True)
class Walls(Ends):
    """Vertical walls at the first node and half a period on.

    The second half of the box is the mirror image of the first, so no water passes either wall.
    """

    name = "walls"
    walls = ("left", "right")

    def water_length(self, length: float) -> float:
        return length / 2

    def own_nodes(self, nodes: Array) -> Array:
        return nodes[:, : nodes.shape[1] // 2 + 1]

    def into_box(self, x: Array, left: float, length: float) -> Array:
        return self.beyond(x, left, length, x)

    def beyond(self, x: Array, left: float, length: float, eta: Array) -> Array:
        return np.where(np.abs((x - left) / length - 0.25) <= 0.25 + WALL_ROUNDING, eta, np.nan)

    def forces(self, surface: MovingSurface) -> Array:
        return wall_forces(surface)

    def constrained(self, surface: MovingSurface) -> MovingSurface:
        return surface.even_part()


PERIODIC, OPEN, WALLS = Ends(), OpenEnds(), Walls()
ENDS = {ends.name: ends for ends in (OPEN, PERIODIC, WALLS)}
