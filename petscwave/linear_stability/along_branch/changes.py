"""Which modes begin or cease to grow between two points of a branch."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...analysis.checks.verify import CheckedState
from ...numerics.fft import Array
from ...results.findings import Findings
from ..confirmation import STANDING, one_of_each_pair
from ..discretisation import CLEARANCE
from ..kinds import discretise
from ..search.dense import DenseSpectrum, dense_spectrum
from ..solver import StabilitySolver
from .threshold import Change, GrowthMeter

# The band of modulational instability is about as wide in μ as the wave's greatest slope. It is
# tested at this share of that slope, well inside the band.
LONG_MODULATION = 0.02
# It is tested only up to this slope, in radians. On steeper waves other slow modes mix with the
# modulations, which then have no threshold of their own.
MOST_MODULATED_SLOPE = 0.42


def changes_between(
    solver: StabilitySolver,
    waves: tuple[CheckedState, CheckedState],
    found: tuple[Findings, Findings],
) -> Iterator[Change]:
    """The modes that grow at only one of two neighbouring waves, whose findings are `found`.

    At one μ every mode counts. In a scan, narrow bands come and go all the time, so only standing
    modes at μ = 0 and 1/2, long modulations and a change of the verdict count.
    """
    before, after = found
    # A step from a pulse to a train joins two different questions.
    is_one_kind = len({discretise(wave).own_floquet(0.0) for wave in waves}) == 1
    if (
        "undecided" in (before.verdict, after.verdict)
        or after.resolution is None
        or not is_one_kind
    ):
        return
    counts: list[tuple[GrowthMeter, list[int]]] = []
    across, most_across = after.across_range
    if across < most_across:  # over all ℓ, only a change of the verdict is an event
        if before.verdict != after.verdict:
            # In open water growth sets in at ℓ = 0, and its peak rises as the square of the
            # distance from the threshold. So its square root is what extrapolates well.
            meter = _scanned(solver, power=1 if after.width else 0.5)
            counts.append((meter, [min(len(one.modes), 1) for one in found]))
    elif after.floquet is not None:
        counts.append((_at(after.floquet, across), [len(before.modes), len(after.modes)]))
    else:
        meters = [_at(0.0, across, standing=True), _at(0.5, across, standing=True)]
        is_modulated = not across and max(map(_slope, waves)) < MOST_MODULATED_SLOPE
        for meter in meters + [_modulational] * is_modulated:
            counts.append((meter, [len(meter(wave)[0]) for wave in waves]))
        if before.verdict != after.verdict and all(first == last for _, (first, last) in counts):
            counts.append((_scanned(solver), [min(len(one.modes), 1) for one in found]))
    for meter, (first, last) in counts:
        for rank in range(min(first, last), max(first, last)):
            yield Change(meter, rank, last > first)


def _at(floquet: float, across: float, standing: bool = False) -> GrowthMeter:
    """Measures by the dense spectrum at one μ and ℓ; only real eigenvalues if `standing`."""
    found: DenseSpectrum | None = None  # each wave lies close to the last

    def meter(wave: CheckedState) -> tuple[list[float], float]:
        nonlocal found
        discretisation = discretise(wave).at(across)
        exponent = discretisation.own_floquet(floquet)
        found = discretisation.spectrum_at(exponent, found)[1]
        values = found.values[found.growing(discretisation.noise)]
        values = values[one_of_each_pair(values, exponent)]
        if standing:
            values = values[values.imag < STANDING * values.real]
        return list(values.real), _least_accurate(found.zero_radius, values, across)

    return meter


def _least_accurate(radius: float, values: Array, across: float) -> float:
    """The least growth rate that is accurate here, if errors split λ = 0 by `radius`.

    The errors are in λ². A bend that runs along the crest has a frequency far above its growth
    rate, so they move it much less.
    """
    least = CLEARANCE * radius
    return least * min(1.0, least / np.abs(values).min()) if across and values.size else least


def _slope(wave: CheckedState) -> float:
    """The greatest angle of the surface, in radians."""
    stretch, rise = wave.state.surface.derivatives[:2]
    return float(np.abs(np.arctan2(rise, 1 + stretch)).max())


def _modulational(wave: CheckedState) -> tuple[list[float], float]:
    """Measures the growth of long modulations: that of the four slowest modes at a small μ."""
    discretisation = discretise(wave)
    basis = discretisation.scan_basis()
    floquet, least = LONG_MODULATION * _slope(wave), discretisation.noise * _slope(wave)
    found = dense_spectrum(discretisation.linearised(basis.background, floquet), basis.modes)
    slowest = found.values[np.argsort(np.abs(found.values))[:4]]
    return [slowest.real.max()] * int(slowest.real.max() > least), CLEARANCE * least


def _scanned(solver: StabilitySolver, power: float = 1) -> GrowthMeter:
    """Measures this power of the growth rates, by a whole search with confirmation."""

    def meter(wave: CheckedState) -> tuple[list[float], float]:
        found = solver.findings(wave)
        values = np.array([mode.eigenvalue for mode in found.modes], complex)
        least = _least_accurate(found.resolution or 0, values, found.across_range[1])
        return list(values.real**power), least**power

    return meter
