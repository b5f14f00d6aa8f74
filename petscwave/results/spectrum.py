"""A wave's verdict, eigenvalues and modes, as users see them."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ..display.naming import in_words, scope_of
from ..display.spectrum import plot_spectrum
from ..model.surfaces.surface import Surface
from ..numerics import series
from ..numerics.fft import Array
from .findings import Findings, ModeRecord
from .notebook import Displayed

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .wave import Wave


class Mode:
    """One small disturbance of a wave, as `Spectrum.modes` gives it.

    In the wave's frame it goes as exp(eigenvalue·t)·cos(across·z), with z along the crest; take
    the real part of that product. Its arrays have one value for each of its own nodes. For a
    solitary wave those reach beyond the wave's box. All is in its dimensionless units.

    Examples
    --------
    >>> mode = petscwave.stability(petscwave.solve(steepness=0.1), floquet=0.5).modes[0]
    >>> after_ten = (mode.displacement * np.exp(10 * mode.eigenvalue)).real
    >>> after_ten.shape == mode.x.shape
    True
    """

    def __init__(self, record: ModeRecord, surface: Surface) -> None:
        self._record, self._surface = record, surface

    def __repr__(self) -> str:
        across = f", across = {self.across:.6g}" if self.across else ""
        return f"<Mode: eigenvalue {self.eigenvalue:.8g} at floquet = {self.floquet:.6g}{across}>"

    @property
    def eigenvalue(self) -> complex:
        """λ: its real part is the growth rate, and its imaginary part the angular frequency."""
        return self._record.eigenvalue

    @property
    def floquet(self) -> float:
        """The Floquet exponent μ: one period on, the disturbance is exp(2πiμ) times itself."""
        return self._record.floquet

    @property
    def across(self) -> float:
        """The wavenumber ℓ along the crest; 0 for a disturbance in the wave's plane."""
        return self._record.across

    @property
    def error(self) -> float:
        """An estimate of the error of the eigenvalue, from its change under refinement."""
        return self._record.error

    @property
    def alpha(self) -> Array:
        """The conformal coordinate α of the mode's nodes."""
        return self._record.grid.alpha.copy()

    @cached_property
    def _shape(self) -> Array:
        """The rows x, η and R = |dz/dα| of the wave at `alpha`. Beyond its box a pulse is level."""
        surface, grid, alpha = self._surface, self._surface.grid, self.alpha
        inside = np.clip(alpha, -grid.half_length, grid.half_length)
        periodic_x = surface.x - surface.mean_stretch * surface.alpha
        stretch, slope = surface.derivatives[:2]
        rows = series.spectrum_of(np.array([periodic_x, surface.eta, np.hypot(1 + stretch, slope)]))
        x, eta, arc = (series.sample(row, grid.span, grid.s_at(inside)) for row in rows)
        return np.array([x + surface.mean_stretch * inside + alpha - inside, eta, arc])

    @property
    def x(self) -> Array:
        """x of the undisturbed surface at the mode's nodes."""
        return self._shape[0].copy()

    @property
    def eta(self) -> Array:
        """η of the undisturbed surface at the mode's nodes."""
        return self._shape[1].copy()

    @property
    def displacement(self) -> Array:
        """The complex displacement of the surface along its normal, out of the water."""
        grid = self._record.grid
        return self._record.values[0] / (grid.metric(grid.s) * self._shape[2])

    @property
    def potential(self) -> Array:
        """The complex change of the velocity potential, at the undisturbed surface."""
        return self._record.values[1].copy()


