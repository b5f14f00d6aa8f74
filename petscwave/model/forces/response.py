"""How a pressure responds to a small change of the surface, found from the pressure alone.

A pressure is a function, node by node, of y, the angle θ and some derivatives by arclength: first
the curvature w₀ = dθ/ds, and then the result wᵢ = d gᵢ/ds of each call of `d_ds`. Every gᵢ is such
a function of the values before it. Finite differences give the partial derivatives of p and of the
gᵢ. If the surface is stretched by ε = δ ln ds, the chain rule then needs only

    δwᵢ = d(δgᵢ)/ds − wᵢ ε.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import comb

import numpy as np

from ...base.errors import InputError
from ...numerics.fft import Array
from .curve import Curve, Geometry

# The step of a difference of fourth order, as a share of the largest value that is varied. Its
# truncation and its rounding then both err by about 1e-13.
STEP_SHARE = 2.0**-10
# The step where that value is nearly 0 everywhere, as on level water.
LEAST_STEP = 2.0**-17
# Two evaluations of one pressure may differ by this share.
ROUNDING = 1e-13

Pressure = Callable[[Curve], Array]
Derivative = Callable[[Array], Array]


@dataclass(frozen=True, eq=False)
class Response:
    """`slopes` holds the wᵢ on the nodes of `geometry`.

    `partials[i][j]` is the derivative of gᵢ by the value j of y, θ, w₀, w₁, …; the last row is
    that of the pressure itself.
    """

    geometry: Geometry
    slopes: Sequence[Array]
    partials: Sequence[Sequence[Array | float]]

    @staticmethod
    def of(pressure: Pressure, geometry: Geometry) -> Response:
        """By finite differences."""
        curve = geometry.curve
        values = [curve.y, curve.angle, curve.curvature]

        def recording(function: Array) -> Array:
            values.append(curve.d_ds(function))
            return values[-1]

        here = pressure(Curve(curve.x, curve.y, curve.angle, curve.curvature, recording))
        elsewhere = _replayed(pressure, curve.x + 0.1, values)[-1]
        if np.abs(elsewhere - here).max() > ROUNDING * np.abs(here).max():
            raise InputError(
                "the pressure of a force depends on x, or on chance, but a wave that travels "
                "freely needs one that is the same everywhere: write it in y, angle, curvature and "
                "d_ds."
            )
        columns = []
        for index, value in enumerate(values):
            step = max(STEP_SHARE * np.abs(value).max(), LEAST_STEP)
            far_below, below, above, far_above = (
                _replayed(pressure, curve.x, [*values[:index], moved, *values[index + 1 :]])
                for moved in value + step * np.array([[-2], [-1], [1], [2]])
            )
            columns.append((8 * (above - below) - (far_above - far_below)) / (12 * step))
        return Response(geometry, values[2:], list(np.swapaxes(columns, 0, 1)))

    def change(self, rise: Array, turn: Array, stretch: Array, d_ds: Derivative) -> Array:
        """δp, where y changes by `rise`, θ by `turn` and ln ds by `stretch`."""
        changes = [rise, turn]
        for row, slope in zip(self.partials, self.slopes, strict=False):
            changes.append(d_ds(_combined(row, changes)) - slope * stretch)
        return _combined(self.partials[-1], changes)

    def gradient(self, weights: Array) -> tuple[Array, Array, Array]:
        """The transpose of `change`: the gradients of Σ weights·p by the rise, turn and stretch."""
        geometry, by_stretch = self.geometry, np.zeros_like(weights)
        gradients = [partial * weights for partial in self.partials[-1]]
        for row, slope in zip(self.partials[-2::-1], self.slopes[::-1], strict=True):
            last = gradients.pop()
            by_stretch -= slope * last
            passed = -geometry.slope(geometry.nodes_per_arc * last)
            gradients = [own + share * passed for own, share in zip(gradients, row, strict=False)]
        return gradients[0], gradients[1], by_stretch

    def stiffness(self, shape: Array) -> Array:
        """The rows Q₀, Q₁, … for a displacement n = shape·b along the normal.

        Twice its energy is ∫ n δp ds = ∫ Σ Qₘ (∂ᵐb)² dξ, where ∂ = d/dξ. Every change is held here
        as the coefficients of b, ∂b, ∂²b and so on. Such a displacement has δy = n cos θ,
        δθ = dn/ds and ε = −κn.
        """
        geometry = self.geometry

        def d_ds(coefficients: Array) -> Array:
            derived = np.roll(coefficients, 1, axis=0)
            for order in np.flatnonzero(coefficients.any(axis=1)):
                derived[order] += geometry.slope(coefficients[order])
            return derived * geometry.nodes_per_arc

        normal = np.zeros((2 + len(self.slopes), len(shape)))
        normal[0] = shape
        rise, stretch = normal * (geometry.along / geometry.arc), normal * -geometry.curvature
        operator = self.change(rise, d_ds(normal), stretch, d_ds) * (shape / geometry.nodes_per_arc)
        # The operator is Σ (−∂)ᵐ Qₘ ∂ᵐ. Its highest term gives the last Q, whose share of the lower
        # terms is then taken away.
        even = operator[::2]
        for m in range(len(even) - 1, 1, -1):
            derived = even[m]
            for lower in range(1, m // 2 + 1):
                derived = geometry.slope(geometry.slope(derived))
                even[m - lower] -= comb(m, 2 * lower) * derived
        even[1::2] *= -1
        return even


def _replayed(pressure: Pressure, x: Array, values: Sequence[Array]) -> Array:
    """The rows g₀, g₁, … and p for these values of y, θ, w₀, w₁, …"""
    functions = [values[1]]

    def d_ds(function: Array) -> Array:
        functions.append(function)
        return values[len(functions) + 1]

    result = pressure(Curve(x, values[0], values[1], values[2], d_ds))
    return np.array([*functions, result])


def _combined(factors: Sequence[Array | float], changes: Sequence[Array]) -> Array:
    total = factors[0] * changes[0]
    for factor, change in zip(factors[1:], changes[1:], strict=False):
        total += factor * change
    return total
