"""The steady equations linearised about a wave, as a symmetric matrix on its longest modes.

A steady disturbance solves the linearised equations of `model/linearised` with no change in
time. Let ψ = U·b be its stream function at the surface. Eliminating the potential leaves

    M ψ = C ψ − p ψ + ∂s(q ψ_s) = 0,      q = Q/U²,      p = (P/U − ∂s(Q ∂s(1/U)) − S)/U,

with U, P and Q of `Background`, the shear S, and C = k coth kd. M is the second variation of the
flow force. On level water its symbol is the dispersion relation, over c².
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...analysis.checks.verify import CheckedState
from ...analysis.shape import LEVEL_SHARE
from ...base.lazy import cached_property
from ...engine.symmetric import nearest_zero
from ...model.grids.crest import CrestGrid
from ...model.linearised.background import Background
from ...model.linearised.kernel import kinetic_matrix
from ...numerics import series
from ...numerics.fft import Array
from ...refinement.regrid import on_crest_grid
from .sectors import EVEN, ODD, Sector

# A matrix holds the modes in which U or p has more than this share of its largest harmonic. On
# Stokes waves and packets, the eigenvalues near 0 then erred by up to twice the square of that.
# Rough eigenvalues are only counted, and fine ones locate forks.
ROUGH_DECAY, FINE_DECAY = 1e-2, 3e-6
# A rough eigenvalue nearer to 0 than this may have the wrong sign. The largest are about 1.
ROUGH_ERROR = 1e-3
# The same for a fine one.
FINE_ERROR = 1e-10
# At most this many rough eigenvalues are recomputed. A low packet has dozens of small ones.
MOST_RECOMPUTED = 4
# A ripple that keeps pace with the wave counts if the wave has this share in its mode, which is
# the error of a solve, or if it is one of so many longest modes. The shorter ones are left out.
FELT_SHARE, ALWAYS_FELT = 1e-12, 12
# Then a matrix reaches this far beyond the shortest such ripple; else it stops this far short.
BEYOND_RIPPLES, SHORT_OF_RIPPLES = 1.3, 0.7
# The bounds on the modes of one parity. The time goes as their cube: about 0.5 s at the most.
LEAST_MODES, MOST_MODES = 12, 1500
# With more modes than this, a gravity wave is cheaper on the crest grid.
MOST_UNIFORM_MODES = 200


@dataclass(frozen=True)
class Truncation:
    """The number of `modes` of a matrix, and whether it is made on the crest grid.

    Indices can be compared only between matrices of the same truncation.
    """

    modes: int
    on_crest: bool = False


class Hessian:
    """M of one verified wave.

    The eigenvalues are those of M scaled by its symbol on level water, so they are about 1 or less.
    """

    def __init__(self, wave: CheckedState, on_crest: bool = False) -> None:
        state = wave.state
        self.state = on_crest_grid(state) if on_crest and not state.surface.grid.mapped else state
        self.grid = self.state.surface.grid
        self._wave = wave
        self._is_boxless = math.isinf(self.grid.half_length)  # on the whole line p is unbounded
        self._spectra: dict[tuple[Sector, int, bool], Array] = {}

    @cached_property
    def _background(self) -> Array:
        return Background.of(self.state, self._wave.c_squared).rows

    @cached_property
    def _coefficients(self) -> Array:
        """p and q on the nodes."""
        stream, restoring, stiffness = self._background
        potential = restoring / stream - self.state.fluid.shear
        if self.state.bond:
            # 1/U is unbounded on the whole line, so only U and Q are differentiated.
            slope, spectra = 1j * self.grid.k, series.spectrum_of(self._background[::2])
            spectra[:, self.state.surface.bandwidth + LEAST_MODES :] = 0
            u_s, q_s, u_ss = series.on_nodes(np.vstack([slope * spectra, slope**2 * spectra[0]]))
            potential += (q_s * u_s + stiffness * (u_ss - 2 * u_s**2 / stream)) / stream**2
        rows = np.array([potential / stream, stiffness / stream**2])
        if self._is_boxless:  # a large p at the node at infinity keeps ψ at 0 there
            rows[:, -1] = 4 * rows[0, -2], 0
        return rows

    @cached_property
    def _coefficient_spectra(self) -> Array:
        return series.spectrum_of(self._coefficients)

    @cached_property
    def _typical(self) -> Array:
        return np.sort(np.abs(self._coefficients), axis=1)[:, self.grid.points // 2]

    @cached_property
    def _ripple_modes(self) -> tuple[float, float]:
        """The least and the greatest mode of a capillary ripple that keeps pace: about k = 1/q."""
        if not self.state.bond or self.state.linear.kind in ("classical", "damped"):
            return math.inf, math.inf
        stiffness = self._coefficients[1] * self.grid.k[1]
        return 1 / stiffness.max(), 1 / stiffness.min()

    @property
    def feels_ripples(self) -> bool:
        """Whether a free ripple keeps pace with the wave, and is long enough to be excited."""
        felt = _modes_above(self.state.surface.unknowns, FELT_SHARE)
        return self._ripple_modes[0] < max(felt, ALWAYS_FELT * self.state.domain.multiple)

    def modes_needed(self, decay: float = ROUGH_DECAY) -> int:
        """How many modes of one parity a matrix should have."""
        restoring = self._background[1] if self._is_boxless else self._coefficients[0]
        spectra = series.spectrum_of(np.array([self._background[0], restoring]))
        modes = max(LEAST_MODES, *(_modes_above(spectrum, decay) for spectrum in spectra))
        if self.feels_ripples:
            return math.ceil(max(modes, BEYOND_RIPPLES * self._ripple_modes[1] + LEAST_MODES / 2))
        return math.ceil(min(modes, SHORT_OF_RIPPLES * self._ripple_modes[0]))

    def truncation(self) -> Truncation:
        """The rough truncation that suits this wave, with a little room for the next ones."""
        modes = self.modes_needed()
        if modes > MOST_UNIFORM_MODES and self._may_map():
            return Truncation(Hessian(self._wave, True).truncation().modes, True)
        return Truncation(modes + modes // 8, isinstance(self.grid, CrestGrid))

    def _may_map(self) -> bool:
        """The crest grid holds an even gravity wave that falls all the way from its crest."""
        state, surface = self.state, self.state.surface
        if state.bond or state.fluid.shear or surface.grid.mapped:
            return False
        right = surface.eta[surface.points // 2 - 1 :]
        return bool(np.diff(right).max() < LEVEL_SHARE * surface.largest_elevation)

    def orders(self, sector: Sector, modes: int) -> Array:
        """The m of the modes exp(iπ(m + μ)s/span); with a parity, of the cosines or sines."""
        if sector.multiple > 2:
            return np.arange(-modes, modes)
        return np.arange(modes)

    def _quadrature_points(self, modes: int) -> int:
        """Enough for no aliasing; but an unbounded p cannot be interpolated to other nodes."""
        return self.grid.points if self._is_boxless else max(self.grid.points, 4 * modes)

    def _block(self, rows: Array, columns: Array, floquet: float) -> Array:
        """M between the modes of these orders."""
        points = self._quadrature_points(int(np.abs(rows).max()))
        half = series.resized(self._coefficient_spectra, points)
        spectra = np.hstack([half, half[:, -2:0:-1].conj()])
        if self._is_even:
            spectra = spectra.real.copy()
        apart = rows[:, None] - columns
        block = self._conjugation(rows, columns, floquet) - spectra[0].take(apart)
        if self.state.bond:
            first = self.grid.k[1]
            bending = spectra[1].take(apart)
            bending *= np.outer((rows + floquet) * first, (columns + floquet) * first)
            block -= bending
        return block

    @cached_property
    def _is_even(self) -> bool:
        unknowns = self.state.surface.spectrum
        return bool(np.abs(unknowns.imag).max() < FINE_ERROR * np.abs(unknowns).max())

    def _conjugation(self, rows: Array, columns: Array, floquet: float) -> Array:
        """C between these modes: a multiplier, but on the crest grid k·K⁻¹·k."""
        grid = self.grid
        if not isinstance(grid, CrestGrid):
            symbol = grid.domain.dirichlet(np.abs(rows + floquet) * grid.k[1])
            return np.where(rows[:, None] == columns, symbol[:, None], 0.0)
        reach = int(np.abs(rows).max()) + 1
        key = reach, floquet
        if key not in self._on_crest:
            self._on_crest[key] = _conjugation_on_crest(grid, np.arange(-reach, reach + 1), floquet)
        return self._on_crest[key][np.ix_(rows + reach, columns + reach)]

    @cached_property
    def _on_crest(self) -> dict[object, Array]:
        return {}

    def _folded(self, values: Array, sector: Sector, modes: int) -> Array:
        """The coefficients of a function on the nodes, in the basis of a sector with μ = 0."""
        spectrum = series.resized(series.spectrum_of(values), 2 * modes)[:modes]
        spectrum[0] *= 0.5**0.5
        return _by_parity(sector, spectrum.real, -spectrum.imag[1:])

    def matrix(self, sector: Sector, modes: int) -> tuple[Array, Array]:
        """The scaled M, and the scale of each mode: ψ = scale × an eigenvector."""
        orders, floquet = self.orders(sector, modes), sector.floquet
        k = np.abs(orders + floquet) * self.grid.k[1]
        restoring, stiffness = self._typical
        strip = self.grid.dirichlet[0] if self.grid.mapped else self.grid.domain.dirichlet(k)
        scale = (np.maximum(k, strip) + restoring + stiffness * k * k) ** -0.5
        matrix = self._block(orders, orders, floquet)
        if sector.multiple <= 2:  # pair each mode with its mirror image into a cosine and a sine
            mirror = -orders - sector.turns
            crossed = self._block(orders, mirror, floquet)
            first = 1 - sector.turns  # there is no sine of wavenumber 0
            matrix = _cosines_and_sines(sector, matrix, crossed, first)
            cosines = scale.copy()
            cosines[:first] *= 0.5**0.5
            factor = _by_parity(sector, cosines, scale[first:])
            scale = _by_parity(sector, scale, scale[first:])
        else:
            factor = scale
        matrix *= np.outer(factor, factor)
        held = [scale * self._folded(row, sector, modes) for row in self._held(sector)]
        return (_restricted(matrix, np.array(held).T) if held else matrix), scale

    def _held(self, sector: Sector) -> list[Array]:
        """Functions to which ψ must be orthogonal, as they are not the wave's to change.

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

    @property
    def fine_modes(self) -> int:
        return min(self.modes_needed(FINE_DECAY), MOST_MODES)

    @property
    def solver_modes(self) -> int:
        """As many as the solver's Jacobian needs for the sign of its determinant."""
        modes = self.modes_needed(FINE_DECAY)
        return modes if self.feels_ripples else min(modes, self.grid.points // 2)

    def displacement(self, sector: Sector, coefficients: Array, alpha: Array) -> Array:
        """At these α, the normal displacement over R for ψ with these fine coefficients.

        It is complex for μ other than 0 and 1/2: any phase of it has a real part that will do.
        """
        modes, grid = self.fine_modes, self.grid
        orders = self.orders(sector, modes)
        if sector.multiple <= 2:
            first, amplitudes = 1 - sector.turns, np.zeros(modes, complex)
            if sector.parity != ODD:
                amplitudes += coefficients[:modes]
                amplitudes[:first] *= 0.5**0.5
            if sector.parity != EVEN:
                amplitudes[first:] -= 1j * coefficients[first - modes :]
            coefficients = amplitudes
        boxes = np.round(alpha / (2 * grid.half_length))
        s = grid.s_at(alpha - 2 * grid.half_length * boxes) + 2 * grid.span * boxes
        stream_function = np.zeros(len(s), complex)
        turn = np.exp(1j * grid.k[1] * s)
        for coefficient in coefficients[::-1]:  # Horner's rule
            stream_function = stream_function * turn + coefficient
        stream_function *= np.exp(1j * grid.k[1] * (orders[0] + sector.floquet) * s)
        flux = self._wave.speeds.mass + self.state.shear_flux + np.zeros(grid.points)
        flux = series.sample(series.spectrum_of(flux), grid.span, s)
        return (stream_function.real if sector.multiple <= 2 else stream_function) / flux


def _modes_above(spectrum: Array, share: float) -> int:
    """How many modes it takes to hold all harmonics above this share of the largest."""
    size = np.abs(spectrum[1:])
    floor = max(share * size.max(), series.CLEAR_OF_NOISE * series.EPSILON * abs(spectrum[0]))
    return int(np.flatnonzero(size >= min(floor, size.max()))[-1]) + 2


def _by_parity(sector: Sector, cosines: Array, sines: Array) -> Array:
    return np.concatenate([cosines] * (sector.parity != ODD) + [sines] * (sector.parity != EVEN))


def _cosines_and_sines(sector: Sector, direct: Array, crossed: Array, first: int) -> Array:
    """The real matrix, from those between the modes m and n, and between m and n's mirror image."""
    if sector.parity == EVEN:
        return (direct + crossed).real
    difference = (direct - crossed)[:, first:]
    if sector.parity == ODD:
        return difference[first:].real
    mixed = difference.imag
    return np.block([[(direct + crossed).real, mixed], [mixed.T, difference[first:].real]])


def _restricted(matrix: Array, columns: Array) -> Array:
    """The matrix on vectors orthogonal to these columns; they get the eigenvalue 1."""
    basis = np.linalg.qr(columns)[0]
    image = matrix @ basis
    image -= basis @ (basis.T @ image + np.eye(basis.shape[1])) / 2
    update = image @ basis.T
    return matrix - update - update.T


def _conjugation_on_crest(grid: CrestGrid, orders: Array, floquet: float) -> Array:
    """Cψ = φ_s, where Kφ = −ψ_s. At μ = 0 the mean of ψ over α adds a uniform current."""
    k = (orders + floquet) * grid.k[1]
    kinetic = kinetic_matrix(grid, orders, floquet).real
    if floquet:
        return k[:, None] * np.linalg.solve(kinetic, np.diag(k))
    kinetic[orders == 0, orders == 0] = 1
    metric = series.resized(series.spectrum_of(grid.metric(grid.s)), 2 * len(orders)).real
    current = np.outer(*[metric[np.abs(orders)]] * 2) / (metric[0] * grid.domain.depth)
    return k[:, None] * np.linalg.solve(kinetic, np.diag(k)) + current
