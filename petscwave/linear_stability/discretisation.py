"""The grids on which a wave's disturbances are computed, and how many modes they need.

What depends on the kind of wave, such as the boundary condition, is answered by the subclasses
in `kinds.py`.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from ..base.progress import report
from ..model.grids.grid import Grid
from ..model.linearised.background import Background
from ..model.linearised.kinetic import IN_PLANE
from ..model.linearised.operator import Linearised
from ..numerics import fft
from ..numerics.fft import Array
from ..results.findings import ModeRecord
from .search.dense import DenseSpectrum, dense_spectrum

# The grid for confirmation keeps the wave's Fourier modes down to this share of the largest.
# Galerkin's eigenvalues err by about the square of such a share.
FINE_DECAY = 1e-8
# A dense spectrum keeps them down to this share.
DENSE_DECAY = 1e-6
# It must keep them down to this share at least, or it cannot rule out growth.
ROUGH_DECAY = 1e-4
# It has this many modes beyond those of the wave, to hold short free waves that collide.
SPARE_MODES = 24
# A scan needs dozens of spectra, so one of more modes than this settles for ROUGH_DECAY.
CHEAP_MODES = 128
# The most modes of a dense spectrum, which then takes about ten seconds. The keys say what its
# matrix is: halved by parity, real, or complex.
MOST_MODES = {"parity": 1600, "real": 900, "complex": 600}
# The most modes of a whole scan of an even wave in its plane, with tension and without. It
# works by projection, whose set-up then takes about 20 seconds.
MOST_PROJECTED_MODES = {"parity": 2000, "real": 1400}
# Across the crest the potential below the surface is kept too, in 200 MB at this many modes.
MOST_MODES_ACROSS = 1000
# Each finer grid has this many times the points of the last.
GRID_GROWTH = 1.4
# Where memory limits the points, the fine grid has at most this share, to allow one refinement.
FINE_SHARE = 2 / 3
# The preconditioner solves at most this many modes by LU, which takes up to 64 MB.
MOST_EXACT_MODES = 1024
# Where the stream U varies by more than this factor, GMRES needs hundreds of iterations unless
# all modes are solved by LU.
MOST_STREAM_RATIO = 300
# An eigenvalue within this many times the `noise` of 0 is never trusted.
ZERO_NOISES = 20
# Errors split λ = 0 by less than this, as a rule. A wider split calls for more modes.
USUAL_SPLIT = 1e-4
# A real part counts as growth only if it is this many times its error.
CLEARANCE = 10
# The multiplicity of λ = 0 for a pulse, from a shift of the wave and a change of its speed.
PULSE_ZEROS = 2
# That of a train at μ = 0, where a constant added to φ and a change of level give two more.
TRAIN_ZEROS = 4


def with_points(grid: Grid, points: float) -> Grid:
    """The same grid with at least so many points."""
    return grid.resized(IN_PLANE[grid.name].cheap_size(points))


def finer_grids(grid: Grid, count: int) -> Iterator[Grid]:
    """Up to `count` grids, each finer than the last, for as long as they fit in memory."""
    for _ in range(count):
        grid = with_points(grid, GRID_GROWTH * grid.points)
        if grid.points > IN_PLANE[grid.name].most_points:
            return
        yield grid


@dataclass(frozen=True)
class FourierBasis:
    """The `modes` Fourier modes of a dense spectrum, with `background` on a grid that holds them.

    With fewer `modes` than `needed`, the spectrum can show growth but cannot rule it out.
    """

    background: Background
    modes: int
    needed: int


@dataclass(frozen=True)
class Discretisation(ABC):
    """How the disturbances of one wave are computed. `kinds.discretise` makes one.

    `noise` is how far the wave's own errors may split the multiple eigenvalue λ = 0; slower growth
    is not looked for. `caveat` qualifies any verdict on the wave. `across` is ℓ, the wavenumber of
    the disturbances along the crest.

    Methods take the Floquet exponent μ as `floquet`. None stands for the endless line of a pulse.
    """

    background: Background
    noise: float
    caveat: str | None = None
    across: float = 0.0

    # Whether the fastest growth may lie in a band that is narrower than a step of the search in ℓ.
    NARROW_BANDS: ClassVar[bool] = False

    # What each kind of wave answers for itself. The defaults are those of a wave whose box is
    # exact, so that no eigenvalue can be an effect of the box.

    @abstractmethod
    def own_floquet(self, floquet: float) -> float | None:
        """The μ at which modes are computed when `floquet` is asked for: None for a pulse."""

    @abstractmethod
    def reported_floquet(self, asked: float | None) -> float | None:
        """The μ that the verdict states. None means that all μ are scanned."""

    @abstractmethod
    def admits(self, mode: ModeRecord) -> bool:
        """Whether a stored mode has a box and a boundary condition that suit this wave."""

    @abstractmethod
    def into_box(
        self, alpha: Array, half_length: float
    ) -> tuple[Array, Array | float, Array | float]:
        """Each α moved into a mode's box, by how many boxes, and the factor that fades it out."""

    @abstractmethod
    def first_across(self, end: float, floquet_steps: int) -> float:
        """The least ℓ, and the least step, of a search up to `end` with so many steps in μ."""

    def at(self, across: float) -> Discretisation:
        """The same wave, for disturbances of this wavenumber along the crest."""
        return replace(self, across=across)

    def source_for(self, stored: Background) -> Background:
        """What is interpolated to the grid of a stored mode, given the wave on its own grid."""
        return stored

    def exponent_on(self, grid: Grid, floquet: float | None) -> complex:
        """The exponent with which disturbances repeat in the box of `grid`, from −1/2 to 1/2."""
        return 0.5 - (0.5 - (floquet or 0.0)) % 1

    def zero_multiplicity(self, floquet: float | None) -> int:
        """How many eigenvalues are exactly 0 at this μ."""
        return 0 if (floquet or 0) % 1 else TRAIN_ZEROS

    def search_box(self) -> Grid:
        """The grid whose box a dense spectrum uses."""
        return self.background.grid

    def longer_boxes(self, grid: Grid) -> Iterator[Grid]:
        """The boxes, each longer than the last, in which a mode must stay the same."""
        return iter(())

    def box_error_share(self, value: complex, grid: Grid) -> float:
        """The error that the box gives a mode of this eigenvalue, up to a constant factor."""
        return 0.0

    def may_come_from_box(self, value: complex) -> bool:
        """Whether this growing eigenvalue may be a resonance with a free wave of the box."""
        return False

    def is_free_wave(self, value: complex) -> bool:
        """Whether this is a point of the continuous spectrum, which moves with the grid."""
        return False

    def shedding_frequencies(self, found: DenseSpectrum) -> Array:
        """The frequencies of the modes that may grow by shedding waves, which a box hides."""
        return np.zeros(0)

    def shedding_basis(self) -> FourierBasis | None:
        """The modes of the scan that estimates that growth, or None if they are too many."""
        return None

    def pictured(self, found: DenseSpectrum) -> Array:
        """The eigenvalues to draw: none that belong to an arbitrary box."""
        return np.zeros(0, complex)

    def resonant_modes(self, grid: Grid) -> int:
        """How many of the longest modes the wave couples strongly, on a uniform grid."""
        return self.modes_on(grid, ROUGH_DECAY)

    # What all kinds share.

    @property
    def zero_radius(self) -> float:
        """Eigenvalues within this distance of 0 are taken for λ = 0."""
        return ZERO_NOISES * self.noise

    @property
    def backward_speed(self) -> float:
        """The speed at which the longest free wave that runs backward leaves a pulse over a bed."""
        against = self.background.fluid.mirrored().long_wave_speed
        return float(self.background.rows[0, -1]) + against

    def linearised(self, background: Background, exponent: complex) -> Linearised:
        """The linearised equations. Every spectrum and confirmation gets its operator here."""
        return Linearised(background, exponent, self.across)

    def operator(self, grid: Grid, floquet: float | None) -> Linearised:
        """The linearised equations on `grid`."""
        return self.linearised(self.background.on(grid), self.exponent_on(grid, floquet))

    def modes_on(self, grid: Grid, decay: float) -> int:
        """How many modes of the box of `grid` hold the wave's spectrum down to `decay`."""
        wavenumber = self.background.wavenumber_for(decay)
        return 2 * math.ceil(wavenumber * grid.span / math.pi) + SPARE_MODES

    def exact_modes(self, grid: Grid) -> int:
        """How many modes the preconditioner solves by LU, and not as if the water were level."""
        stream = self.background.rows[0]
        is_extreme = stream.max() > MOST_STREAM_RATIO * stream.min()
        by_wave = grid.points if is_extreme else self.resonant_modes(grid)
        return min(IN_PLANE[grid.name].coupled_modes(grid.points, by_wave), MOST_EXACT_MODES)

    def fine_grid(self) -> Grid:
        """The first grid on which a candidate is confirmed."""
        grid = self.background.grid
        most = FINE_SHARE * IN_PLANE[grid.name].most_points
        return with_points(grid, min(self.modes_on(grid, FINE_DECAY), most))

    def spectrum_at(
        self, floquet: float | None, like: DenseSpectrum | None = None
    ) -> tuple[FourierBasis, DenseSpectrum]:
        """The dense spectrum at one μ; with more modes, if slow growth could hide near λ = 0.

        `like` is that of a wave close by. Its eigenvalues may then be refined, not found anew.
        """
        for grid, decay in ((self.search_box(), DENSE_DECAY), (self.background.grid, FINE_DECAY)):
            exponent = self.exponent_on(grid, floquet)
            basis = self._basis(grid, self.modes_on(grid, decay), exponent)
            report(f"stability: all eigenvalues of the longest {basis.modes} modes")
            operator = self.linearised(basis.background, exponent)
            found = self._spectrum(operator, basis, self.zero_multiplicity(floquet), like)
            may_hide = found.zero_radius > max(USUAL_SPLIT, self.zero_radius)
            if not may_hide or found.growing(self.noise).size or basis.modes < basis.needed:
                break
        return basis, found

    def _spectrum(
        self, operator: Linearised, basis: FourierBasis, zeros: int, like: DenseSpectrum | None
    ) -> DenseSpectrum:
        return dense_spectrum(operator, basis.modes, zeros, self.zero_radius)

    def scan_basis(self) -> FourierBasis:
        """The Fourier modes of a scan."""
        grid = self.search_box()
        rough = self.modes_on(grid, ROUGH_DECAY)
        wanted = min(self.modes_on(grid, DENSE_DECAY), max(rough, CHEAP_MODES))
        most = MOST_MODES["real"]
        if self.background.is_even:
            most = MOST_PROJECTED_MODES["parity" if self.background.fluid.has_ripples else "real"]
        if wanted <= most and not self.across:
            return self._sized(grid, wanted)
        # Across the crest, a pulse is scanned over ℓ alone, at the one exponent of its box.
        exponent = self.exponent_on(grid, self.own_floquet(0.25)) if self.across else None
        return self._basis(grid, wanted, exponent)

    def _basis(self, grid: Grid, wanted: int, exponent: complex | None) -> FourierBasis:
        modes = min(wanted, MOST_MODES[self._arithmetic(exponent)])
        return self._sized(grid, min(modes, MOST_MODES_ACROSS) if self.across else modes)

    def _sized(self, grid: Grid, modes: int) -> FourierBasis:
        background = self.background.on(grid.resized(fft.fast_size(2 * modes)))
        return FourierBasis(background, modes, self.modes_on(grid, ROUGH_DECAY))

    def _arithmetic(self, exponent: complex | None) -> str:
        """The key of MOST_MODES for a spectrum at this exponent, or for None at any."""
        if self.background.is_even:
            return "parity" if exponent == 0.5 else "real"
        return "real" if exponent is not None and exponent.real in (0, 0.5) else "complex"
