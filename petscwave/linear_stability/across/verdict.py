"""The verdict in three dimensions: in open water, or in a channel of a given width.

The scan over μ and ℓ only chooses points. At each of them `judge` finds and confirms the modes as
it does in the wave's plane, and the findings are then put together.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...request.stability import ACROSS_RANGE
from ...results.findings import Findings
from ..confirmation import ModeConfirmer
from ..discretisation import CLEARANCE, Discretisation
from ..search.dense import ACROSS
from ..verdict import ESTIMATE_MARGIN, MOST_POINTS_TRIED, MOST_RESOLUTION, judge
from .extent import cutoff, cutoff_at_any_floquet
from .growth_map import MOST_LINES, GrowthMap

# Without a cutoff the search goes at least to this ℓ·depth, which covers what a bed adds.
REACH_BY_DEPTH = 2.0
# For a train it also goes to this ℓ/k, where k is the main wavenumber. That is past the resonances
# of up to six small waves in deep water: those of five end at 1.68, and those of six at 3.46.
REACH_BY_WAVENUMBER = 5.0
# A dense spectrum cannot tell growth rates within this share apart. The first, or plane, is kept.
SAME_GROWTH = 1e-5
# Growth that may be faster than the confirmed mode by this share is mentioned.
WORTH_A_NOTE = 0.1
# A pulse that seems stable in open water is examined once more, at this share of the least ℓ.
LONG_BEND = 0.5


def judge_across(confirmer: ModeConfirmer, asked: float | None, width: float | None) -> Findings:
    """At every ℓ, or at the ℓ = nπ/`width` of a channel; at the μ `asked`, or for None at all."""
    discretisation = confirmer.discretisation.at(1.0)
    heartbeat = confirmer.eigensolver.heartbeat
    floquet = discretisation.reported_floquet(asked)
    limit = _limit(confirmer, floquet)
    end = min(limit, _least_reach(discretisation, limit))
    plane = judge(confirmer, asked)
    open_water = GrowthMap(discretisation, floquet, limit, heartbeat)
    channel = GrowthMap(discretisation, floquet, None, heartbeat)
    unreached = 0.0
    if width is not None and end * width / math.pi <= MOST_LINES:
        end = channel.search_channel(width, end, limit)
    else:
        end = open_water.search_open_water(end, limit)
        if width is not None:
            unreached = channel.search_wide_channel(open_water, width)
    search = open_water if width is None else channel
    found = [plane, *_at_peaks(confirmer, search, plane)]
    if width is None and all(one.verdict == "stable" for one in found):
        found += _doubts_on_long_bends(discretisation, search, plane)
    curve = plane.curve.T if plane.curve.size else [(floquet, _growth(plane))]
    in_plane = np.array([(mu, 0, growth, 1) for mu, growth in curve]).T
    together = _together(
        found, max(search.fastest, unreached, open_water.unreached, channel.unreached)
    )
    end = max([end, *(mode.across for mode in together.modes)])  # a band may peak just beyond it
    return replace(
        together,
        floquet=floquet,
        across_range=(0.0, end),
        width=width,
        growth_map=np.hstack([in_plane, open_water.table(), channel.table()]),
    )


def _limit(confirmer: ModeConfirmer, floquet: float | None) -> float:
    """The ℓ beyond which nothing can grow, or else the largest that can be computed."""
    discretisation, heartbeat = confirmer.discretisation, confirmer.eigensolver.heartbeat
    if floquet is None:
        found = cutoff_at_any_floquet(discretisation, ACROSS_RANGE, heartbeat)
    else:
        found = cutoff(discretisation, discretisation.own_floquet(floquet), ACROSS_RANGE, heartbeat)
    return min(found, ACROSS_RANGE[1])


def _least_reach(discretisation: Discretisation, limit: float) -> float:
    """The ℓ up to which the search goes, whatever it finds."""
    grid = discretisation.background.grid
    crests = 1 + int(np.abs(discretisation.background.spectra[0, 1:]).argmax())
    # A pulse has no resonances of that sort, and no main wavenumber.
    wavenumber = crests * math.pi / grid.half_length if discretisation.NARROW_BANDS else 0.0
    reach = max(REACH_BY_DEPTH / grid.domain.depth, REACH_BY_WAVENUMBER * wavenumber)
    # A cutoff that is not much farther is worth reaching, as it leaves no doubt.
    return limit if limit < 4 * max(reach, 1.0) else reach


def _at_peaks(confirmer: ModeConfirmer, search: GrowthMap, plane: Findings) -> list[Findings]:
    """The verdicts at the highest peaks, for as long as they may beat what is confirmed."""
    found: list[Findings] = []
    peaks = search.peaks()[:MOST_POINTS_TRIED]
    if not peaks and plane.verdict == "stable":
        # Slow growth would be at the least ℓ, so that is checked on the fine grid too.
        peaks = sorted(search.samples, key=lambda sample: sample.site.point[ACROSS])[:1]
    for peak in peaks:
        if peak.growth < (1 + SAME_GROWTH) * max(map(_growth, [plane, *found])):
            break
        floquet, across = peak.site.point
        here = judge(
            replace(confirmer, discretisation=confirmer.discretisation.at(across)), floquet
        )
        if here.verdict == "stable":  # with more modes, `judge` may miss a narrow band
            resolution = max(here.resolution or 0.0, ESTIMATE_MARGIN * peak.growth)
            here = replace(here, resolution=resolution)
        found.append(here)
    return found


def _doubts_on_long_bends(
    discretisation: Discretisation, search: GrowthMap, plane: Findings
) -> list[Findings]:
    """Just past its threshold a gravity pulse grows too slowly for a mode to be confirmed.

    The dense spectrum still shows the sign of that growth, so such a wave is not called stable.
    """
    if discretisation.own_floquet(0.0) is not None:
        return []
    across = LONG_BEND * min(sample.site.point[ACROSS] for sample in search.samples)
    value = discretisation.at(across).spectrum_at(None)[1].slowest.value
    # The error is in λ², whose imaginary part is about 2·Re λ·|λ|.
    if value.real * abs(value) <= CLEARANCE * discretisation.noise**2:
        return []
    reason = (
        f"a bend of the crest with across = {across:.2g} seems to grow at {value.real:.0e}, "
        "too slowly to be confirmed"
    )
    return [replace(plane, verdict="undecided", reason=reason)]


def _growth(findings: Findings) -> float:
    return findings.fastest.eigenvalue.real if findings.fastest else 0.0


def _together(found: Sequence[Findings], unproven: float) -> Findings:
    """The fastest of the findings, with the resolution and the doubts of all.

    `unproven` is the fastest growth that the scan has measured or predicted.
    """
    best = max(found, key=lambda one: (_growth(one), one.verdict == "undecided"))
    growth, verdict, remarks = _growth(best), best.verdict, [best.reason]
    remarks += [one.reason for one in found if one.verdict == "undecided" and one is not best][:1]
    unproven *= unproven > (1 + WORTH_A_NOTE) * growth
    if growth and unproven:
        remarks.append(f"a band that was not confirmed may grow at up to {unproven:.2g}")
    resolution = max(unproven, *(one.resolution or 0.0 for one in found))
    if verdict == "stable" and resolution > MOST_RESOLUTION:
        verdict = "undecided"
        remarks.append(f"growth slower than {resolution:.1e} cannot be ruled out")
    reason = "; ".join(dict.fromkeys(filter(None, remarks))) or None
    return replace(best, verdict=verdict, reason=reason, resolution=resolution)
