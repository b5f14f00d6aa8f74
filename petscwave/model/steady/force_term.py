"""The term that any force adds to Babenko's equation, and its Jacobian. With the pressure p,

    N = −pX − CI,      I = ∫ p dy from the edge of the box,
    δN = −X δp − p δX − C ∫ (δp dy + p dδy).

`forces/response.py` gives δp from the changes of y, of the angle θ and of ln R.
"""

from collections.abc import Sequence

import numpy as np

from ...base.lazy import cached_property
from ...numerics import fft
from ...numerics.basis import Basis
from ...numerics.fft import Array
from ...numerics.series import on_nodes, spectrum_of
from ..forces.curve import Geometry
from ..forces.force import Force
from ..forces.response import Response
from ..grids.grid import Grid


class ForceTerm:
    """N for the surface that has the coefficients `u` in `basis`, on the nodes of any grid."""

    def __init__(self, forces: Sequence[Force], basis: Basis, grid: Grid, u: Array) -> None:
        self._forces, self._basis, self._grid = forces, basis, grid
        self._symbols = np.array([np.ones_like(grid.k), grid.dirichlet, 1j * grid.k])
        fields = self._fields(u)
        self._geometry = geometry = Geometry.on(grid, fields[0], fields[1:], denoised=False)
        self._pressure = np.sum([force.pressure_on(geometry) for force in forces], axis=0)
        term = geometry.babenko_term(self._pressure, grid.dirichlet)
        self.residual = basis.pack(spectrum_of(term))

    def _fields(self, v: Array) -> Array:
        """v, Cv and v_α on the nodes."""
        fields = on_nodes(self._symbols * self._basis.unpack(v))
        fields[1:] /= self._grid.node_metric
        return fields

    @cached_property
    def _responses(self) -> list[Response]:
        return [force.response(self._geometry) for force in self._forces]

    @property
    def has_finite_response(self) -> bool:
        return all(np.isfinite(row).all() for r in self._responses for row in r.partials[-1])

    @cached_property
    def _tangent(self) -> Array:
        """z_α = X + iY. A change of ln z_α is δ ln R + iδθ."""
        return self._geometry.along + 1j * self._geometry.up

    def product(self, v: Array) -> Array:
        """δN for the change v of the coefficients."""
        geometry, pressure, (rise, along, up) = self._geometry, self._pressure, self._fields(v)
        relative = (along + 1j * up) / self._tangent
        change = sum(
            response.change(rise, relative.imag, relative.real, geometry.d_ds)
            for response in self._responses
        )
        thrust = geometry.antiderivative((change * geometry.up + pressure * up) * geometry.metric)
        term = change * geometry.along + pressure * along
        term += self._conjugate(thrust - thrust[-1]) / geometry.metric
        return -self._basis.pack(spectrum_of(term))

    def transposed_product(self, w: Array) -> Array:
        """The steps of `product`, each transposed, in the opposite order."""
        geometry, pressure = self._geometry, self._pressure
        load = -on_nodes(self._basis.unpack(w))
        thrust = self._conjugate(load / geometry.metric)
        thrust[-1] -= thrust.sum()
        lift = -geometry.antiderivative(thrust) * geometry.metric
        weights = load * geometry.along + lift * geometry.up
        return self._gradient(weights, pressure * (load + 1j * lift))

    def _conjugate(self, values: Array) -> Array:
        return fft.to_values(self._grid.dirichlet * fft.to_spectrum(values))

    def _gradient(self, weights: Array, by_tangent: Array) -> Array:
        """The gradient by u of the mean of weights·p + Re(by_tangent)·X + Im(by_tangent)·Y."""
        by_rise, by_turn, by_stretch = np.sum([r.gradient(weights) for r in self._responses], 0)
        by_tangent = by_tangent + (by_stretch + 1j * by_turn) / self._tangent.conj()
        by_tangent /= self._geometry.metric
        spectra = spectrum_of(np.array([by_rise, by_tangent.real, by_tangent.imag]))
        return self._basis.pack((self._symbols.conj() * spectra).sum(axis=0))

    @property
    def load(self) -> float:
        """⟨pR⟩, the mean over α of the pressure times the arc length."""
        return float(np.mean(self._pressure * self._geometry.arc))

    @cached_property
    def load_gradient(self) -> Array:
        arc = self._geometry.arc
        return self._gradient(arc, self._pressure * self._tangent / arc)
