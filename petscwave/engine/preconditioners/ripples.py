"""The inverse of the Jacobian for short ripples that ride on a high pulse, to leading order.

There J ≈ k(B − 2η − τk/R), which vanishes at the local wavenumber κ(α) = k*·R(B − 2η)/B and not at
the far field's k*. Every mode between the two is resonant somewhere, and costs 1/σ an iteration.
On positive wavenumbers J = s(k)(κ − k)/R with s = σ/(k* − k) smooth, and κ − k is a differential
operator of first order. Its integrating factor exp(iφ), with φ′ = κ − ⟨κ⟩, makes it diagonal.
"""

from __future__ import annotations

import numpy as np

from ...model.state import State
from ...numerics import fft
from ...numerics.fft import Array
from ..nonlinear.system import System

# The radians that ripples must lose across the pulse before four more transforms pay.
LEAST_PHASE = 25.0
# A pulse is a few depths wide, so a longer ripple never loses that much.
LEAST_WAVENUMBER = 12.0
# Within this share of the root, σ over the distance to it is taken from its slope.
AT_ROOT = 1e-6


class RippleInverse:
    def __init__(
        self, system: System, state: State, arc: Array, local: Array, phase: Array
    ) -> None:
        self._basis, self._count = system.basis, system.count
        far, spacing, points = state.linear.wavenumber, state.surface.k[1], len(arc)
        gap = far - system.operator.k
        slope_at_root = np.full(system.count, 2 * state.bond * far - state.bernoulli)
        smooth = np.divide(
            system.operator.symbol, gap, slope_at_root, where=abs(gap) > AT_ROOT * far
        )
        # Modes that are held at zero have σ alone.
        self._kept = system.formulation.modes or system.count
        self._over_smooth, self._held_symbol = 1 / smooth, system.operator.symbol[self._kept :]
        self._over_smooth[self._kept :] = 0
        self._turn = np.exp(1j * phase)
        self._turn_back = arc * self._turn.conj()
        # Turning back raises the wavenumbers under the pulse, so most of the grid's are positive.
        modes = np.arange(points)
        detuning = local.mean() - spacing * np.where(modes < 3 * points // 4, modes, modes - points)
        self._over_detuning = 1 / np.copysign(np.maximum(abs(detuning), spacing / 4), detuning)

    @classmethod
    def if_it_pays(cls, system: System) -> RippleInverse | None:
        start = system.start
        # Only steep ripples are dealiased, and for those it pays whatever their wavenumber.
        wavenumber, lost = (
            (0.0, 0.0) if system.formulation.modes else (LEAST_WAVENUMBER, LEAST_PHASE)
        )
        may_pay = start.domain.boxed and start.bond and wavenumber * start.bond < start.bernoulli
        if not may_pay or start.surface.grid.mapped or start.froude <= 1 or start.fluid.shear:
            return None
        state = system.state(system.linearised_at)
        surface, speed_squared = state.surface, state.bernoulli
        if not (
            1 < speed_squared < np.inf and state.bond and wavenumber * state.bond < speed_squared
        ):
            return None
        symbols = np.array([np.ones_like(surface.k), surface.grid.dirichlet, 1j * surface.k])
        eta, stretch, slope = fft.to_values(symbols * surface.spectrum)
        arc = np.sqrt((1 + stretch) ** 2 + slope**2)
        local = state.linear.wavenumber * arc * (1 - 2 * eta / speed_squared)
        if not local.min() < surface.k[-1]:  # the grid holds no ripple, even under the crest
            return None
        integral = np.append(0, fft.to_spectrum(local)[1:] / (1j * surface.k[1:]))
        phase = fft.to_values(integral)
        return cls(system, state, arc, local, phase) if np.ptp(phase) > lost else None

    def apply(self, v: Array, out: Array) -> None:
        count = self._count
        half = self._basis.unpack(v[:count] * self._over_smooth)
        half[1:-1] *= 2
        one_sided = np.zeros(len(self._turn), complex)
        one_sided[: len(half)] = half
        spectrum = fft.complex_to_spectrum(fft.complex_to_values(one_sided) * self._turn_back)
        values = self._turn * fft.complex_to_values(spectrum * self._over_detuning)
        out[:count], out[count:] = self._basis.pack(fft.to_spectrum(values.real)), v[count:]
        out[self._kept : count] = v[self._kept : count] / self._held_symbol
