"""The depth of the conformal strip, divided into layers that crowd toward the surface.

A mode of wavenumber γ falls off as exp(γβ) below the surface β = 0, and γ spans several decades.
So β = −h(exp(Lt) − 1), with Gauss–Lobatto nodes in 0 ≤ t ≤ 1: each decade of depth gets about the
same number of nodes, and the error falls exponentially with that number.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.polynomial import legendre

from ...numerics.fft import Array

# h times the largest wavenumber. Lobatto's nodes crowd at the ends by themselves, so h can be
# several times the depth that the shortest mode reaches.
THINNEST_SCALE = 8.0
# The layers that even the shallowest strip gets, besides those that the accuracy asks for.
BASE_LAYERS = 2
# In a shallow strip the estimate of the gain is too hopeful. With this cap, K meets a harmonic
# function in closed form to the digits asked for, under the waves in the tests.
MOST_GAIN = 1.2


@dataclass(frozen=True, eq=False)
class Layers:
    """Nodes at the levels `beta`, from the surface down, with the quadrature `weights`.

    The columns of `shapes` are √weights times the eigenfunctions of −∂β² that vanish at the
    surface and have no slope at the bottom. They are orthonormal; `eigenvalues` belongs to them.
    """

    beta: Array
    weights: Array
    shapes: Array
    eigenvalues: Array

    @staticmethod
    def down_to(depth: float, wavenumber: float, digits: float) -> Layers:
        """Layers that integrate exp(2γβ) to about `digits` digits, for γ up to `wavenumber`."""
        scale = min(THINNEST_SCALE / wavenumber, depth)
        grading = math.log1p(depth / scale)
        # exp(2γβ) stays bounded for |Im t| < π/2L. That is Bernstein's ellipse of this log-radius,
        # and Lobatto's rule gains twice as much with each node.
        gain = math.asinh(math.pi / grading)
        count = BASE_LAYERS + math.ceil(digits * math.log(10) / (2 * min(gain, MOST_GAIN)))
        t, weights, slope = _lobatto(count)
        thickness = scale * grading * np.exp(grading * t)  # |dβ/dt|
        weights = weights * thickness
        roots = np.sqrt(weights)
        # The singular values of ∂β keep the small eigenvalues of −∂β² accurate.
        gradient = (roots / thickness)[:, None] * slope[:, 1:] / roots[1:]
        _, singular, shapes = np.linalg.svd(gradient, full_matrices=False)
        shapes = np.vstack([np.zeros(count - 1), shapes.T])
        return Layers(-scale * np.expm1(grading * t), weights, shapes, singular**2)

    def profiles(self, wavenumber: Array, depth: float) -> Array:
        """cosh γ(β + depth)/cosh(γ·depth) for Re γ ≥ 0: a row for each layer."""
        falling = np.exp(np.outer(self.beta, wavenumber))
        if math.isinf(depth):
            return falling
        reflected = np.exp(-np.outer(self.beta + 2 * depth, wavenumber))
        return (falling + reflected) / (1 + reflected[0])


@lru_cache
def _lobatto(count: int) -> tuple[Array, Array, Array]:
    """The Gauss–Lobatto nodes on [0, 1], their weights, and the matrix of d/dt."""
    polynomial = legendre.Legendre.basis(count - 1)
    x = np.concatenate([[-1], polynomial.deriv().roots().real, [1]])
    x[1:-1] -= polynomial.deriv()(x[1:-1]) / polynomial.deriv(2)(x[1:-1])  # Newton, to rounding
    values = polynomial(x)
    slope = np.outer(values, 1 / values) / (x[:, None] - x + np.eye(count))
    slope -= np.diag(slope.sum(axis=1))
    return (x + 1) / 2, 1 / (count * (count - 1) * values**2), 2 * slope
