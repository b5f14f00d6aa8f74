"""Which part of a wave is worth showing. Each kind of wave answers in a class of its own.

The pictures, and the default points of `petscwave flow`, ask `framing_of(wave)`.
"""

from typing import Any

import numpy as np

from ...base.lazy import cached_property
from ...numerics.fft import Array
from ...results.spectrum import Mode
from ...results.wave import Wave, checks_of
from .figures import BLUE, length_axis

# A pulse is shown down to this share of its height.
VISIBLE_SHARE = 0.01
# What stands this many times above the tail belongs to the pulse.
ABOVE_TAIL = 1.5
# The periods shown on each side of a periodic wave's crest.
PERIODS_SHOWN = 0.75
THREE_PERIODS = range(-1, 2)
# In deep water the flow is shown down to this share of the width shown: half a wavelength.
DEEPEST = 1 / 3
# A critical layer is shown if it lies within this many times that depth further down. Beyond,
# its eddies, which shrink as exp(ky/2), are too thin to see.
CRITICAL_REACH = 2
# Above this angle, in degrees, a periodic wave is drawn to scale, so that its shape can be judged.
TRUE_SCALE_ANGLE = 45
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

    # Small waves far from a pulse fill the imaginary axis of its spectrum.
    imaginary_axis: str | None = "continuous spectrum"

    def __init__(self, wave: Wave) -> None:
        self.wave, self.surface, self.tail = (
            wave,
            checks_of(wave).state.surface,
            checks_of(wave).tail,
        )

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

    @property
    def aspect(self) -> str:
        return "auto"

    def passage(self, x: float) -> tuple[float, float]:
        """The distances that the wave has travelled as it begins, and ends, to pass this x."""
        left, right = self.extent
        return x - right, x - left

    def mode_curves(self, mode: Mode) -> tuple[Array, Array, Array]:
        """x, η and the mode's displacement, wherever the mode is drawn."""
        return mode.x, mode.eta, mode.displacement

    def mode_view(self, mode: Mode) -> tuple[tuple[float, float], str]:
        """The range of x to show of a mode, and the title of its picture."""
        return self.extent, "the fastest mode"

    def draw_detail(self, axes: Any) -> None:
        """The panel under the profile. The steepest waves are solved for their angle."""
        if self.surface.level_at_edge:
            self._draw_angle(axes)
        else:
            self._draw_decay(axes, "decay of the tail")

    def _draw_decay(self, axes: Any, title: str, first: float = 0.0) -> None:
        (scale, unit), (x, eta) = length_axis(self.wave), self.curve
        size = np.abs(eta[x >= first]) + 1e-18
        axes.semilogy(scale * x[x >= first], scale * size, color=BLUE, linewidth=1)
        axes.set(title=title, xlabel="x" + unit, ylabel="|η|" + unit)

    def _draw_angle(self, axes: Any) -> None:
        """The angle at which the surface falls, to the right of the crest."""
        scale, unit = length_axis(self.wave)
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
        (left, right), checked = self.extent, checks_of(self.wave)
        reach = DEEPEST * (right - left)
        lowest = self.wave.eta.min() - reach
        if (shear := checked.state.fluid.shear) < 0:
            critical = checked.speeds.eulerian / shear  # where the current is as fast as the wave
            if critical > lowest - CRITICAL_REACH * reach:
                lowest = min(lowest, critical - reach / 2)
        return max(-self.surface.domain.depth, lowest)

    def draw_detail(self, axes: Any) -> None:
        self._draw_decay(axes, "decay of the tail", FIRST_ON_LOG_AXIS)
        axes.set_xscale("log")


class _WithTail(Framing):
    """A generalised wave. With its tail it repeats, so its modes have a Floquet exponent."""

    imaginary_axis = None

    def mode_view(self, mode: Mode) -> tuple[tuple[float, float], str]:
        x = self.mode_curves(mode)[0]
        return (x[0], x[-1]), f"the fastest mode, at μ = {mode.floquet:.4g}"

    def draw_detail(self, axes: Any) -> None:
        (scale, unit), (x, eta), tail = length_axis(self.wave), self.curve, self.tail
        if not tail.measurable:
            self._draw_decay(axes, "tail, too small to measure")
            return
        shown = x >= max(x[-1] - TAIL_HALF_PERIODS * np.pi / tail.wavenumber_in_x, x[-1] / 2)
        axes.plot(scale * x[shown], scale * eta[shown], color=BLUE, linewidth=1.2)
        axes.axhline(scale * tail.level, color="grey", linewidth=0.8, linestyle="--")
        title = f"tail, of amplitude {scale * tail.amplitude_in_x:.3g}"
        axes.set(title=title, xlabel="x" + unit, ylabel="η" + unit)


class _Periodic(_WithTail, _InDeepWater):
    """A periodic wave repeats as a tail does, and its flow dies out with depth."""

    @property
    def extent(self) -> tuple[float, float]:
        reach = PERIODS_SHOWN * self.surface.length_in_x
        return -reach, reach

    @property
    def aspect(self) -> str:
        is_steep = (self.wave.summary()["steepest_angle"] or 0) > TRUE_SCALE_ANGLE
        return "equal" if is_steep else "auto"

    def passage(self, x: float) -> tuple[float, float]:
        return 0.0, self.surface.length_in_x

    def mode_curves(self, mode: Mode) -> tuple[Array, Array, Array]:
        periods = np.array(THREE_PERIODS)
        x = np.add.outer(self.surface.length_in_x * periods, mode.x)
        displacement = np.outer(np.exp(2j * np.pi * mode.floquet * periods), mode.displacement)
        return x.ravel(), np.tile(mode.eta, len(periods)), displacement.ravel()

    def draw_detail(self, axes: Any) -> None:
        self._draw_angle(axes)


def framing_of(wave: Wave) -> Framing:
    """The one place where the pictures ask which kind of wave they hold."""
    over_a_bed = _WithTail if wave.kind == "generalised" else Framing
    others = {"wavenumber": _Periodic, "capillary": _InDeepWater}
    return others.get(checks_of(wave).state.domain.length_unit, over_a_bed)(wave)
