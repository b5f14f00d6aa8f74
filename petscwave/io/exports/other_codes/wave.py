"""What every format is written from."""

import math
from dataclasses import dataclass

from ....analysis.flow.fourier_series import FourierSeries
from ....base.version import VERSION


@dataclass(frozen=True)
class SeriesWave:
    """A wave and its series: in SI units if it has them, and otherwise in its own, with g = 1."""

    series: FourierSeries
    in_si: bool
    gravity: float
    depth: float
    wavelength: float
    height: float
    speed: float  # c, past a fixed point
    current: float  # the mean Eulerian current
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

    def description(self) -> list[str]:
        """Lines of ASCII for the head of a file."""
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
        return lines
