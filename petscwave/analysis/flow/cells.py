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

from ...model.domains import Domain
from ...model.surfaces.surface import Surface
from ...numerics import fft
from ...numerics.fft import Array

# The number of terms in the series of each cell.
TERMS = 18
# The width of a cell over its distance from the singularities. At its corner each term is then
# at least 8 times smaller than the one before, and the last of TERMS is below rounding.
CELL = 1 / 6
# exp(−36) is the rounding error of double precision.
E_FOLDS = 36
# Up to this many cells in a layer, a transform of any size is fast.
FEW_CELLS = 64
# Points are handled this many at a time, to bound the memory.
CHUNK = 8192


class Layer(NamedTuple):
    """`series` holds z in powers of t = (ζ − centre)/width, a column for each cell."""

    centres: Array
    width: float
    series: Array


def horner(series: Array, t: Array, count: int) -> list[Array]:
    """p(t), p′(t), p″(t)/2, … up to `count` terms, for the polynomial in each column."""
    values = [np.zeros(len(t), complex) for _ in range(count)]
    for coefficient in series[::-1]:
        for order in range(count - 1, -1, -1):
            values[order] *= t
            values[order] += values[order - 1] if order else coefficient
    return values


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
                terms = _transformed(faded, -1j * sign * width * k, count)
                series += terms[:, sign * index % count]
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


class StripFunction:
    """F(ζ) of period 2·`half_length`, real on the bed and with mean 0.

    `spectrum` is the Fourier series of Im F on the surface, and its mean is left out. The map of a
    surface with that elevation is ζ + F + const, so the cells of that map give F.
    """

    def __init__(self, domain: Domain, half_length: float, spectrum: Array) -> None:
        waves = np.append(0, spectrum[1:])
        self._size = float(np.abs(waves).max()) or 1.0  # so that ζ does not swamp a small F
        surface = Surface.uniform(half_length, waves / self._size, domain)
        self._floor = -min(domain.depth, E_FOLDS / surface.k[1])
        layers = Layers(surface)
        self._mesh = mesh = Mesh(layers, layers.at(0.0), self._floor)
        at_origin = 2 * domain.conjugate(surface.k[1:]) @ surface.spectrum[1:].imag
        mesh.series[0] += at_origin - mesh.centres
        mesh.series[1] -= mesh.widths

    def at(self, zeta: Array) -> Array:
        """The rows F, F′ and F″ at points of the period about ζ = 0."""
        mesh, rows = self._mesh, np.empty((3, len(zeta)), complex)
        for first in range(0, len(zeta), CHUNK):
            part = slice(first, first + CHUNK)
            alpha, beta = zeta[part].real, np.maximum(zeta[part].imag, self._floor)
            cells = mesh.cells_at(alpha, beta)
            width = mesh.widths[cells]
            t = (alpha + 1j * beta - mesh.centres[cells]) / width
            value, slope, half_bend = horner(mesh.series[:, cells], t, 3)
            rows[:, part] = value, slope / width, 2 * half_bend / width**2
        return self._size * rows
