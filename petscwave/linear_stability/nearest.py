"""The eigenvalues nearest a given point, whether they grow or not."""

from __future__ import annotations

import math
from dataclasses import replace

from ..base.progress import report
from ..model.grids.grid import Grid
from ..model.linearised.eigenpair import MOST_RESIDUAL, MOST_SPECTRAL_DECAY, Eigenpair
from ..numerics import fft
from ..results.findings import Findings, ModeRecord
from .confirmation import LEAST_TOL, MOST_GRIDS, Confirmed, ModeConfirmer, Unconfirmed, mode_record
from .discretisation import CLEARANCE, MOST_EXACT_MODES, ROUGH_DECAY, USUAL_SPLIT, finer_grids

# The point may itself be an eigenvalue, so the shift lies this times |point| from it.
ASIDE = 2e-3 + 1e-3j
# For that, |point| is taken to be at least this.
LEAST_SIZE = 0.1
# An eigenvalue counts if a finer grid moves it by less than this times max(1, |λ|).
STAYS_PUT = 1e-8


def nearest(confirmer: ModeConfirmer, point: complex, count: int, floquet: float) -> Findings:
    """The `count` eigenvalues nearest `point` at this μ. The verdict is never "stable"."""
    settled, has_free_waves = _settled(confirmer, point, count, floquet)
    modes: list[ModeRecord] = []
    eigenvalues, obstacles = [], []
    if len(settled) < count:
        obstacles.append(f"only {len(settled)} of {count} converged and stayed put")
        if has_free_waves:
            obstacles[0] += ", and the free waves of an endless line have no eigenvalues"
    for found in settled:
        try:
            mode = _mode_of(confirmer, found, floquet)
        except Unconfirmed as failure:
            obstacles.append(f"{found.pair.value:.4g} is left out, as {failure}")
            continue
        known = (m for m in modes if abs(m.eigenvalue - mode.eigenvalue) < m.error + mode.error)
        kept = next(known, mode) if mode.eigenvalue.real else mode  # λ and −λ̄ share a mode
        modes += [mode] * (kept is mode)
        growth = math.copysign(kept.eigenvalue.real, found.pair.value.real) + 0.0
        eigenvalues.append(complex(growth, kept.eigenvalue.imag))
    modes.sort(key=lambda mode: -mode.eigenvalue.real)
    verdict = "unstable" if modes and modes[0].eigenvalue.real > 0 else "undecided"
    reason = "; ".join([f"only eigenvalues near {point:g} were sought", *obstacles[:2]])
    return Findings(verdict, reason, None, floquet, tuple(eigenvalues), tuple(modes))


def _mode_of(confirmer: ModeConfirmer, found: Confirmed, floquet: float) -> ModeRecord:
    """The record of a mode. A growing one is confirmed first; for a decaying one, its partner."""
    pair, growth = found.pair, abs(found.pair.value.real)
    if growth <= max(confirmer.discretisation.noise, CLEARANCE * found.error):
        neutral = replace(pair, value=complex(0, pair.value.imag))
        return mode_record(Confirmed(neutral, found.error + growth), floquet, floquet)
    exponent = confirmer.discretisation.own_floquet(floquet)
    growing = pair if pair.value.real > 0 else confirmer.partner(pair)
    return mode_record(confirmer.confirm(growing, exponent), exponent, floquet)


def _settled(
    confirmer: ModeConfirmer, point: complex, count: int, floquet: float
) -> tuple[list[Confirmed], bool]:
    """Those of the `count` nearest that are resolved and that stay the same on a finer grid; and
    whether the point lies near free waves, which never do."""
    discretisation = confirmer.discretisation
    grid = discretisation.fine_grid()
    grid = grid.resized(max(grid.points, fft.fast_size(2 * count)))
    exact = max(discretisation.modes_on(grid, ROUGH_DECAY), discretisation.exact_modes(grid))
    before: list[Eigenpair] = []
    settled: list[Confirmed] = []
    had_too_few = False
    for trial in (grid, *finer_grids(grid, MOST_GRIDS)):
        # After unresolved modes, let the preconditioner solve for all modes of the grid.
        exact = trial.points if had_too_few else max(exact, discretisation.exact_modes(trial))
        pairs = _on_grid(confirmer, trial, point, count, floquet, exact)
        if any(discretisation.is_free_wave(pair.value) for pair in pairs):
            # The others grow or decay, so `_mode_of` takes them to finer grids.
            others = (p for p in pairs[:count] if not discretisation.is_free_wave(p.value))
            return [Confirmed(pair, pair.residual) for pair in others], True
        resolved = [pair for pair in pairs[:count] if pair.spectral_decay <= MOST_SPECTRAL_DECAY]
        settled = []
        for pair in resolved if before else ():
            change = min(abs(pair.value - other.value) for other in before)
            if change <= STAYS_PUT * max(1, abs(pair.value)):
                settled.append(Confirmed(pair, max(change, pair.residual)))
        if len(settled) == count or not pairs or (not resolved and exact >= MOST_EXACT_MODES):
            break
        before, had_too_few = pairs, len(resolved) < count
    return settled, False


def _on_grid(
    confirmer: ModeConfirmer, grid: Grid, point: complex, count: int, floquet: float, exact: int
) -> list[Eigenpair]:
    """The eigenpairs near `point`, nearest first and without λ = 0; as a rule `count` or more."""
    report(f"stability: the eigenvalues near {point:g} on {grid.points} points")
    discretisation = confirmer.discretisation
    zeros = discretisation.zero_multiplicity(discretisation.own_floquet(floquet) or 0.0)
    zeros = 0 if discretisation.across else zeros
    # Nothing here measures how far errors split the multiple λ = 0, so the usual is assumed.
    radius = max(USUAL_SPLIT, discretisation.zero_radius) if zeros else 0
    operator = discretisation.operator(grid, floquet)
    shift = point + ASIDE * max(abs(point), LEAST_SIZE)
    exact = min(exact, MOST_EXACT_MODES)
    pairs = confirmer.eigensolver.nearest(
        operator, shift, LEAST_TOL, count + zeros + 1, None, exact
    )
    pairs = [pair for pair in pairs if abs(pair.value) > radius and pair.residual <= MOST_RESIDUAL]
    return sorted(pairs, key=lambda pair: abs(pair.value - point))
