"""The profiles of the waves, thinned and packed so that thousands fit into one page."""

import base64
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...base import progress
from ...display.wave import visible_range
from ...numerics.fft import Array
from ...results.wave import Wave

FEWEST_POINTS, MOST_POINTS = 48, 1500
# Each point is two integers of 16 bits, which base64 makes a third longer.
LEVELS, BYTES_A_POINT, BYTES_OF_LIMITS = 2**16 - 1, 16 / 3, 120
# The points are chosen from at least this many times as many.
OVERSAMPLING = 4
# A profile is drawn about this many times as wide as it is high.
ASPECT = 2.5
# An error of this share of a profile's height is far below a pixel, so needs no more points.
INVISIBLE = 2e-4


def _visible_curve(wave: Wave) -> Array:
    """The rows x and η on the nodes: one period of a periodic wave, or where a pulse stands out.

    It uses the stored arrays alone, so the waves of a large file need not be built.
    """
    summary, curve = wave.summary(), np.nan_to_num(np.array([wave.x, wave.eta]))
    if not summary["periodic"]:
        far = summary["far_field"]
        level = (far["depth"] or 1) - 1
        left, right = visible_range(curve[0], curve[1], level, far["tail_amplitude"] or 0)
        inside = np.flatnonzero((curve[0] >= left) & (curve[0] <= right))
        curve = curve[:, max(inside[0] - 1, 0) : inside[-1] + 2]
    return curve * (summary["si"]["unit_length"] if summary["si"] else 1)


def thinned(curve: Array, count: int) -> Array:
    """At most `count` points of a smooth curve, which crowd where it bends.

    A chord of length s misses an arc of curvature κ by κs²/8, so the misses are all equal where
    the points are evenly spaced in ∫√κ ds.
    """
    from scipy.interpolate import CubicSpline

    nodes = curve.shape[1]
    if nodes < OVERSAMPLING * count:
        steps = np.linspace(0, nodes - 1, (nodes - 1) * -(-OVERSAMPLING * count // nodes) + 1)
        curve = CubicSpline(np.arange(nodes), curve, axis=1)(steps)
    across, upward = np.diff(curve) / (np.ptp(curve, axis=1)[:, None] + 1e-300)
    chords = ASPECT * across + 1j * upward
    turns = np.abs(np.angle(chords[1:] * chords[:-1].conj()))
    density = np.sqrt(turns * np.abs(chords[1:]))
    measure = np.cumsum(density + density.mean() / 20 + 1e-300)
    count = min(count, max(FEWEST_POINTS, int(measure[-1] / np.sqrt(8 * INVISIBLE))))
    inner = 1 + np.searchsorted(measure, np.linspace(0, measure[-1], count)[1:-1])
    return curve[:, np.unique(np.r_[0, inner, curve.shape[1] - 1])]


def _packed(curve: Array) -> dict[str, Any]:
    """The limits of x and η, and the points as shares of those: x, η, x, η, …, little-endian."""
    low, high = curve.min(axis=1), curve.max(axis=1)
    shares = (curve.T - low) / (high - low + 1e-300)
    points = np.round(LEVELS * shares).astype("<u2").tobytes()
    limits = [[float(f"{value:.8g}") for value in pair] for pair in zip(low, high, strict=True)]
    return {"limits": limits, "points": base64.b64encode(points).decode()}


def packed_profiles(waves: Sequence[Wave], room: int) -> list[dict[str, Any]]:
    """With as many points each as fit into `room` bytes together."""
    affordable = (room / len(waves) - BYTES_OF_LIMITS) / BYTES_A_POINT
    count, profiles = int(np.clip(affordable, FEWEST_POINTS, MOST_POINTS)), []
    for number, wave in enumerate(waves, 1):
        progress.report(f"drawing profile {number} of {len(waves)} for the page")
        profiles.append(_packed(thinned(_visible_curve(wave), count)))
    return profiles
