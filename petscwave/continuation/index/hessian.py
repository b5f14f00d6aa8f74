"""The steady equations linearised about a wave, as a symmetric matrix on its longest modes.

A steady disturbance solves the linearised equations of `model/linearised` with no change in
time. Let ψ = U·b be its stream function at the surface. Eliminating the potential leaves

    M ψ = C ψ − p ψ + ∂s(q ψ_s) = 0,      q = Q/U²,      p = (P/U − ∂s(Q ∂s(1/U)) − S)/U,

with U, P and Q of `Background`, the shear S, and C = k coth kd. M is the second variation of the
flow force. On level water its symbol is the dispersion relation, over c².
"""

from __future__ import annotations

import math

import numpy as np

from ...analysis.checks.verify import CheckedState
from ...base.lazy import cached_property
from ...engine.symmetric import nearest_zero
from ...model.linearised.background import Background
from ...model.state import State
from ...model.theory.dispersion import TRAINS
from ...numerics import series
from ...numerics.fft import Array
from .sectors import Sector

# A matrix holds the modes in which U or p has more than this share of its largest harmonic. On
# Stokes waves and packets, the eigenvalues near 0 then erred by up to twice the square of that.
# Rough eigenvalues are only counted, and fine ones locate forks.
ROUGH_DECAY, FINE_DECAY = 1e-2, 3e-6
# A rough or a fine eigenvalue nearer to 0 than this may have the wrong sign.
ROUGH_ERROR, FINE_ERROR = 1e-3, 1e-10
# At most this many rough eigenvalues are recomputed. A low packet has dozens of small ones.
MOST_RECOMPUTED = 4
# A free ripple that keeps pace with the wave counts if the wave has this share in its mode, which
# is the error of a solve, or if it is one of so many longest modes. Shorter ones are left out.
FELT_SHARE, ALWAYS_FELT = 1e-12, 12
# A matrix reaches this far beyond the ripples that count, and stops this far short of the others.
BEYOND_RIPPLES, SHORT_OF_RIPPLES = 1.3, 0.7
# The bounds on the modes of one parity. The time goes as their cube.
LEAST_MODES, MOST_MODES = 12, 1500


