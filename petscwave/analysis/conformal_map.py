"""The map z(ζ) from the strip −d ≤ β ≤ 0 to the fluid, and its inverse, anywhere.

    z = ζ + c₀(ζ/d + i) + Σ 2i (c̄ₘ e^{−ikζ} − cₘ e^{−2kd} e^{ikζ}) / (1 − e^{−2kd}) + const

Summing that at every point would cost points × modes. Instead FFTs give its Taylor series on a
mesh of cells, which shrink toward the surface as the singularities above it come nearer.
"""

from functools import cached_property
from typing import Any

import numpy as np

from ..model import fft
from ..model.fft import Array
from ..model.surface import Surface

TERMS = 18
# A cell is this share of its distance from the singularities, so the terms fall by 8 or more.
CELL = 1 / 6
CHUNK = 4096
# How far outside the fluid a point may lie, by rounding, and still count as on its boundary.
SKIN = 2e-11
# A mode is lost in rounding once it has fallen by this many e-folds.
E_FOLDS = 36


def _folded(terms: Array, size: int) -> Array:
    """Modes 1, 2, … summed modulo `size`, which leaves the values on `size` nodes unchanged."""
    padded = np.zeros(-(-(len(terms) + 1) // size) * size, complex)
    padded[1 : len(terms) + 1] = terms
    return padded.reshape(-1, size).sum(axis=0)


def _horner(series: Array, t: Array, count: int) -> list[Array]:
    """The polynomials' first `count` Taylor coefficients about t."""
    values = [np.zeros(len(t), complex) for _ in range(count)]
    for coefficient in series[::-1]:
        for order in range(count - 1, -1, -1):
            values[order] *= t
            values[order] += values[order - 1] if order else coefficient
    return values


def single_valued(nodes: Array, x: Array) -> Array:
    """Whether a curve with these x at its nodes never comes back to x once it has passed it."""
    right = np.clip(np.searchsorted(np.maximum.accumulate(nodes), x), 1, len(nodes) - 1)
    return np.minimum.accumulate(nodes[::-1])[::-1][right] >= np.minimum(x, nodes[-1]) - SKIN


class ConformalMap:
    """For one period of a surface on a uniform grid, with x = 0 at α = 0."""

    def __init__(self, surface: Surface) -> None:
        self._surface = surface
        self.period = surface.period
        self.right_edge = float(surface.x[-1])
        # The spectrum falls as exp(−kδ), by E_FOLDS at its end: the singularities lie δ above.
        highest = max(surface.k[surface.bandwidth - 1], 1e-9)
        self._clearance = min(E_FOLDS / highest, max(surface.half_length, 1.5))
        # Below this level of deep water the flow is uniform.
        self._floor = -min(surface.domain.depth, max(E_FOLDS / surface.k[1], 1) + surface.height)
        self._top = self._layer(0.0)

    def _layer(self, beta: float) -> tuple[Array, Array, Array]:
        """Centres ζ₀, widths h and the series of z in t = (ζ − ζ₀)/h, for one row of cells."""
        surface = self._surface
        width = CELL * (self._clearance - beta)
        count = fft.fast_size(2 * surface.half_length / width)
        modes = slice(1, min(surface.bandwidth, surface.points // 2))
        k, spectrum = surface.k[modes], surface.spectrum[modes]
        depth = surface.domain.depth
        weight = -2j / np.expm1(-2 * k * depth)
        down = weight * spectrum.conj() * np.exp(k * beta)
        up = -weight * spectrum * np.exp(-k * (2 * depth + beta))
        offset = (weight * (spectrum.conj() - spectrum * np.exp(-2 * k * depth))).sum().real
        index = np.arange(-count // 2, count // 2 + 1)
        series = np.empty((TERMS, len(index)), complex)
        for order in range(TERMS):
            both = _folded(down, count) + np.roll(_folded(up, count)[::-1], 1)
            series[order] = np.fft.fft(both)[index]
            step = 1j * k * (width / (order + 1))
            down, up = -step * down, step * up
        centres = index * (2 * surface.half_length / count) + 1j * beta
        series[0] += surface.mean_stretch * centres + 1j * surface.mean - offset
        series[1] += width * surface.mean_stretch
        return centres, np.full(len(index), width), series

    @cached_property
    def _mesh(self) -> tuple[Array, Array, Array, Any]:
        from scipy.spatial import cKDTree

        layers, beta = [self._top], 0.0
        while beta > self._floor:
            beta = max(beta - CELL * (self._clearance - beta), self._floor)
            layers.append(self._layer(beta))
        centres, widths, series = (np.concatenate(part, -1) for part in zip(*layers, strict=True))
        tree = cKDTree(np.column_stack((series[0].real, series[0].imag)))
        return centres, widths, series, tree

    def invert(self, z: Array) -> Array:
        """The rows ζ, dz/dζ and d²z/dζ² at points of one period; NaN outside the fluid."""
        centres, widths, series, tree = self._mesh
        result = np.full((3, len(z)), complex(np.nan, np.nan))
        ceiling = self._top[2][0].imag.max() + np.abs(self._top[2][1]).max()
        candidates = np.flatnonzero(
            (z.imag >= -self._surface.domain.depth - SKIN) & (z.imag <= ceiling)
        )
        for first in range(0, len(candidates), CHUNK):
            chosen = candidates[first : first + CHUNK]
            below = 1j * np.minimum(z.imag[chosen] - self._floor, 0)
            points = z[chosen] - below
            cells = tree.query(np.column_stack((points.real, points.imag)))[1]
            local, width = series[:, cells], widths[cells]
            local[0] -= points
            t, (miss, slope, bend) = _newton(local, real=False)
            zeta = centres[cells] + width * t + below / self._surface.mean_stretch
            inside = (abs(miss) < SKIN) & (abs(t) < 1.5) & (zeta.imag <= SKIN)
            result[:, chosen[inside]] = np.array([zeta, slope / width, 2 * bend / width**2])[
                :, inside
            ]
        return result

    def on_surface(self, x: Array) -> Array:
        """The rows α, η and dη/dx at x in one period; NaN where the surface overhangs."""
        centres, widths, series = self._top
        nodes = series[0].real
        reached = np.maximum.accumulate(nodes)
        right = np.clip(np.searchsorted(reached, x), 1, len(nodes) - 1)
        cells = right - (x - nodes[right - 1] < nodes[right] - x)
        unique = single_valued(nodes, x)
        result = np.full((3, len(x)), np.nan)
        for first in range(0, len(x), CHUNK):
            part = slice(first, first + CHUNK)
            local = series[:, cells[part]]
            local[0] -= x[part]
            t, (point, slope, _) = _newton(local, real=True)
            alpha = centres[cells[part]].real + widths[0] * t
            found = unique[part] & (abs(point.real) < SKIN)
            result[:, part] = np.where(found, [alpha, point.imag, slope.imag / slope.real], np.nan)
        return result


def _newton(series: Array, real: bool) -> tuple[Array, list[Array]]:
    """The root near t = 0 of each polynomial (or of its real part), and its series there."""

    def ratio(value: Array, slope: Array) -> Array:
        return value.real / slope.real if real else value / slope

    with np.errstate(all="ignore"):
        t = -ratio(series[0], series[1])
        for _ in range(12):
            step = ratio(*_horner(series, t, 2))
            t = t - step
            if not np.any((abs(step) > 1e-8) & (abs(t) < 1.5)):
                break
        return t, _horner(series, t, 3)
