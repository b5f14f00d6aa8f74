"""A grid that crowds its nodes at a sharp crest, by a factor that may reach 1e-12.

Half a period of the fluid is a rectangle in ζ, on whose bed and sides an even wave has a real
z_ζ. The map sc(αK/Λ | m) = ε sc(K̃′s | m̃), with 1 − m̃ = ε²(1 − m), takes a rectangle of depth 1
in s onto it, surface to surface. So ln z_ζ is as analytic in s as in α, and conjugation is
−i coth k in s. In a long box the map is sinh(πα/2d) = ε sinh(πs/2).
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ...numerics.fft import Array, fast_size
from ..domains import DEEP_WATER, Domain
from ..fluid import PURE_GRAVITY, Fluid
from ..theory.dispersion import k_coth
from .grid import Grid

if TYPE_CHECKING:
    from ..state import State

# The singularity above a sharp crest is taken to lie CORE·c²/R(0)³ high in α. The decay of computed
# spectra gives about 1.07 (`scripts/fitted_constants.py`), so this errs toward a finer crest.
CORE = 0.84
# The spacing in s. The singularity lies at a distance 1, so the spectrum falls to exp(−π/spacing).
CREST_SPACING = 0.09
# ε is chosen anew below this multiple of the best. The nodes grow only as the logarithm of 1/ε.
TOO_SHARP = 1e-3
# It is chosen anew above this multiple too, as there the nodes grow in proportion to ε.
TOO_BLUNT = 1.1
# Gauss's rule on one cell, as shares of its width. Five points reach rounding on these grids.
_ROOTS, _WEIGHTS = np.polynomial.legendre.leggauss(5)
GAUSS_SHARES, GAUSS_WEIGHTS = (1 + _ROOTS) / 2, _WEIGHTS / 2
# ε must stay well below 1, where in deep water the rectangle in s would shrink to no length.
GREATEST_RATIO = 0.5
E_FOLDS_TO_ROUNDING = 38  # exp(−38) is below the rounding of a double
# The arithmetic and the geometric mean have met when they differ by less than this share.
MEAN_ROUNDING = 1e-15


def _mean(first: float, second: float) -> float:
    """The arithmetic-geometric mean M, which gives the elliptic integral K = π/2M(1, √(1 − m))."""
    while abs(first - second) > MEAN_ROUNDING * first:
        first, second = (first + second) / 2, math.sqrt(first * second)
    return first


def _rectangle(half_length: float, depth: float) -> tuple[float, float]:
    """ln √(1 − m) and Λ/K of the elliptic functions whose periods have K/K′ = Λ/depth.

    They come from theta series in the smaller of the two nomes, which converge in a few terms.
    """
    aspect = half_length / depth
    nome = math.exp(-math.pi * max(aspect, depth / half_length))
    theta_3 = 1 + 2 * (nome + nome**4 + nome**9)
    if aspect < 1:
        theta_4 = 1 - 2 * (nome - nome**4 + nome**9)
        return 2 * math.log(theta_4 / theta_3), 2 * half_length / (math.pi * theta_3**2)
    series = 2 * (1 + nome**2 + nome**6 + nome**12) / theta_3
    return 2 * math.log(series) - math.pi * aspect / 2, 2 * depth / (math.pi * theta_3**2)


def ratio_for(core: float, half_length: float, depth: float) -> float:
    """The ε that moves a singularity, which lies `core` above the crest in α, to 1 in s."""
    return min(core / _rectangle(half_length, depth)[1], GREATEST_RATIO)


def core_of(state: State) -> float:
    """The height in α of the singularity above the sharp crest of a gravity wave."""
    return CORE * state.bernoulli / state.surface.crest_stretch**3


def crest_grid(core: float, half_length: float, domain: Domain) -> CrestGrid:
    """The grid that resolves a crest whose singularity lies at the height `core`."""
    grid = CrestGrid(half_length, 0, domain, ratio_for(core, half_length, domain.depth))
    return grid.resized(fast_size(2 * grid.span / CREST_SPACING))


@dataclass(frozen=True)
class CrestGrid(Grid):
    """`ratio` is ε: about the spacing in α at the crest over that at the trough."""

    name = "crest"
    half_length: float
    points: int
    domain: Domain
    ratio: float

    @cached_property
    def _constants(self) -> tuple[float, float, float]:
        """The span K̃/K̃′, K̃′, and Λ/K."""
        log_modulus, length = _rectangle(self.half_length, self.domain.depth)
        log_modulus += math.log(self.ratio)
        modulus = math.exp(log_modulus)
        across = math.pi / 2 / _mean(1.0, math.sqrt(1 - modulus**2))
        along = math.log(4) - log_modulus  # to O(modulus²)
        if log_modulus > -E_FOLDS_TO_ROUNDING / 2:
            along = math.pi / 2 / _mean(1.0, modulus)
        return along / across, across, length

    @property
    def span(self) -> float:  # type: ignore[override]
        return self._constants[0]

    def better_for(self, state: State, margin: float = 1.0) -> Grid | None:
        core = core_of(state)
        best = ratio_for(core, self.half_length, self.domain.depth)
        if not best > 0 or TOO_SHARP * best < self.ratio < TOO_BLUNT * best:
            return None
        return crest_grid(core / margin, self.half_length, self.domain)

    def can_hold(self, fluid: Fluid) -> bool:
        return fluid == PURE_GRAVITY and self.domain != DEEP_WATER and self.ratio <= GREATEST_RATIO

    @cached_property
    def dirichlet(self) -> Array:
        return k_coth(self.k)

    def metric(self, s: Array) -> Array:
        """α_s = ε·(K̃′Λ/K)·√((1 + cs²)/(ε² + cs²)), with cs(K̃′s) as a sum over its poles."""
        span, across, length = self._constants
        s = np.maximum(np.abs(s), 1e-100)
        images = int(E_FOLDS_TO_ROUNDING / (math.pi * span)) + 1
        cs = _cosech(s)
        for image in range(1, images + 1):
            cs += _cosech(2 * image * span + s) - _cosech(2 * image * span - s)
        square = (cs * (math.pi / 2 / across)) ** 2
        return (self.ratio * across * length) * np.sqrt((1 + square) / (self.ratio**2 + square))

    @cached_property
    def gauss_weights(self) -> Array:
        """The weights of Gauss's rule for ∫ dα, with a column for each cell right of the crest."""
        places = (np.arange(self.points // 2) + GAUSS_SHARES[:, None]) * self.spacing
        return self.metric(places) * (self.spacing * GAUSS_WEIGHTS[:, None])

    def integral_from_crest(self, values: Array | float) -> Array:
        """∫ values dα at the nodes s ≥ 0, from values at the Gauss points.

        Its relative error stays small however close to the crest, unlike that of an FFT.
        """
        return np.append(0, np.cumsum((self.gauss_weights * values).sum(axis=0)))

    @cached_property
    def _right_alpha(self) -> Array:
        return self.integral_from_crest(1.0)

    @cached_property
    def alpha(self) -> Array:
        return mirrored(self._right_alpha, -1)

    def alpha_at(self, s: Array) -> Array:
        size = np.abs(s)
        cell = np.minimum(size / self.spacing, self.points // 2).astype(int)
        rest = size - cell * self.spacing
        places = size - np.multiply.outer(GAUSS_SHARES, rest)
        within = rest * np.tensordot(GAUSS_WEIGHTS, self.metric(places), 1)
        return np.copysign(self._right_alpha[cell] + within, s)

    def s_at(self, alpha: Array) -> Array:
        size = np.minimum(np.abs(alpha), self.half_length)
        s = np.interp(size, self._right_alpha, self.s[self.points // 2 - 1 :])
        for _ in range(3):  # Newton, from an error of about 1e-3
            s = s - (self.alpha_at(s) - size) / self.metric(s)
        return np.copysign(s, alpha)


def _cosech(s: Array) -> Array:
    """1/sinh(πs/2) for s > 0, without overflow."""
    return -2 * np.exp(-math.pi / 2 * s) / np.expm1(-math.pi * s)


def mirrored(right: Array, parity: int) -> Array:
    """On all nodes, from the values at s ≥ 0 of an even (1) or odd (−1) function."""
    return np.concatenate((parity * right[-2:0:-1], right))
