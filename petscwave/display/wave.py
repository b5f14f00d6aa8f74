"""The profile of one wave, and which part of it is worth showing.

That part differs between the kinds of wave, so each has a subclass of `Framing`.
"""

from typing import Any

import numpy as np

from ..analysis.checks.verify import CheckedState
from ..base.lazy import cached_property
from ..model.units import Units
from ..numerics.fft import Array
from .axes import BLUE, PER_LENGTH, SMALL_UNIT, VISIBLE_SHARE, axes_for

# Where |η| exceeds the amplitude of the tail by this factor, it belongs to the pulse.
ABOVE_TAIL = 1.5
# The periods shown on each side of a periodic wave's crest.
PERIODS_SHOWN = 0.75
THREE_PERIODS = range(-1, 2)
# In deep water the flow is shown down to this share of the width shown: half a wavelength.
DEEPEST = 1 / 3
# The picture is extended to a critical layer that lies up to this many times that depth below it.
# The eddies of a deeper one are too thin to see, as their height shrinks as exp(ky/2).
CRITICAL_REACH = 2
# So many half periods of a tail are enough to show its shape.
TAIL_HALF_PERIODS = 10
# The decay in deep water is drawn from this x on, in capillary lengths.
FIRST_ON_LOG_AXIS = 0.5
# If the steepest point is within this share of the range from the crest, x is logarithmic.
SHARP_CREST = 0.03


def visible_range(x: Array, eta: Array, level: float, tail: float) -> tuple[float, float]:
    """Where a pulse stands out from its far field, of this `level` and `tail` amplitude."""
    size = np.abs(eta - level)
    visible = VISIBLE_SHARE * size.max()
    tall = x[size >= min(max(visible, ABOVE_TAIL * tail), size.max() / 2)]
    # Show ten depths of a tail, and else two; less beside a ripple far narrower than the depth.
    margin = max(0.3 * np.ptp(tall), 10.0 if tail > visible else min(2.0, np.ptp(tall)))
    return max(tall.min() - margin, x[0]), min(tall.max() + margin, x[-1])


class Framing:
    """A pulse over a bed that decays. The other kinds override what differs for them."""

    def __init__(self, checked: CheckedState, units: Units | None) -> None:
        self.checked, self.units = checked, units
        self.surface, self.tail = checked.state.surface, checked.tail

    @staticmethod
    def of(checked: CheckedState, units: Units | None) -> "Framing":
        """The subclass for this kind of wave."""
        over_a_bed = _WithTail if checked.state.linear.kind == "generalised" else Framing
        others = {"wavenumber": _Periodic, "capillary": _InDeepWater}
        return others.get(checked.state.domain.length_unit, over_a_bed)(checked, units)

    def length_axis(self, shared_with: Units | None = None) -> tuple[float, str]:
        """The factor from the wave's lengths to those on an axis, and the unit for its label.

        On an axis that it shares with another wave, that one's units decide between m and mm.
        """
        if self.units is None:
            return 1.0, PER_LENGTH[self.surface.domain.length_unit]
        if (shared_with or self.units).length < SMALL_UNIT:
            return 1e3 * self.units.length, " [mm]"
        return self.units.length, " [m]"

    @cached_property
    def curve(self) -> tuple[Array, Array]:
        """x and η on enough nodes to look smooth; three periods of a periodic wave."""
        fine = self.surface.resampled(max(min(4 * self.surface.bandwidth, 2**18), 2048))
        return fine.domain.unrolled(fine, THREE_PERIODS)

    @property
    def extent(self) -> tuple[float, float]:
        """The range of x to show."""
        return visible_range(*self.curve, self.tail.level, self.tail.amplitude)

    @property
    def lowest(self) -> float:
        """The y down to which the flow is shown."""
        return -self.surface.domain.depth

    def passage(self, x: float) -> tuple[float, float]:
        """How far the wave has travelled when its front reaches x, and when its rear leaves x."""
        left, right = self.extent
        return x - right, x - left

    def mode_curves(
        self, x: Array, eta: Array, displacement: Array, floquet: float
    ) -> tuple[Array, Array, Array]:
        """x, η and the displacement of a mode, continued over all the periods that are drawn."""
        return x, eta, displacement

    def draw_profile(
        self, axes: Any, lengths: tuple[float, str] | None = None, **style: Any
    ) -> None:
        """η against x. `lengths` takes the place of the wave's own `length_axis`."""
        scale, unit = lengths or self.length_axis()
        axes.plot(*(scale * values for values in self.curve), **style)
        axes.set(xlabel="x" + unit, ylabel="η" + unit, xlim=scale * np.array(self.extent))

    def plot(self, axes: Any, title: str, style: dict[str, Any]) -> Any:
        """For `Wave.plot`."""
        axes = axes_for(axes, title)
        earlier = axes.get_xlim() if axes.has_data() and not axes.get_autoscalex_on() else ()
        self.draw_profile(axes, (self.units.length, " [m]") if self.units else None, **style)
        limits = (*earlier, *axes.get_xlim())  # a wave that was drawn before stays in view
        axes.set_xlim(min(limits), max(limits))
        return axes

    def draw_detail(self, axes: Any) -> None:
        """The panel under the profile: the decay of |η|, or the slope of a very steep wave."""
        if self.surface.level_at_edge:
            self._draw_angle(axes)
        else:
            self._draw_decay(axes, "decay of the tail")

    def _draw_decay(self, axes: Any, title: str, first: float = 0.0) -> None:
        (scale, unit), (x, eta) = self.length_axis(), self.curve
        size = np.abs(eta[x >= first]) + 1e-18
        axes.semilogy(scale * x[x >= first], scale * size, color=BLUE, linewidth=1)
        axes.set(title=title, xlabel="x" + unit, ylabel="|η|" + unit)

    def _draw_angle(self, axes: Any) -> None:
        """The angle at which the surface falls, to the right of the crest."""
        scale, unit = self.length_axis()
        surface = self.surface.resampled(max(self.surface.points, 1024))
        stretch, slope = surface.derivatives[:2, surface.alpha > 0]
        x, angle = surface.x[surface.alpha > 0], -np.degrees(np.arctan2(slope, 1 + stretch))
        axes.plot(scale * x, angle, color=BLUE, linewidth=1.2)
        axes.set(title="fall of the surface", xlabel="x" + unit, ylabel="angle [degrees]")
        if x.min() > 0 and x[angle.argmax()] < SHARP_CREST * x[-1]:
            axes.set_xscale("log")