class Hessian:
    """M of one verified wave, on a uniform grid. `grids.hessian_of` makes one for any grid.

    Its eigenvalues are those of M scaled by its symbol on level water, so they are about 1 or less.
    """

    def __init__(self, wave: CheckedState, state: State | None = None) -> None:
        self.state, self._wave = state or wave.state, wave
        self.grid = self.state.surface.grid
        self._needed: dict[float, int] = {}
        self._spectra: dict[tuple[Sector, int, bool], Array] = {}

    @property
    def is_exact(self) -> bool:
        """Whether M is singular just where the branch's own equations are.

        M holds the flux, Bernoulli's constant and the length in x. For a decaying wave that is the
        same as holding its speed. Other waves hold their height, or their length in α.
        """
        return self.state.linear.kind not in TRAINS

    @cached_property
    def _background(self) -> Array:
        return Background.of(self.state, self._wave.c_squared).rows

    @cached_property
    def _coefficients(self) -> Array:
        """p and q on the nodes."""
        return self._on_nodes()

    def _on_nodes(self) -> Array:
        stream, restoring, stiffness = self._background
        potential = restoring / stream - self.state.fluid.shear
        if self.state.bond:
            # 1/U is unbounded on the whole line, so only U and Q are differentiated.
            slope, spectra = 1j * self.grid.k, series.spectrum_of(self._background[::2])
            spectra[:, self.state.surface.bandwidth + LEAST_MODES :] = 0
            u_s, q_s, u_ss = series.on_nodes(np.vstack([slope * spectra, slope**2 * spectra[0]]))
            potential += (q_s * u_s + stiffness * (u_ss - 2 * u_s**2 / stream)) / stream**2
        return np.array([potential / stream, stiffness / stream**2])

    @cached_property
    def _typical(self) -> Array:
        """The medians of |p| and q."""
        return np.sort(np.abs(self._coefficients), axis=1)[:, self.grid.points // 2]

    @cached_property
    def _ripple_modes(self) -> tuple[float, float]:
        """The least and the greatest mode of a capillary ripple that keeps pace: about k = 1/q."""
        (restoring, stiffness), k = self._typical, self.grid.k
        if not (stiffness and (self.grid.dirichlet > restoring + stiffness * k * k).any()):
            return math.inf, math.inf
        local = self._coefficients[1] * k[1]
        return 1 / local.max(), 1 / max(local.min(), stiffness * k[1] / 10)

    @cached_property
    def feels_ripples(self) -> bool:
        """Whether a free ripple keeps pace with the wave, and is long enough to be excited."""
        felt = _modes_above(self.state.surface.unknowns, FELT_SHARE)
        return self._ripple_modes[0] < max(felt, ALWAYS_FELT * self.state.domain.multiple)

    def _resolved_rows(self) -> Array:
        """The functions whose harmonics a matrix must hold."""
        return np.array([self._background[0], self._coefficients[0]])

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
        """As many as locate a fork."""
        return min(self.modes_needed(FINE_DECAY), MOST_MODES)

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
        points = self._quadrature_points(int(np.abs(rows).max()))
        half = series.resized(series.spectrum_of(self._coefficients), points)
        spectra = np.hstack([half, half[:, -2:0:-1].conj()])
        shape = self.state.surface.spectrum
        if np.abs(shape.imag).max() < FINE_ERROR * np.abs(shape).max():  # the wave is even
            spectra = spectra.real.copy()
        apart, first = rows[:, None] - columns, self.grid.k[1]
        block = self._conjugation(rows, columns, floquet) - spectra[0].take(apart)
        if self.state.bond:
            bending = spectra[1].take(apart)
            bending *= np.outer((rows + floquet) * first, (columns + floquet) * first)
            block -= bending
        return block

    def matrix(self, sector: Sector, modes: int) -> tuple[Array, Array]:
        """The scaled M, and the scale of each mode: ψ = scale × an eigenvector."""
        matrix = sector.matrix(self._block, modes)
        k, (restoring, stiffness) = sector.wavenumbers(modes) * self.grid.k[1], self._typical
        scale = (self._symbol(k) + restoring + stiffness * k * k) ** -0.5
        matrix *= np.outer(scale, scale)
        held = [scale * sector.coefficients_of(row, modes) for row in self._held(sector)]
        return (_restricted(matrix, np.array(held).T) if held else matrix), scale

    def _held(self, sector: Sector) -> list[Array]:
        """Functions to which ψ must be orthogonal, for changes that the branch does not allow.

        No wave may shift. A periodic one also keeps its mass and its size.
        """
        stream, metric = self._background[0], self.grid.metric(self.grid.s)
        held = [stream * metric * self.state.surface.derivatives[1]] if sector.holds_shift else []
        if sector.holds_branch and self.state.domain.periodic:
            held += [1 / stream, metric]
        return held

    def eigenvalues(self, sector: Sector, modes: int, precise: bool = False) -> Array:
        """All of them, rising. If `precise`, SLEPc recomputes those near 0 on more modes."""
        key = sector, modes, precise
        if key not in self._spectra:
            if precise:
                values = self.eigenvalues(sector, modes).copy()
                near = np.sort(np.argsort(np.abs(values))[:MOST_RECOMPUTED])
                near = near[np.abs(values[near]) < ROUGH_ERROR]
                if near.size:
                    values[near] = np.sort(self.nearest_zero(sector, near.size)[0])
            else:
                values = np.linalg.eigvalsh(self.matrix(sector, modes)[0])
            self._spectra[key] = values
        return self._spectra[key]

    def nearest_zero(self, sector: Sector, count: int = 1) -> tuple[Array, Array]:
        """The fine eigenvalues nearest 0, nearest first, and for each a row of ψ's coefficients."""
        matrix, scale = self.matrix(sector, self.fine_modes)
        values, vectors = nearest_zero(matrix, count)
        return values, vectors * scale

    def displacement(self, sector: Sector, coefficients: Array, alpha: Array) -> Array:
        """At these α, the normal displacement over R for ψ with these fine coefficients.

        It is complex for μ other than 0 and 1/2. Then the real part of any phase of it will do.
        """
        grid, s = self.grid, self._s_at(alpha)
        stream_function = sector.sampled(coefficients, self.fine_modes, grid.k[1] * s)
        flux = self._wave.speeds.mass + self.state.shear_flux + np.zeros(grid.points)
        return stream_function / series.sample(series.spectrum_of(flux), grid.span, s)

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


def _restricted(matrix: Array, columns: Array) -> Array:
    """The matrix on vectors orthogonal to these columns; they get the eigenvalue 1."""
    basis = np.linalg.qr(columns)[0]
    image = matrix @ basis
    image -= basis @ (basis.T @ image + np.eye(basis.shape[1])) / 2
    update = image @ basis.T
    return matrix - update - update.T
