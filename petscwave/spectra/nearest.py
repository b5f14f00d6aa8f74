"""The eigenvalues nearest a given point, whether they grow or not."""

from __future__ import annotations

from dataclasses import replace

from ..base.progress import report
from ..model import fft
from ..model.linearised_mode import MOST_RESIDUAL, MOST_SPECTRAL_DECAY, Eigenpair
from ..results.findings import Findings, ModeRecord
from .confirmation import GRID_GROWTH, MOST_EXACT_MODES, MOST_GRIDS, Confirmed, Doubt, Examiner
from .records import mode_record
from .setting import ROUGH_DECAY

# The shift steps aside by this share of the point's size, in case that is an eigenvalue itself.
ASIDE, LEAST_SIZE = 2e-3 + 1e-3j, 0.1
EPS_TOL = 1e-10
# An eigenvalue stays put if a finer grid moves it by less than this, or this share of its size.
STAYS_PUT = 1e-8
# At μ = 0, what lies within this of 0 is taken for the split zero, as no survey has measured it.
ZERO_RADIUS = 1e-4


def nearest(examiner: Examiner, point: complex, count: int, floquet: float) -> Findings:
    setting = examiner.setting
    settled = _settled(examiner, point, count, floquet)
    modes, doubts = [], []
    if len(settled) < count:
        doubts.append(f"only {len(settled)} of the {count} eigenvalues converged and stayed put")
    for found in settled:
        growth = abs(found.pair.value.real)
        if growth <= max(setting.noise, 10 * found.error):
            neutral = replace(found.pair, value=complex(0, found.pair.value.imag))
            modes.append(mode_record(Confirmed(neutral, found.error + growth), floquet, floquet))
            continue
        try:
            modes.append(_off_axis(examiner, found.pair, floquet))
        except Doubt as doubt:
            doubts.append(f"{found.pair.value:.4g} is left out, as {doubt}")
    eigenvalues = tuple(mode.eigenvalue for mode in modes)
    modes.sort(key=lambda mode: -mode.eigenvalue.real)
    grows = bool(modes) and modes[0].eigenvalue.real > 0
    reason = "; ".join([f"only eigenvalues near {point:g} were sought", *doubts[:2]])
    verdict = "unstable" if grows else "undecided"
    return Findings(verdict, reason, None, floquet, eigenvalues, tuple(modes))


def _off_axis(examiner: Examiner, pair: Eigenpair, floquet: float) -> ModeRecord:
    """Confirmed as any growing mode is; one that decays, by way of its partner."""
    exponent = floquet if examiner.setting.is_train else None
    if pair.value.real > 0:
        return mode_record(examiner.confirm(pair, exponent), exponent, floquet)
    twin = examiner.confirm(examiner.partner(pair), exponent)
    return mode_record(Confirmed(examiner.partner(twin.pair), twin.error), exponent, floquet)


def _settled(examiner: Examiner, point: complex, count: int, floquet: float) -> list[Confirmed]:
    """Those of the `count` nearest that are resolved and that a finer grid bears out."""
    setting = examiner.setting
    zeros = setting.zero_multiplicity(floquet if setting.is_train else 0.0)  # a pulse's is at any μ
    zero_radius = max(ZERO_RADIUS, setting.zero_radius) if zeros else 0
    shift = point + ASIDE * max(abs(point), LEAST_SIZE)
    grid = setting.fine_grid()
    grid = grid.resized(max(grid.points, fft.fast_size(2 * count)))
    exact = setting.modes_on(grid, ROUGH_DECAY)
    before: list[Eigenpair] = []
    settled: list[Confirmed] = []
    for _ in range(MOST_GRIDS + 1):
        report(f"stability: the eigenvalues near {point:g} on {grid.points} points")
        operator = setting.operator(grid, floquet)
        pairs = examiner.solver.nearest(
            operator, shift, EPS_TOL, count + zeros + 1, None, min(exact, MOST_EXACT_MODES)
        )
        pairs = [pair for pair in pairs if abs(pair.value) > zero_radius]
        pairs = sorted(pairs, key=lambda pair: abs(pair.value - point))
        settled = []
        for pair in pairs[:count] if before else ():
            change = min(abs(pair.value - other.value) for other in before)
            is_sound = pair.residual <= MOST_RESIDUAL and pair.spectral_decay <= MOST_SPECTRAL_DECAY
            if is_sound and change <= STAYS_PUT * max(1, abs(pair.value)):
                settled.append(Confirmed(pair, max(change, pair.residual)))
        if len(settled) == count or not pairs:
            break
        if any(pair.spectral_decay > MOST_SPECTRAL_DECAY for pair in pairs[:count]):
            exact = grid.points
        before, grid = pairs, grid.resized(fft.fast_size(GRID_GROWTH * grid.points))
    return settled
