"""Counting different waves, by numbers that no shift, mirror image, grid or box length changes."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

Summary = Mapping[str, Any]
# Two waves whose numbers all differ by less are the same.
SAME = 1e-7


def _numbers(summary: Summary) -> list[float]:
    tail = summary["far_field"]["tail_amplitude"]
    train, current = summary.get("periodic") or {}, summary.get("current") or {}
    setting = [
        1 / (train.get("kd") or np.inf),
        current.get("eulerian", 0.0),
        summary.get("shear", 0.0),
    ]
    return [*(summary[key] for key in ("eta_max", "eta_min", "froude", "bond")), tail, *setting]


def _same_gaps(first: Summary, second: Summary) -> bool:
    if first["humps"] != second["humps"]:
        return False
    gaps, others = np.diff(first["hump_positions"]), np.diff(second["hump_positions"])
    # A hump's position is known to a fraction of the grid's spacing.
    slack = max((s["half_length"] or s["points"]) / s["points"] for s in (first, second)) / 2
    return any(np.all(abs(gaps - order) <= slack) for order in (others, others[::-1]))


def distinct(summaries: Iterable[Summary]) -> list[Summary]:
    """One summary for each different verified wave, in the order given."""
    kept: list[Summary] = []
    bins: dict[int, list[Summary]] = {}
    for summary in summaries:
        if summary["status"] != "converged":
            continue
        numbers = _numbers(summary)
        place = int((numbers[0] - numbers[1]) / (2 * SAME))
        near = [other for shift in (-1, 0, 1) for other in bins.get(place + shift, [])]
        if not any(
            np.allclose(numbers, _numbers(other), 0, SAME) and _same_gaps(summary, other)
            for other in near
        ):
            kept.append(summary)
            bins.setdefault(place, []).append(summary)
    return kept