class _InDeepWater(Framing):
    """A pulse in deep water, which decays as 1/x²."""

    @property
    def lowest(self) -> float:
        """The bed, unless the motion has died out far above it; but below any critical layer."""
        (left, right), checked = self.extent, self.checked
        reach = DEEPEST * (right - left)
        lowest = self.surface.listed_eta.min() - reach
        if (shear := checked.state.fluid.shear) < 0:
            critical = checked.speeds.eulerian / shear  # where the current is as fast as the wave
            if critical > lowest - CRITICAL_REACH * reach:
                lowest = min(lowest, critical - reach / 2)
        return max(-self.surface.domain.depth, lowest)

    def draw_detail(self, axes: Any) -> None:
        self._draw_decay(axes, "decay of the tail", FIRST_ON_LOG_AXIS)
        axes.set_xscale("log")


class _WithTail(Framing):
    """A generalised solitary wave, whose tail of ripples does not decay."""

    def draw_detail(self, axes: Any) -> None:
        (scale, unit), (x, eta), tail = self.length_axis(), self.curve, self.tail
        if not tail.measurable:
            self._draw_decay(axes, "tail, too small to measure")
            return
        shown = x >= max(x[-1] - TAIL_HALF_PERIODS * np.pi / tail.wavenumber_in_x, x[-1] / 2)
        axes.plot(scale * x[shown], scale * eta[shown], color=BLUE, linewidth=1.2)
        axes.axhline(scale * tail.level, color="grey", linewidth=0.8, linestyle="--")
        title = f"tail, of amplitude {scale * tail.amplitude_in_x:.3g}"
        axes.set(title=title, xlabel="x" + unit, ylabel="η" + unit)


class _Periodic(_InDeepWater):
    """A periodic wave. As under a pulse in deep water, its flow dies out with depth."""

    @property
    def extent(self) -> tuple[float, float]:
        reach = PERIODS_SHOWN * self.surface.length_in_x
        return -reach, reach

    def passage(self, x: float) -> tuple[float, float]:
        return 0.0, self.surface.length_in_x

    def mode_curves(
        self, x: Array, eta: Array, displacement: Array, floquet: float
    ) -> tuple[Array, Array, Array]:
        periods = np.array(THREE_PERIODS)
        x = np.add.outer(self.surface.length_in_x * periods, x)
        displacement = np.outer(np.exp(2j * np.pi * floquet * periods), displacement)
        return x.ravel(), np.tile(eta, len(periods)), displacement.ravel()

    def draw_detail(self, axes: Any) -> None:
        self._draw_angle(axes)
