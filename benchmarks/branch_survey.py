"""Seeded random branches of all kinds, each followed at two step sizes and once backwards.

    branch_survey.py [COUNT [SEED]]                 all of them, 300 by default
    branch_survey.py COUNT SEED FIRST LAST          only these, to be run in pieces
    branch_survey.py COUNT SEED --report            the table, from the pieces in output/

The three runs must tell of the same events at the same places, unless one of them marks a jump.
A fold is false if the waves on its two sides are the same, mirrored or shifted.
"""

import math
import sys
from collections import Counter
from collections.abc import Iterator
from typing import Any

from common import Dice, surveyed

import numpy as np  # isort: skip
from periodic_survey import highest  # isort: skip

import petscwave  # isort: skip

Keywords = dict[str, Any]
Case = tuple[str, Keywords, str, float, int]  # group, start, vary, to, forks
MOST_STEPS = 150
# The second run may change the varied quantity by this share of its whole way in a step.
FINE_STEP = 1 / 37
# Two events are at one place within this share, and two waves are the same within the second.
SAME_PLACE, SAME_WAVE = 1e-7, 1e-9
OUTCOMES = ("agree", "marked", "differ", "false fold", "no start")


def sample(seed: int) -> Iterator[Case]:
    """An endless round of the groups."""
    dice = Dice(seed)
    uniform, spread, either = dice.uniform, dice.spread, dice.either

    def packets(humps: str) -> tuple[Keywords, str, float]:
        start = {"froude": uniform(0.8, 0.85), "bond": uniform(0.145, 0.16), "humps": humps}
        return start, *either(("froude", uniform(0.78, 0.88)), ("bond", uniform(0.13, 0.18)))

    while True:
        kd, share = either(math.inf, spread(0.3, 5), spread(0.3, 5)), uniform(0.1, 0.9)
        limit = highest(1, kd / (2 * math.pi))
        stokes = {"steepness": share * limit, "kd": kd}
        yield "gravity, periodic", stokes, "steepness", uniform(0.85, 0.99) * limit, either(0, 2, 3)
        yield (
            "gravity, solitary",
            {"amplitude": uniform(0.3, 0.78)},
            "amplitude",
            uniform(0.7, 0.825),
            either(0, 1),
        )

        start = {"froude": uniform(0.5, 0.95), "bond": uniform(0.35, 1)}
        route = either(("froude", uniform(0.3, 0.97)), ("bond", uniform(0.25, 1)))
        yield "depression", start, *route, either(0, 1)
        gap = uniform(2, 4.5)
        yield "packets", *packets(either("0", "0:-1", f"{-gap},{gap}", f"{-gap}:-1,{gap}:-1")), 1
        yield (
            "asymmetric packets",
            *packets(f"{-uniform(3, 5)}:-1,{uniform(3, 5)}"),
            either(0, 0, 1),
        )

        start = {"froude": uniform(1.05, 1.15), "bond": uniform(0.15, 0.28), "smallest_tail": True}
        yield (
            "generalised",
            start,
            *either(("half_length", either(-0.5, 0.5)), ("bond", uniform(0.15, 0.28))),
            0,
        )

        start = {
            "steepness": spread(0.01, 0.2),
            "bond": spread(0.55, 5),
            "kd": either(math.inf, spread(1, 5)),
        }
        route = either(("steepness", spread(0.01, 0.4)), ("bond", spread(0.55, 5)))
        yield "capillary", start, *route, either(0, 2, 3)

        for _ in range(2):
            bond = uniform(0.12, 0.55)
            start = {
                "steepness": spread(0.001, 0.04),
                "bond": bond,
                "kd": either(math.inf, spread(1, 4)),
            }
            routes = [("bond", bond * spread(0.7, 1.4)), ("steepness", spread(0.005, 0.06))]
            routes += [("kd", start["kd"] * spread(0.6, 1.5))] * (start["kd"] < math.inf)
            yield "resonant", start, *either(*routes), either(0, 0, 2)

        if uniform() < 0.5:
            start = {"depth": math.inf, "surface_tension": 0.072, "speed": uniform(0.19, 0.225)}
            yield "deep water, shear", start, "speed", uniform(0.17, 0.228), either(0, 1)
        else:
            start = {
                "steepness": uniform(0.01, 0.05),
                "bond": either(0, spread(0.6, 2)),
                "kd": spread(1, 5),
            }
            yield "deep water, shear", start, "shear", uniform(-1, 0.3), either(0, 2)


def value_of(wave: Any, vary: str) -> float:
    summary = wave.summary()
    numbers = summary | {"amplitude": summary["eta_centre"]} | (summary["periodic"] or {})
    return (numbers | (summary["si"] or {}))[vary]


def followed(wave: Any, vary: str, to: float, **how: Any) -> Any:
    try:
        return petscwave.follow(wave, vary, to, **how)
    except petscwave.BranchError as error:
        return error.branch


