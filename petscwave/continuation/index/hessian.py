"""The steady equations linearised about a wave, as a symmetric matrix on its longest modes.

A steady disturbance solves the linearised equations of `model/linearised` with no change in time.
Let it move the surface by Rν along the normal. The stream along the surface has the speed F/R, so
the stream function changes by Fν there. Eliminating the potential leaves

    M ν = F C(Fν) − p ν + ∂s(q ν_s) − … = 0,

with C = k coth kd. p, q and any further rows are those of the potential energy of the displacement,
as in `model/linearised/background.py`, and the shear S adds −α_s S F R² to p. M is the second
variation of the flow force. Nothing is divided by F, so it stays regular where the stream stops or
turns round. The code scales F to a mean square of 1. On level water the symbol of M is the
dispersion relation, over c².
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...analysis.checks.verify import CheckedState
from ...analysis.symmetry import least_defect
from ...base.lazy import cached_property
from ...engine.symmetric import nearest_zero
from ...model.linearised.background import restoring_rows
from ...model.state import State
from ...model.theory.dispersion import TRAINS
from ...numerics import series
from ...numerics.fft import Array
from .sectors import Sector

# A rough matrix holds the modes in which a coefficient of M has more than this share of its largest
# harmonic.
ROUGH_DECAY = 1e-2
# Its eigenvalues near 0 have erred by up to a quarter of this, where a trough nears the bed.
ROUGH_ERROR = 1e-2
# The same share for a fine matrix.
FINE_DECAY = 3e-6
# Its eigenvalues near 0 have erred by up to a tenth of this.
FINE_ERROR = 1e-7
# With twice the modes of a fine matrix, only rounding and the error of the wave itself are left.
ROUNDING_ERROR = 1e-13
# The wave's residual, over its height, has moved an eigenvalue by up to a twentieth of this.
RESIDUAL_GAIN = 30
# A wave counts as even if its odd part is below this share of it.
EVEN_WITHIN = 1e-10
# A free ripple that keeps pace with the wave counts if the wave has this share in its mode, which
# is the error of a solve. Shorter ones are left out.
FELT_SHARE = 1e-12
# It also counts if it is one of so many longest modes.
ALWAYS_FELT = 12
# A matrix reaches this many times the mode number of the ripples that count.
BEYOND_RIPPLES = 1.3
# It stops at this share of the mode number of those that do not.
SHORT_OF_RIPPLES = 0.7
# The fewest modes of one parity in a matrix.
LEAST_MODES = 12
# The most. The time goes as their cube.
MOST_MODES = 1500


class Levels(NamedTuple):
    """The eigenvalues of a matrix, rising. One within `error` of 0 may have the wrong sign."""

    values: Array
    error: float

    @property
    def unsigned(self) -> int:
        """How many are within the error of 0."""
        return int((np.abs(self.values) <= self.error).sum())

    def without_nearest(self, count: int) -> Array:
        """The values, less the `count` that are nearest to 0."""
        return np.delete(self.values, np.argsort(np.abs(self.values))[:count])


class Hessian:
    """M of one verified wave, on a uniform grid. `grids.hessian_of` makes one for any grid.

    Its eigenvalues are those of M scaled by its symbol on level water, so they are about 1 or less.
    """

    def __init__(self, wave: CheckedState, state: State | None = None) -> None:
        self.state, self._wave = state or wave.state, wave
        self.grid = self.state.surface.grid
        self._needed: dict[float, int] = {}
        self._levels: dict[tuple[Sector, int], Levels] = {}

    @property
    def is_exact(self) -> bool:
        """Whether M is singular just where the branch's own equations are.

        M holds the flux, Bernoulli's constant and the length in x. For a decaying wave that is the
        same as holding its speed. Other waves hold their height, or their length in α.
        """
        return self.state.linear.kind not in TRAINS

    @cached_property
    def _arc(self) -> Array:
        """R on the nodes."""
        return self.state.surface.geometry.arc

    @cached_property
    def _coefficients(self) -> Array:
        """F, p, q and any further rows on the nodes."""
        return self._on_nodes()

    def _on_nodes(self) -> Array:
        state, arc = self.state, self._arc
        flux = self._wave.speeds.mass + state.flux_excess + np.zeros(self.grid.points)
        rows = restoring_rows(state.surface.geometry, state, flux, arc)
        if state.fluid.shear:
            rows[0] -= state.fluid.shear * self.grid.node_metric * flux * arc**2
        square = np.mean(flux**2)
        return np.vstack([flux / square**0.5, rows / square])

    @cached_property
    def _typical(self) -> Array:
        """The medians of |F|, |p|, |q| and so on."""
        return np.sort(np.abs(self._coefficients), axis=1)[:, self.grid.points // 2]

    def _restoring(self, k: Array) -> Array:
        """p + qk² + …, with those medians."""
        return np.polyval(self._typical[:0:-1], k * k)

    @cached_property
    def _ripple_modes(self) -> tuple[float, float]:
        """The least and the greatest mode of a ripple that keeps pace with the stream.

        There F²k meets the last term of the restoring force; under tension k = F²/q.
        """
        flux, last, k = self._typical[0], self._typical[-1], self.grid.k
        if not (last and (flux**2 * self.grid.dirichlet > self._restoring(k)).any()):
            return math.inf, math.inf
        rows = self._coefficients
        local = (rows[0] ** 2 / np.maximum(rows[-1], last / 10)) ** (1 / (2 * len(rows) - 5)) / k[1]
        if len(rows) > 3:  # tension may stop the ripples before the last term does
            local = np.minimum(local, rows[0] ** 2 / np.maximum(rows[2], 1e-100) / k[1])
        return local.min(), local.max()

    @cached_property
    def feels_ripples(self) -> bool:
        """Whether a free ripple keeps pace with the wave, and is long enough to be excited."""
        felt = _modes_above(self.state.surface.unknowns, FELT_SHARE)
        return self._ripple_modes[0] < max(felt, ALWAYS_FELT * self.state.domain.multiple)

    def _resolved_rows(self) -> Array:
        """The functions whose harmonics a matrix must hold."""
        flux, p = self._coefficients[:2]
        return np.array([flux / (self._arc**2 * self.grid.node_metric), p])

    def modes_needed(self, decay: float = ROUGH_DECAY) -> int:
        """How many modes of one parity a matrix should have."""
        if decay not in self._needed:
            self._needed[decay] = self._count_modes(decay)
        return self._needed[decay]

    def _count_modes(self, decay: float) -> int:
        spectra = series.spectrum_of(self._resolved_rows())
        modes = max(LEAST_MODES, *(_modes_above(spectrum, decay) for spectrum in spectra))
        if self.feels_ripples:
            return math.ceil(max(modes, BEYOND_RIPPLES * self._ripple_modes[1] + LEAST_MODES / 2))
        return math.ceil(min(modes, SHORT_OF_RIPPLES * self._ripple_modes[0]))

    @cached_property
    def fine_modes(self) -> int:
        """As many as give the eigenvalues near 0 to FINE_ERROR."""
        return min(self.modes_needed(FINE_DECAY), MOST_MODES)

    @cached_property
    def finest_modes(self) -> int:
        """Twice as many, if that stays short of the ripples that are left out."""
        clear = math.inf if self.feels_ripples else SHORT_OF_RIPPLES * self._ripple_modes[0]
        return max(self.fine_modes, int(min(2 * self.fine_modes, clear, MOST_MODES)))

    @property
    def solver_modes(self) -> int:
        """As many as the solver's Jacobian needs for the sign of its determinant."""
        modes = self.modes_needed(FINE_DECAY)
        return modes if self.feels_ripples else min(modes, self.grid.points // 2)

    def _quadrature_points(self, modes: int) -> int:
        """On this many nodes, products of p or q with two modes are free of aliasing."""
        return max(self.grid.points, 4 * modes)

    def _symbol(self, k: Array) -> Array:
        """Of C, or of a multiplier like it."""
        return self.grid.domain.dirichlet(k)

    def _conjugation(self, rows: Array, columns: Array, floquet: float) -> Array:
        """C between the modes of these orders."""
        symbol = self._symbol(np.abs(rows + floquet) * self.grid.k[1])
        return np.where(rows[:, None] == columns, symbol[:, None], 0.0)

    def _block(self, rows: Array, columns: Array, floquet: float) -> Array:
        """M between the modes of these orders."""
        reach = int(np.abs(rows).max())
        if self.state.fluid.shear:  # F then varies, and Fν has more modes than ν
            reach += min(reach, self.state.surface.bandwidth)
        points = self._quadrature_points(reach)
        half = series.resized(series.spectrum_of(self._coefficients), points)
        spectra = np.hstack([half, half[:, -2:0:-1].conj()])
        shape = self.state.surface.spectrum
        if np.abs(shape.imag).max() < EVEN_WITHIN * np.abs(shape).max():
            spectra = spectra.real.copy()
        (flux, p, *stiffness), first = spectra, self.grid.k[1]
        if self.state.fluid.shear:
            inner = np.arange(-reach, reach + 1)
            symbol = self._symbol(np.abs(inner + floquet) * first)
            block = flux.take(rows[:, None] - inner) * symbol @ flux.take(inner[:, None] - columns)
        else:
            block = self._conjugation(rows, columns, floquet)
        apart = rows[:, None] - columns
        block = block - p.take(apart)
        for power, q in enumerate(stiffness if self._typical[-1] else (), 1):
            k_squared = np.outer((rows + floquet) * first, (columns + floquet) * first)
            block -= q.take(apart) * k_squared**power
        return block

    def matrix(self, sector: Sector, modes: int) -> tuple[Array, Array]:
        """The scaled M, and the scale of each mode: ν = scale × an eigenvector."""
        matrix = sector.matrix(self._block, modes)
        k = sector.wavenumbers(modes) * self.grid.k[1]
        scale = (self._symbol(k) + self._restoring(k)) ** -0.5
        matrix *= np.outer(scale, scale)
        held = [scale * sector.coefficients_of(row, modes) for row in self._held(sector)]
        return (_restricted(matrix, np.array(held).T) if held else matrix), scale

    def _held(self, sector: Sector) -> list[Array]:
        """Functions to which ν must be orthogonal, for changes that the branch does not allow.

        No wave may shift. A periodic one also keeps its mass and its size.
        """
        metric, square = self.grid.node_metric, self._arc**2
        held = [self.state.surface.derivatives[1] / square] if sector.holds_shift else []
        if sector.holds_branch and self.state.domain.periodic:
            held += [square * metric, self._coefficients[0] * metric]
        return held

    @cached_property
    def own_error(self) -> float:
        """The error of an eigenvalue that no number of modes removes.

        Next to a fork the residual acts on the small part of the wave that breaks the symmetry,
        so it is measured against that part.
        """
        surface = self._wave.state.surface
        size = surface.largest_elevation / surface.domain.length_scale * least_defect(surface)
        return ROUNDING_ERROR + RESIDUAL_GAIN * self._wave.residual / size

    def levels(self, sector: Sector, modes: int) -> Levels:
        """The eigenvalues on this many modes. Shorter modes are taken in while a sign is in doubt.

        Those enter through the Schur complement, which is singular just where the larger matrix is.
        """
        if (sector, modes) not in self._levels:
            for used, error in self._refinements(modes):
                is_long = sector.wavenumbers(used) < modes
                values = np.linalg.eigvalsh(_condensed(self.matrix(sector, used)[0], is_long))
                if np.abs(values).min() > error:
                    break
            self._levels[sector, modes] = Levels(values, error + self.own_error)
        return self._levels[sector, modes]

    def _refinements(self, modes: int) -> Iterator[tuple[int, float]]:
        """Ever more modes, each number with the error that leaving out the others may make."""
        yield modes, ROUGH_ERROR
        yield max(modes, self.fine_modes), FINE_ERROR
        if self.fine_modes < MOST_MODES:
            yield max(modes, self.finest_modes), 0.0

    def nearest_zero(self, sector: Sector) -> tuple[float, Array]:
        """By SLEPc, on the finest modes: the eigenvalue nearest 0, and the coefficients of ν."""
        matrix, scale = self.matrix(sector, self.finest_modes)
        value, vector = nearest_zero(matrix)
        return value, vector * scale

    def displacement(self, sector: Sector, coefficients: Array, alpha: Array) -> Array:
        """ν at these α, from the coefficients that `nearest_zero` gives.

        It is complex for μ other than 0 and 1/2. Then the real part of any phase of it will do.
        """
        return sector.sampled(coefficients, self.finest_modes, self.grid.k[1] * self._s_at(alpha))

    def _s_at(self, alpha: Array) -> Array:
        """Also beyond the box."""
        return self.grid.s_at(alpha)

    def free_to_branch(self, even: bool) -> State:
        """The wave on a grid that can hold the other branch, whose waves are `even` or not."""
        return self._wave.state


def _modes_above(spectrum: Array, share: float) -> int:
    """How many modes it takes to hold all harmonics above this share of the largest."""
    size = np.abs(spectrum[1:])
    floor = max(share * size.max(), series.CLEAR_OF_NOISE * series.EPSILON * abs(spectrum[0]))
    return int(np.flatnonzero(size >= min(floor, size.max()))[-1]) + 2


def _condensed(matrix: Array, kept: Array) -> Array:
    """The Schur complement: the matrix on the `kept` unknowns, with the others eliminated."""
    if kept.all():
        return matrix
    coupling = matrix[~kept][:, kept]
    response = np.linalg.solve(matrix[~kept][:, ~kept], coupling)
    return matrix[kept][:, kept] - coupling.conj().T @ response


def _restricted(matrix: Array, columns: Array) -> Array:
    """The matrix on vectors orthogonal to these columns; they get the eigenvalue 1."""
    basis = np.linalg.qr(columns)[0]
    image = matrix @ basis
    image -= basis @ (basis.T @ image + np.eye(basis.shape[1])) / 2
    update = image @ basis.T
    return matrix - update - update.T