class Spectrum(Displayed):
    """Whether a wave can last, as `stability` gives it: a verdict, eigenvalues and modes.

    Rates are in the wave's dimensionless units. For a wave in SI units,
    `spectrum.wave.summary()["si"]` has the growth rate and the frequency in 1/s.

    Examples
    --------
    >>> petscwave.stability(petscwave.solve(steepness=0.1), floquet=0.5).verdict
    'unstable'
    """

    def __init__(self, wave: Wave, findings: Findings, surface: Surface) -> None:
        self._wave, self._findings, self._surface = wave, findings, surface

    def __repr__(self) -> str:
        si, rate = self._wave.summary()["si"], ""
        if self.growth_rate:
            rate = f", growth rate {in_words(self.growth_rate)}"
            rate += f" ({in_words(si['growth_rate'], '1/s')})" if si else ""
        return f"<Spectrum of {self._wave.name!r}: {self._verdict_in_words()}{rate}>"

    def _verdict_in_words(self) -> str:
        return f"{self.verdict} {scope_of(self.summary(), self._wave.summary()['si'])}"

    def _overview(self) -> tuple[str, Mapping[str, Any]]:
        summary = self.summary()
        keys = ("reason", "growth_rate", "frequency", "floquet", "error", "resolution")
        rows = {"verdict": self._verdict_in_words(), **{key: summary[key] for key in keys}}
        rows["across"] = summary["across"] or None
        if si := self._wave.summary()["si"]:
            for name in ("growth_rate", "frequency"):
                if rows[name]:
                    rows[name] = f"{in_words(rows[name])}, or {in_words(si[name], '1/s')}"
        for name in ("error", "resolution"):
            rows[name] = rows[name] and in_words(rows[name], digits=2)
        return f"Spectrum of {self._wave.name!r}", rows

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the eigenvalues in the complex plane; in 1/s if the wave was named in SI units.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure of pyplot's.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> spectrum = petscwave.stability(petscwave.solve(steepness=0.1), floquet=0.5)
        >>> spectrum.plot().figure.savefig("eigenvalues.png")
        """
        return plot_spectrum(ax, self._wave.summary(), self._findings.coarse_eigenvalues)

    @property
    def wave(self) -> Wave:
        """The wave, with this spectrum as its `stability`. Saving it stores both."""
        return self._wave

    @property
    def verdict(self) -> str:
        """One of "stable" (nothing grows faster than `resolution`), "unstable" and "undecided"."""
        return self._findings.verdict

    @property
    def reason(self) -> str | None:
        """In words, why the verdict is undecided, or a caveat on another verdict; else None."""
        return self._findings.reason

    @property
    def growth_rate(self) -> float | None:
        """Re λ of the fastest mode; 0 for a stable wave, and None if undecided."""
        return self.summary()["growth_rate"]

    @property
    def frequency(self) -> float | None:
        """|Im λ| of the fastest mode, in the wave's frame; 0 if stable, and None if undecided."""
        return self.summary()["frequency"]

    @property
    def floquet(self) -> float | None:
        """The Floquet exponent μ of the fastest mode, or the one asked for; else None."""
        return self.summary()["floquet"]

    @property
    def across(self) -> float | None:
        """The wavenumber ℓ along the crest of the fastest mode, or the one asked for; else None."""
        return self.summary()["across"]

    @property
    def across_range(self) -> tuple[float, float]:
        """The least and the greatest ℓ that were searched; (0, 0) in the wave's plane."""
        return self._findings.across_range

    @property
    def error(self) -> float | None:
        """An estimate of the error of the fastest eigenvalue."""
        return self.summary()["error"]

    @property
    def resolution(self) -> float | None:
        """The slowest growth that the search would have found."""
        return self._findings.resolution

    @property
    def eigenvalues(self) -> Array:
        """The confirmed eigenvalues at `floquet` and `across`, as a complex array of one dimension.

        The growing ones come first, from the fastest down. Their mirror images follow.
        """
        return np.array(self._findings.eigenvalues, complex)

    @property
    def modes(self) -> tuple[Mode, ...]:
        """The confirmed modes, fastest first. Those that mirror another are left out."""
        return tuple(Mode(record, self._surface) for record in self._findings.modes)

    @property
    def scan(self) -> tuple[Array, Array]:
        """Two arrays of one length: each μ that the scan visited, and the growth rate there.

        These rates are from the coarse grid. The arrays are empty if there was no scan.
        """
        floquet, growth = self._findings.curve.copy()
        return floquet, growth

    @property
    def growth_map(self) -> tuple[Array, Array, Array]:
        """Three arrays of one length: the μ and ℓ that were visited, and the growth rate there.

        These rates are from the coarse grid. The arrays are empty unless ℓ was searched, by
        `across="scan"` or `width`.
        """
        table = self._findings.growth_map
        floquet, across, growth = table[:3, table[3] > 0]
        return floquet, across, growth

    def summary(self) -> dict[str, Any]:
        """The verdict and its numbers: the key "stability" of the wave's summary.

        Returns
        -------
        dict
            Of strict JSON values; an eigenvalue is a pair of its real and imaginary part.

        Examples
        --------
        >>> spectrum = petscwave.stability(petscwave.solve(steepness=0.1), floquet=0.5)
        >>> round(spectrum.summary()["growth_rate"], 4)
        0.0233
        """
        return self._findings.summary()
