"""An approximate inverse of the Jacobian for a pulse that carries many ripples.

Under a pulse the ripples are longer than in the far field, and steep ones couple their harmonics.
Either way many modes are resonant somewhere, and with 1/σ each costs a Krylov iteration.

Write a change of the surface as δz = z_α(b + ia), where b = ∂α⁻¹Ca. Then δη = Pa = Xa + Yb, and at
a solution PᵀJP = M, with the angle θ of the surface and F/R the speed of the water along it:

    M a = F C(F a) + τ(R a_α)_α − W a,      W = F²θ_α + R²(gX − SF) − τR(θ_α² + (ln R)_αα).

Only C is not local. With a ratio of stencils in its place M is a band matrix, however steep the
ripples are, so J⁻¹ ≈ P M⁻¹Pᵀ costs six transforms and one banded solve.
"""

from __future__ import annotations

import numpy as np

from ...model.state import State
from ...model.theory.ripples import local_wavenumber
from ...numerics.basis import make_basis
from ...numerics.fft import Array
from ...numerics.stencils import BandedFactors, Differences, applied, neighbours
from ..system import System

# Gentle ripples are left to 1/σ unless the pulse delays them by this many radians.
LEAST_DELAY = 25.0
# A pulse is a few depths wide, so ripples of a lower wavenumber are never delayed that much.
LEAST_WAVENUMBER = 12.0
# The stencils need this many nodes to a ripple; a coarser grid is doubled for them.
LEAST_NODES = 4.0
# Below this share of the ripples' wavenumber the stencils miss C, and 1/σ makes up for it.
LONG_WAVES = 0.15


class RippleInverse:
    """For the Jacobian that `system` last formed, which was at `state`."""

    def __init__(self, system: System, state: State) -> None:
        surface, far = state.surface, state.linear.tail_wavenumber
        doubled = LEAST_NODES * far * surface.spacing > 2 * np.pi
        self._basis = basis = make_basis(surface.points * (1 + doubled), system.formulation.even)
        self._count = count = system.count
        self._kept = system.basis.modes < (system.formulation.modes or surface.points // 2)
        k, slope = basis.modes * surface.k[1], basis.slope_modes * surface.k[1]
        dirichlet = state.domain.dirichlet(k)
        self._to_b = np.divide(-dirichlet, slope, np.zeros(basis.size), where=slope > 0)
        self._stencils = Differences.around(far, surface.spacing / (1 + doubled))

        fields = np.array([np.ones(basis.size), dirichlet, slope])
        fields *= self._padded(system.linearised_at[:count] * self._kept) * basis.size**0.5
        basis.to_grid(fields)
        eta, self._x, self._y = fields[0], 1 + fields[1], fields[2]
        self._factors = self._factorised(state, eta, k, dirichlet)

        symbol = system.operator.symbol
        long = np.flatnonzero(system.operator.k < LONG_WAVES * far)
        self._diagonal = np.divide(1, symbol, np.zeros(count), where=~self._kept)
        self._diagonal[long] = 1 / symbol[long] - 1 / self._banded_symbol(state, k[long])
        # The free parameters and the constraints are eliminated by their Schur complement.
        self._rows = system.rows[:, :count]
        self._responses = np.reshape([self._inverse(c) for c in system.columns], (-1, count))
        schur = system.rows[:, count:] - self._rows @ self._responses.T
        self._over_schur = np.linalg.pinv(np.nan_to_num(schur))

    @classmethod
    def if_it_pays(cls, system: System) -> RippleInverse | None:
        """Always among steep ripples, which are solved with dealiasing; else if they are short."""
        is_steep = bool(system.formulation.modes)
        if system.start.fluid.other_forces:  # M above is written for tension
            return None
        if not system.start.linear.tail_wavenumber > (0 if is_steep else LEAST_WAVENUMBER):
            return None
        state = system.state(system.linearised_at)
        if not (np.isfinite(state.froude) and state.linear.tail_wavenumber and state.linear.decay):
            return None
        if not is_steep:
            local, surface = local_wavenumber(state), state.surface
            delay = np.ptp(np.cumsum(local - local.mean())) * surface.spacing
            if not (local.min() < surface.k[-1] and delay > LEAST_DELAY):
                return None
        return cls(system, state)

    def _factorised(self, state: State, eta: Array, k: Array, dirichlet: Array) -> BandedFactors:
        """The factors of Q·M/F, acting on Fa, where Q is the denominator of C."""
        stencils, fluid = self._stencils, state.fluid
        arc = np.hypot(self._x, self._y)
        log_arc = np.log(arc)[None]
        self._basis.from_grid(log_arc)
        # θ is the conjugate of ln R, so θ_α = C⁻¹(ln R)_αα.
        derivatives = -k * k * log_arc / np.array([dirichlet, np.ones_like(k)])
        self._basis.to_grid(derivatives)
        turning, bending = derivatives
        flux_squared = (
            np.abs(state.bernoulli - 2 * eta + 2 * fluid.tension * turning / arc) * arc**2
        )
        self._flux = flux = np.sqrt(flux_squared if fluid.shear else flux_squared.mean())
        weight = flux**2 * turning + arc**2 * (fluid.gravity * self._x - fluid.shear * flux)
        weight -= fluid.tension * arc * (turning**2 + bending)

        reach = len(stencils.second) // 2
        local = (neighbours(arc, reach) + arc[:, None]) * (fluid.tension / 2 * stencils.second)
        local[:, reach] -= local.sum(axis=1) + weight  # (R a_α)_α vanishes for a constant a
        local /= neighbours(flux, reach) * flux[:, None] if fluid.shear else flux**2
        shifts = np.eye(2 * reach + 1)
        times_q = np.array([np.convolve(shift, stencils.denominator) for shift in shifts])
        return BandedFactors(local @ times_q + np.pad(stencils.numerator, 1), mirrored=True)

    def _banded_symbol(self, state: State, k: Array) -> Array:
        """What σ becomes with the stencils."""
        stencils = self._stencils
        second, above, below = (stencils.symbol(stencil, k) for stencil in stencils[1:])
        restoring = state.fluid.restoring(state.froude)
        return state.bernoulli * above / below - restoring + state.bond * second

    def _padded(self, v: Array) -> Array:
        padded = np.zeros((1, self._basis.size))
        padded[0, : self._count] = v
        return padded

    def _inverse(self, v: Array) -> Array:
        """P M⁻¹Pᵀv, and the diagonal for the longest and the dealiased modes."""
        basis, load = self._basis, self._padded(v * self._kept)
        basis.to_grid(load)
        part = self._y * load
        basis.from_grid(part, odd_row=0)
        part *= self._to_b
        basis.to_grid(part)
        load = (self._x * load + part)[0] / self._flux
        a = self._factors.solve(applied(self._stencils.denominator, load)) / self._flux
        b = a[None].copy()
        basis.from_grid(b)
        b *= self._to_b
        basis.to_grid(b, odd_row=0)
        change = self._x * a + self._y * b
        basis.from_grid(change)
        return change[0, : self._count] * self._kept + self._diagonal * v

    def apply(self, v: Array, out: Array) -> None:
        """out ≈ J⁻¹v, for the Jacobian with its border."""
        count = self._count
        inner = self._inverse(v[:count])
        out[count:] = self._over_schur @ (v[count:] - self._rows @ inner)
        out[:count] = inner - out[count:] @ self._responses
