"""A wave's verdict, eigenvalues and modes, as users see them."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ..model.surfaces.surface import Surface
from ..numerics import series
from ..numerics.fft import Array
from .findings import Findings, ModeRecord

if TYPE_CHECKING:
    from .wave import Wave


class Mode:
    """A disturbance that goes as exp(eigenvalue·t) in the wave's frame; take real parts.

    The arrays are on the mode's own nodes. For a pulse their box is longer than the wave's.
    """

    def __init__(self, record: ModeRecord, surface: Surface) -> None:
        self._record, self._surface = record, surface

    def __repr__(self) -> str:
        return f"<Mode: eigenvalue {self.eigenvalue:.8g} at floquet = {self.floquet:.6g}>"

    @property
    def eigenvalue(self) -> complex:
        return self._record.eigenvalue

    @property
    def floquet(self) -> float:
        return self._record.floquet

    @property
    def error(self) -> float:
        return self._record.error

    @property
    def alpha(self) -> Array:
        return self._record.grid.alpha.copy()

    @cached_property
    def _shape(self) -> Array:
        """x, η and R of the wave at `alpha`; beyond its box a pulse is level."""
        surface, grid, alpha = self._surface, self._surface.grid, self.alpha
        inside = np.clip(alpha, -grid.half_length, grid.half_length)
        lead = surface.x - surface.mean_stretch * surface.alpha
        stretch, slope = surface.derivatives[:2]
        rows = series.spectrum_of(np.array([lead, surface.eta, np.hypot(1 + stretch, slope)]))
        x, eta, arc = (series.sample(row, grid.span, grid.s_at(inside)) for row in rows)
        return np.array([x + surface.mean_stretch * inside + alpha - inside, eta, arc])

    @property
    def x(self) -> Array:
        return self._shape[0].copy()

    @property
    def eta(self) -> Array:
        """Of the undisturbed wave."""
        return self._shape[1].copy()

    @property
    def displacement(self) -> Array:
        """Of the surface along its normal, out of the water."""
        grid = self._record.grid
        return self._record.values[0] / (grid.metric(grid.s) * self._shape[2])

    @property
    def potential(self) -> Array:
        """The change of the velocity potential, at the undisturbed surface."""
        return self._record.values[1].copy()


class Spectrum:
    """What `stability` found, in the wave's units. `wave` is the wave, which now carries this."""

    def __init__(self, wave: Wave, findings: Findings, surface: Surface) -> None:
        self._wave, self._findings, self._surface = wave, findings, surface

    def __repr__(self) -> str:
        rate = f", growth rate {self.growth_rate:.8g}" if self.growth_rate else ""
        return f"<Spectrum of {self._wave.name!r}: {self.verdict}{rate}>"

    @property
    def wave(self) -> Wave:
        return self._wave

    @property
    def verdict(self) -> str:
        """stable (nothing grows faster than `resolution`), unstable or undecided."""
        return self._findings.verdict

    @property
    def reason(self) -> str | None:
        """Why it is undecided, or what qualifies another verdict."""
        return self._findings.reason

    @property
    def growth_rate(self) -> float | None:
        """Re λ of the fastest mode; 0 for a stable wave, and None if undecided."""
        return self.summary()["growth_rate"]

    @property
    def frequency(self) -> float | None:
        return self.summary()["frequency"]

    @property
    def floquet(self) -> float | None:
        return self.summary()["floquet"]

    @property
    def error(self) -> float | None:
        return self.summary()["error"]

    @property
    def resolution(self) -> float | None:
        return self._findings.resolution

    @property
    def eigenvalues(self) -> Array:
        """The confirmed ones at `floquet`: the growing, fastest first, and then their partners."""
        return np.array(self._findings.eigenvalues, complex)

    @property
    def modes(self) -> tuple[Mode, ...]:
        """Fastest first. Conjugates and partners, which are their images, are left out."""
        return tuple(Mode(record, self._surface) for record in self._findings.modes)

    @property
    def scan(self) -> tuple[Array, Array]:
        """The μ that a scan visited, and the growth rate at each, from the coarse grid."""
        floquet, growth = self._findings.curve.copy()
        return floquet, growth

    def summary(self) -> dict[str, Any]:
        """The `stability` of the wave's summary."""
        return self._findings.summary()
