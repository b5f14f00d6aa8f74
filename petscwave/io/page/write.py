"""Joining the page's own files, the numbers of the waves and their profiles into one HTML file.

The profiles are thinned and packed, so that thousands fit into one page.
"""

import base64
import hashlib
import json
from collections.abc import Collection, Sequence
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

import numpy as np

from ...base import progress
from ...display.marks import Lists
from ...display.wave import visible_range
from ...numerics.fft import Array
from ...results.wave import Wave
from ..files import PathLike, suffix_of, writing
from .contents import contents_of

PAGE_SUFFIXES = (".html", ".htm")
SCRIPTS = (
    *("axes.js", "diagram.js", "picking.js", "details.js"),
    *("controls.js", "gestures.js", "main.js"),
)
# The profiles are thinned until the page is about this size, which browsers still open at once.
PAGE_BYTES = 16_000_000
# A profile keeps at least this many points, even if the page then grows larger.
FEWEST_POINTS = 48
# It never needs more than this.
MOST_POINTS = 1500
# Each point is two integers of 16 bits, which base64 makes a third longer.
BYTES_A_POINT = 16 / 3
# The ranges of x and η of one profile take about this many bytes of JSON.
BYTES_OF_LIMITS = 120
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
    dx, dy = np.diff(curve) / (np.ptp(curve, axis=1)[:, None] + 1e-300)
    chords = ASPECT * dx + 1j * dy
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
    points = np.round(np.iinfo(np.uint16).max * shares).astype("<u2").tobytes()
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


def _own_file(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _as_json(value: Any) -> str:
    """With no "<" in it, no name can end the script element that holds the data."""
    text = json.dumps(value, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    return text.replace("<", "\\u003c")


def _digest(text: str) -> str:
    """By this the page's security policy allows its own script and style, and no other."""
    return "sha256-" + base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()


def write_page(
    path: PathLike,
    waves: Sequence[Wave],
    file: str | None,
    force: bool,
    x: str | None = None,
    y: str | None = None,
    hidden: Collection[str] = (),
    lists: Lists | None = None,
) -> None:
    """`file` is where the waves are stored, for the command that exports one; None if nowhere.

    `x` and `y` name what the axes show at first, and `hidden` the kinds of mark that are switched
    off at first. The `lists` of the file tell what failed, and how the branches end.
    """
    suffix_of(path, PAGE_SUFFIXES)
    contents = contents_of([wave.summary() for wave in waves], file, (x, y), hidden, lists or {})
    room = PAGE_BYTES - len(_as_json(contents).encode(errors="replace"))
    contents["profiles"] = packed_profiles(waves, room)
    style, script = _own_file("page.css"), "\n".join(map(_own_file, SCRIPTS))
    text = Template(_own_file("page.html")).substitute(
        title=escape(Path(file or path).name),
        style=style,
        style_digest=_digest(style),
        script=script,
        script_digest=_digest(script),
        data=_as_json(contents),
    )
    with writing(path, force) as page:
        page.write(text.encode(errors="replace"))  # a file's name need not be valid UTF-8
