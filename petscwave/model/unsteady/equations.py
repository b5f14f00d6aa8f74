"""Euler's equations for a moving surface, in ten transforms, or eight without tension.

The unknowns are y(ξ) and u = φ_ξ, on a current Sy. With D the depth of the strip,

    X = 1 + k coth(kD) y,   Y = y_ξ,   J = X² + Y²       the tangent z_ξ and its square
    ψ = tanh(kD) u/k,   N = −ψ_ξ                          φ's stream function and outward flux
    W = (N − SyY)/J,   U = −i coth(kD) W + const          the nodes move as z_t = z_ξ (U + iW)

    y_t = YU + XW
    u_t = ∂ξ{ Uu + (N² − u²)/2J − g y − p + S(ψ − yXu/J) }

The constant in U makes ⟨XU − YW⟩, the mean of x_t, the speed of the grid. p is the pressure of the
forces on the surface. That of tension, −τκ, is fused into the other products for speed.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...numerics.fft import Array
from ..fluid import Fluid
from .surface import MovingSurface
from .transforms import HalfPeriod, WholePeriod

# Beyond this kD, tanh(kD) is 1 to rounding, even if D shrinks by a fifth.
DEEP_ENOUGH = 24
# How tanh(kD) enters the multipliers that give these functions.
WITH_TANH = dict.fromkeys(("N", "ψ"), np.multiply) | dict.fromkeys(("X", "X_ξ", "U"), np.divide)


@dataclass(frozen=True)
class Stiffness:
    """How fast short ripples can be on this grid, which sets the longest stable step.

    `drift` is the greatest speed of the water past the nodes, in units of ξ. `crowding` is the
    greatest 1/|z_ξ|: where the nodes crowd, a ripple is that much shorter than it is in ξ.
    """

    fluid: Fluid
    drift: float
    crowding: float

    def frequency(self, k: Array | float) -> Array:
        """A bound on the frequency, as the grid sees it, of a ripple with wavenumber k in ξ."""
        local, fluid = self.crowding * k, self.fluid
        restoring = fluid.stiffness[0] + fluid.bending(local * local)
        return self.drift * k + np.sqrt(restoring * local) + abs(fluid.shear)


class EulerEquations:
    """The equations on the grid of `surface`, which moves at `frame_speed`.

    The unknowns are two real rows, from the series of y and of u. The second is multiplied by
    `weight`, so that both are elevations and one norm serves them.
    """

    def __init__(self, surface: MovingSurface, frame_speed: float) -> None:
        water, fluid, k = surface.water, surface.water.fluid, surface.k
        self.k, self._fluid, self._depth, self._frame_speed = k, fluid, water.depth, frame_speed
        self.weight = water.elevation_per_velocity(k)
        # The multipliers as they are in deep water; `_set_depth` corrects them for the bed.
        conjugate, slope = -1j * (k > 0), 0.5j * k * self.weight
        slope[-1] = 0
        of_y, of_u = {"X": k, "Y": 1j * k}, {"u": 1 / self.weight, "N": conjugate / self.weight}
        if fluid.tension:
            of_y |= {"X_ξ": 1j * k * k, "Y_ξ": -k * k}
        if fluid.shear:
            of_y["y"], of_u["ψ"] = np.ones_like(k), np.append(0, 1 / (k * self.weight)[1:])
        if fluid.other_forces:  # they need the whole surface, node by node
            of_y["y"], self._geometry = np.ones_like(k), surface.geometry
        is_half = surface.is_even and not (frame_speed or fluid.other_forces)
        layout = HalfPeriod if is_half else WholePeriod
        self.layout = layout(of_y, of_u, conjugate, slope)

        shallow = slice(int(np.searchsorted(k[1:-1], DEEP_ENOUGH / water.depth)))
        self._shallow_k = k[1:-1][shallow]
        self._tanh = np.empty_like(self._shallow_k)
        self._by_depth = []
        for name in (*of_y, *of_u, "U"):
            if name in WITH_TANH:
                part = self.layout.multiplier(name)[shallow]
                self._by_depth.append((WITH_TANH[name], part.copy(), part))
        self._unweight = np.array([self.layout.per_unknown(w) for w in (k**0, 1 / self.weight)])
        self._twice_y = np.empty_like(self._unweight[0])
        self._work = np.empty((5, len(self.layout.nodes["X"])))
        self._rows, self._products = tuple(self._work), self._work[:2]

    def unknowns(self, surface: MovingSurface) -> Array:
        spectra = surface.spectra.copy()
        spectra[1] *= self.weight
        return self.layout.pack(spectra)

    def spectra(self, unknowns: Array) -> Array:
        """The inverse of `unknowns`: the series of y and of u."""
        return self.layout.unpack(unknowns * self._unweight)

    def power(self, unknowns: Array) -> Array:
        """|y_k|² + |u_k|² for each wavenumber, of unknowns or their rate, but 0 for the means."""
        squares = unknowns * unknowns
        power = self.layout.per_mode(squares[0] + squares[1])
        power[0] = 0
        return power

    def _set_depth(self, level: float) -> None:
        tanh = np.multiply(self._shallow_k, self._depth + level, self._tanh)
        np.tanh(tanh, tanh)
        for operation, deep, part in self._by_depth:
            operation(deep, tanh, part)

    def rate(self, unknowns: Array, out: Array) -> Array:
        """Write the time derivative of the unknowns into `out`, and return that.

        Every product is formed in place, as new arrays would cost more than the arithmetic.
        """
        fluid, layout, nodes = self._fluid, self.layout, self.layout.nodes
        rise, head, inverse, outward, past_grid = self._rows
        if self._shallow_k.size:
            self._set_depth(unknowns.item(0))
        layout.fill_nodes(unknowns)
        along, up, u, normal = nodes["X"], nodes["Y"], nodes["u"], nodes["N"]
        np.multiply(along, along, inverse)
        inverse += np.multiply(up, up, rise)
        np.reciprocal(inverse, inverse)  # 1/J
        np.multiply(normal, inverse, outward)
        np.multiply(normal, outward, head)  # `head` gathers twice the bracket of u_t
        np.multiply(u, inverse, past_grid)
        if fluid.shear:
            current = fluid.shear * nodes["y"] * inverse
            outward -= current * up
            current *= along
            head += 2 * fluid.shear * nodes["ψ"] - current * u
            past_grid += current
        sliding = layout.sliding(outward, self._frame_speed)
        np.multiply(up, sliding, rise)
        outward *= along
        rise += outward
        past_grid -= sliding  # (u + SyX)/J − U
        sliding -= past_grid
        sliding *= u
        head += sliding
        if fluid.tension:
            turning = np.multiply(along, nodes["Y_ξ"], sliding)
            turning -= np.multiply(up, nodes["X_ξ"], outward)
            turning *= inverse
            turning *= np.sqrt(inverse, outward)  # κ
            turning *= 2 * fluid.tension
            head += turning
        if fluid.other_forces:
            geometry = replace(self._geometry, y=nodes["y"], along=along, up=up)
            for force in fluid.other_forces:
                head -= 2 * force.pressure_on(geometry)
        layout.from_nodes(self._products, out)
        bracket = out[1]
        if fluid.gravity:
            bracket -= np.multiply(unknowns[0], 2 * fluid.gravity, self._twice_y)
        layout.differentiate(bracket)
        return out

    def overhangs(self) -> bool:
        """At the unknowns of the latest `rate`."""
        along = self.layout.nodes["X"]
        return along.item(along.argmin()) < 0

    def stiffness(self) -> Stiffness:
        """At the unknowns of the latest `rate`."""
        inverse, _, past_grid = self._rows[2:]
        speed = np.abs(past_grid)  # on short rows, argmax is several times as fast as max
        return Stiffness(
            self._fluid, speed.item(speed.argmax()), inverse.item(inverse.argmax()) ** 0.5
        )
