"""Taylor series of the map z(ζ) from the strip −d ≤ β ≤ 0 to the fluid, on a mesh of cells.

    z = ζ + c₀(ζ/d + i) + Σ 2i (c̄ₘ e^{−ikζ} − cₘ e^{−2kd} e^{ikζ}) / (1 − e^{−2kd}) + const

Summing that at every point would cost points × modes. Instead the strip is tiled by square cells,
and FFTs give the Taylor series of z about the centres of a whole layer of cells at once. A series
converges only as far as the nearest singularity. Those lie above the surface, so the cells shrink
toward it.
"""

import math
from typing import NamedTuple

import numpy as np

from ...model.surfaces.surface import Surface
from ...numerics import fft
from ...numerics.fft import Array

TERMS = 18
# The width of a cell over its distance from the singularities. At its corner each term is then
# at least 8 times smaller than the one before, and the last of TERMS is below rounding.
CELL = 1 / 6
# exp(−36) is the rounding error of double precision.
E_FOLDS = 36
# Up to this many cells in a layer, a transform of any size is fast.
FEW_CELLS = 64


class Layer(NamedTuple):
    """`series` holds z in powers of t = (ζ − centre)/width, a column for each cell."""

    centres: Array
    width: float
    series: Array


def clearance_of(surface: Surface) -> float:
    """The height δ of the singularities above the surface.

    The spectrum falls as exp(−kδ), so kδ = E_FOLDS where it reaches rounding.
    """
    highest = max(surface.k[surface.bandwidth - 1], 1e-9)
    return min(E_FOLDS / highest, max(surface.half_length, 1.5))


def _transformed(modes: Array, step: Array, count: int) -> Array:
    """Row n holds the transform of modes·stepⁿ/n!, for the modes 1, 2, …, on `count` nodes."""
    terms = np.zeros((TERMS, -(-(len(modes) + 1) // count) * count), complex)
    used = terms[:, 1 : len(modes) + 1]
    used[0], used[1:] = modes, step / np.arange(1, TERMS)[:, None]
    np.cumprod(used, axis=0, out=used)
    return np.fft.fft(terms.reshape(TERMS, -1, count).sum(axis=1))


class Layers:
    """Makes the layer at any β of one period of a surface on a uniform grid."""

    def __init__(self, surface: Surface) -> None:
        self._surface, self.clearance = surface, clearance_of(surface)
        modes = slice(1, min(surface.bandwidth, surface.points // 2))
        self._k, spectrum = surface.k[modes], surface.spectrum[modes]
        weight = -2j / np.expm1(-2 * self._k * surface.domain.depth)
        # The coefficients of e^{−ikζ}, which fades downward, and of its mirror image in the bed.
        self._down, self._up = weight * spectrum.conj(), -weight * spectrum
        from_bed = self._up * np.exp(-2 * self._k * surface.domain.depth)
        self._origin = 1j * surface.mean - (self._down + from_bed).sum().real  # x = 0 at α = 0

    def at(self, beta: float) -> Layer:
        """The cells whose centres lie at this β ≤ 0."""
        surface = self._surface
        width = CELL * (self.clearance - beta)
        count = 2 * math.ceil(surface.half_length / width)
        count = count if count <= FEW_CELLS else fft.fast_size(count)
        index = np.arange(-count // 2, count // 2 + 1)
        series = np.zeros((TERMS, len(index)), complex)
        mirrored = 2 * surface.domain.depth + beta
        for modes, below, sign in ((self._down, -beta, 1), (self._up, mirrored, -1)):
            # Skip the modes that are below rounding even one width nearer to the surface.
            k = self._k[self._k * (below - width) < E_FOLDS]
            if k.size:
                faded = modes[: len(k)] * np.exp(-k * below)
                series += _transformed(faded, -1j * sign * width * k, count)[
                    :, sign * index % count
                ]
        centres = index * (2 * surface.half_length / count) + 1j * beta
        series[0] += surface.mean_stretch * centres + self._origin
        series[1] += width * surface.mean_stretch
        return Layer(centres, width, series)


class Mesh:
    """The cells of all layers, from the surface down to β = `floor`, numbered in one sequence.

    The distance of a layer from the singularities grows by a constant factor from one to the next.
    """

    def __init__(self, layers: Layers, top: Layer, floor: float) -> None:
        self._clearance = layers.clearance
        count = math.ceil(math.log1p(-floor / self._clearance) / math.log1p(CELL))
        self._growth = math.log1p(-floor / self._clearance) / count
        depths = self._clearance * np.expm1(self._growth * np.arange(1, count + 1))
        rows = [top, *(layers.at(-depth) for depth in depths)]
        sizes = np.array([len(row.centres) for row in rows])
        self.centres = np.concatenate([row.centres for row in rows])
        self.widths = np.repeat([row.width for row in rows], sizes)
        self.series = np.concatenate([row.series for row in rows], axis=1)
        self._half_length = top.centres[-1].real
        self._halves = sizes // 2
        self._middles = np.cumsum(sizes) - sizes / 2

    def cells_at(self, alpha: Array, beta: Array) -> Array:
        """The index of the cell that holds each ζ, or of the nearest."""
        level = np.log(np.maximum(self._clearance - beta, self._clearance))
        level *= 1 / self._growth
        level += 0.5 - math.log(self._clearance) / self._growth
        layer = level.astype(np.intp)
        place = np.maximum(np.minimum(alpha * (1 / self._half_length), 1), -1)
        place *= self._halves.take(layer, mode="clip")
        place += self._middles.take(layer, mode="clip")
        return place.astype(np.intp)
