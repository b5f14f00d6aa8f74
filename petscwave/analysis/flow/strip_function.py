"""An analytic function in the conformal strip, from its imaginary part on the surface."""

import numpy as np

from ...model.domains import Domain
from ...model.surfaces.surface import Surface
from ...numerics.fft import Array
from .cells import E_FOLDS, Layers, Mesh
from .conformal_map import CHUNK, horner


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
