"""What every format is written from, and what it gives back."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from ....analysis.flow.fourier_series import FourierSeries
from ....base.version import VERSION
from ....numerics.fft import Array


@dataclass(frozen=True)
class Remarks:
    """What the other program will make of the wave. The sentences are ASCII, for its file too."""

    figures: dict[str, float] = field(default_factory=dict)  # for the report, by key
    notes: list[str] = field(default_factory=list)  # how to use the file
    warnings: list[str] = field(default_factory=list)  # how the wave will differ from ours


# The bytes of a file, in pieces, and the remarks on it.
Written = tuple[Iterable[bytes], Remarks]


@dataclass(frozen=True, eq=False)
class TrueSurface:
    """The solved wave at t = 0, at even steps over a wavelength. u is without the mean current."""

    x: Array
    eta: Array
    u: Array
    v: Array

    @property
    def largest_velocity(self) -> float:
        return float(np.hypot(self.u, self.v).max())


@dataclass(frozen=True)
class SeriesWave:
    """A wave and its series: in SI units if it has them, and otherwise in its own, with g = 1."""

    series: FourierSeries
    true_surface: TrueSurface
    in_si: bool
    density: float
    gravity: float
    depth: float
    wavelength: float
    height: float
    speed: float  # c, past a fixed point
    current: float  # the mean Eulerian current
    mass_current: float  # the mean flux of volume, over the depth
    phase: float  # θ at x = 0 and t = 0; not 0 only if the wave's axis is beside its highest crest
    tension: float  # σ, in N/m
    pressure_offset: float  # p/ρ + φ_t + |∇φ|²/2 + gy, which is the same everywhere
    duration: float  # of a format that lists times

    @property
    def k(self) -> float:
        return 2 * math.pi / self.wavelength

    @property
    def period(self) -> float:
        return self.wavelength / self.speed

    @property
    def mean_flow(self) -> float:
        """Fenton's Ū: the mean speed at which the water passes the wave."""
        return self.speed - self.current

    @property
    def orders(self) -> Array:
        """j = 0 … order, for the amplitudes and terms below."""
        return np.arange(self.series.order + 1)

    @property
    def rates(self) -> Array:
        """ijω: each amplitude varies in time as exp(ijωt)."""
        return 2j * math.pi / self.period * self.orders

    @property
    def elevation_amplitudes(self) -> Array:
        """The h_j of η = Re Σ h_j exp(−ijkx), at t = 0."""
        return self._from_origin(self.series.surface) / self.k

    @property
    def potential_amplitudes(self) -> Array:
        """The c_j of φ = Re Σ c_j exp(−ijkx)·cosh jk(y + d)/cosh jkd, at t = 0."""
        return 1j * self._from_origin(self.series.stream) * math.sqrt(self.gravity / self.k**3)

    def _from_origin(self, coefficients: Array) -> Array:
        return np.append(0, coefficients.conj()) * np.exp(-1j * self.phase * self.orders)

    def along(self, x: Array) -> Array:
        """exp(−ijkx), in a row for each point."""
        return np.exp(-1j * np.outer(x, self.k * self.orders))

    def terms(self, x: Array, y: Array) -> tuple[Array, Array, Array]:
        """What multiplies c_j in φ, in u and in v, in a row for each point."""
        k = self.k * self.orders
        bed_decay = math.exp(-2 * self.k * self.depth) ** self.orders
        rising = np.exp(np.outer(y, k))
        mirrored = np.exp(-self.k * (y + 2 * self.depth))[:, None] ** self.orders
        along = self.along(x) / (1 + bed_decay)
        potential = along * (rising + mirrored)
        return potential, -1j * k * potential, k * along * (rising - mirrored)

    def description(self, remarks: Remarks) -> list[str]:
        """Sentences of ASCII for the head of a file."""
        m, s, per_s2 = (" m", " s", " m/s^2") if self.in_si else ("", "", "")
        series = self.series
        lines = [
            f"A steady wave from petscwave {VERSION}, as a Fourier series of order {series.order}.",
            f"Height {self.height:.10g}{m}, period {self.period:.10g}{s}, "
            f"depth {self.depth:.10g}{m}, gravity {self.gravity:.10g}{per_s2}.",
            f"The series errs by {series.surface_error:.1e} of the height in the surface, and by "
            f"{series.velocity_error:.1e} in the velocity under the crest.",
        ]
        if self.phase:
            lines.append(f"The phase of the series at x = 0 and t = 0 is {self.phase:.14g}.")
        if self.tension:
            lines.append(f"It needs a surface tension of {self.tension:.10g}{' N/m' * self.in_si}.")
        return [*lines, *remarks.notes, *(f"Warning: {text}" for text in remarks.warnings)]