def turns_at(waves: Any, index: int, vary: str) -> bool:
    """Whether the varied quantity turns back at this wave. At other folds the speed does."""
    values = [value_of(wave, vary) for wave in waves[max(index - 1, 0) : index + 2]]
    return len(values) == 3 and (values[0] - values[1]) * (values[2] - values[1]) > 0


def events_of(waves: Any, vary: str) -> list[tuple[str, float]]:
    """The place of a flat minimum, or of an extreme speed, is known less well than its value."""
    found = []
    for index, wave in enumerate(waves):
        if wave.event == "tail_minimum":
            found.append((wave.event, wave.summary()["far_field"]["tail_amplitude"]))
        elif wave.event == "fold" and not turns_at(waves, index, vary):
            found.append((wave.event, wave.speed))
        elif wave.event:
            found.append((wave.event, value_of(wave, vary)))
    return found


def agree(first: list, second: list, whole: bool) -> bool:
    """Unless both are `whole`, one run may have gone on beyond the other."""
    if whole and len(first) != len(second):
        return False
    pairs = zip(first, second, strict=False)
    return all(a[0] == b[0] and math.isclose(a[1], b[1], rel_tol=SAME_PLACE) for a, b in pairs)


def marks(wave: Any) -> np.ndarray:
    summary = wave.summary()
    return np.array([wave.froude, summary["eta_min"], summary["eta_max"], summary["c_squared"]])


def has_false_fold(branch: Any, vary: str) -> bool:
    """Bring the two neighbours of each fold to the same value, and compare them."""
    for index, wave in enumerate(branch):
        if wave.event != "fold" or not 0 < index < len(branch) - 1:
            continue
        at = value_of(wave, vary)
        near, far = sorted(
            branch[index - 1 : index + 2 : 2], key=lambda w: abs(value_of(w, vary) - at)
        )
        if not turns_at(branch, index, vary):
            if (near.speed - wave.speed) * (far.speed - wave.speed) < 0:
                return True
            continue
        brought = followed(far, vary, value_of(near, vary), stepping="natural", max_steps=20)
        if brought.reason is None and np.abs(marks(brought[-1]) - marks(near)).max() < SAME_WAVE:
            return True
    return False


def backwards(branch: Any, vary: str, **how: Any) -> tuple[Any, list, bool] | None:
    """The run back from the last plain wave, what it should meet, and whether it should land."""
    waves = list(branch[: -3 if branch.reason else None])[::-1]
    while len(waves) > 1 and (waves[0].event or waves[1].event):
        waves.pop(0)
    if len(waves) < 2:
        return None
    values = np.array([value_of(wave, vary) for wave in waves])
    heading = np.sign(values[1] - values[0])
    to = values[-1]
    if heading * (to - values[0]) <= 0:  # aim past the last fold, so as to set out toward it
        to = heading * (heading * values).max() + heading * 1e-3 * np.ptp(values)
    reached = np.flatnonzero(heading * (values - to) >= 0)
    back = followed(waves[0], vary, to, **how)
    return back, events_of(waves[: reached[0] if reached.size else None], vary), bool(reached.size)


def judged(case: Case) -> tuple[Counter, list[str]]:
    """The outcome and, if that is a fault, what was seen."""
    _, keywords, vary, to, forks = case
    try:
        start = petscwave.solve(**keywords)
    except (petscwave.SolveError, petscwave.InputError):
        return Counter(["no start"]), []
    to += start.half_length if vary == "half_length" else 0
    how = {"forks": forks, "max_steps": MOST_STEPS}
    runs = [followed(start, vary, to, **how)]
    step = FINE_STEP * abs(to - value_of(start, vary))
    runs.append(followed(start, vary, to, **how, step=step))
    first, second = (events_of(run, vary) for run in runs)
    is_cut = ["max_steps" in (run.reason or "") for run in runs]
    same = agree(first, second, not any(is_cut))
    same &= any(is_cut) or (runs[0].reason is None) == (runs[1].reason is None)
    if back := backwards(runs[0], vary, forks=forks, max_steps=MOST_STEPS + 20):
        run, expected, lands = back
        met = events_of(run, vary)
        is_whole = lands and "max_steps" not in (run.reason or "")
        same &= agree(expected, met, is_whole) and not (is_whole and run.reason)
        runs.append(run)
    seen = "; ".join(f"{len(run)} waves {events_of(run, vary)} {run.reason or ''}" for run in runs)
    if any(has_false_fold(run, vary) for run in runs):
        return Counter(["false fold"]), [f"false fold: {seen}"]
    if same or any(wave.event == "jump" for run in runs for wave in run):
        return Counter(["agree" if same else "marked"]), []
    return Counter(["differ"]), [f"differ: {seen}"]


if __name__ == "__main__":
    surveyed("branch_survey", sys.argv[1:], 300, sample, judged, ("branches", *OUTCOMES))
