"""Seeded random explorations of all kinds, each repeated from a random wave of its own result.

    map_survey.py [COUNT [SEED]]                 all of them, 100 by default
    map_survey.py COUNT SEED FIRST LAST          only these, to be run in pieces
    map_survey.py COUNT SEED --report            the table, from the pieces in output/

Wherever the two maps overlap they must have the same forks, or else one of them lacks a branch.
Every fork is then left with `switch`, and is false unless that leads to the waves it describes.
"""

import math
import sys
import warnings
from collections import Counter
from collections.abc import Iterator
from typing import Any

from common import Dice, surveyed

from branch_survey import followed, value_of  # isort: skip
from periodic_survey import highest  # isort: skip

import petscwave  # isort: skip
from petscwave.analysis.arms import same_sort  # isort: skip
from petscwave.analysis.checks.maps import INCOMPLETE, sort_of  # isort: skip
from petscwave.analysis.distinct import Signature, lies_along  # isort: skip

Keywords = dict[str, Any]
Case = tuple[str, Keywords, Keywords, float]  # group, start, range, and where to start again
LIMITS = {"max_steps": 200, "max_branches": 8}
COLUMNS = ("maps", "branches", "ends", "lost", "forks", "not left", "false", "missing")


def sample(seed: int) -> Iterator[Case]:
    """An endless round of the groups."""
    dice = Dice(seed)
    uniform, spread, either = dice.uniform, dice.spread, dice.either

    def case(group: str, start: Keywords, vary: str, reach: float, **how: Any) -> Case:
        """With a range of this length around the start."""
        low = start.get(vary, 0) - either(0, uniform(), uniform()) * reach
        how = {"vary": vary, "between": (low, low + reach), "generations": either(1, 2)} | how
        return group, start, how, uniform()

    def near(group: str, start: Keywords, shares: dict[str, float], **how: Any) -> Case:
        """With one of these quantities varied, over this share of its value."""
        vary = either(*shares)
        return case(group, start, vary, shares[vary] * start[vary], **how)

    while True:
        kd = either(math.inf, spread(1.5, 5))
        start = {"steepness": uniform(0.905, 0.925) * highest(1, kd / (2 * math.pi)), "kd": kd}
        yield near("gravity", start, {"steepness": 0.015}, forks=either(2, 3), generations=1)

        start, shares = either(
            ({"amplitude": uniform(0.5, 0.79)}, {"amplitude": 0.04}),
            ({"froude": uniform(1.28, 1.292)}, {"froude": 0.005}),
            (
                {"froude": uniform(0.5, 0.85), "bond": uniform(0.36, 1)},
                {"froude": 0.1, "bond": 0.2},
            ),
            (
                {"depth": math.inf, "surface_tension": 0.072, "speed": uniform(0.2, 0.22)},
                {"speed": 0.04},
            ),
        )
        yield near("one hump", start, shares)

        gap, left, right = uniform(2, 5), either(1, 1, -1), either(1, 1, -1)
        start = {"froude": uniform(0.85, 0.86), "bond": uniform(0.147, 0.155)}
        start["humps"] = f"{-gap}:{left},{gap}:{right}"
        yield near("packets", start, {"froude": 0.03, "bond": 0.12})

        start = {"froude": uniform(1.08, 1.14), "bond": uniform(0.18, 0.27)}
        start |= either({"smallest_tail": True}, {"half_length": uniform(18, 22), "humps": "-4,4"})
        yield near("generalised", start, {"froude": 0.01, "bond": 0.02})

        for _ in range(2):
            start = {"steepness": spread(0.01, 0.1), "bond": spread(0.55, 1.6)}
            start["kd"] = either(math.inf, spread(1.2, 5))
            shares = {"steepness": 0.6, "bond": 0.15} | ({"kd": 0.4} if start["kd"] < 9 else {})
            most = either(2, 2, 3, 3, 4, 5)
            yield near("capillary", start, shares, forks=most, generations=2 if most == 2 else 1)

        for _ in range(2):
            start = {"steepness": spread(0.005, 0.04), "bond": uniform(0.2, 0.55)}
            start["kd"] = either(math.inf, spread(1.5, 4))
            yield near("resonant", start, {"steepness": 0.9, "bond": 0.25}, forks=either(1, 1, 2))

        start = {"steepness": uniform(0.01, 0.05), "bond": either(0, *[spread(0.6, 1.5)] * 3)}
        start |= {"kd": either(math.inf, spread(1, 5)), "shear": uniform(-0.5, 0.2)}
        if uniform() < 0.25:
            start = {"amplitude": uniform(0.1, 0.4), "shear": start["shear"]}
        forks = either(2, 3) if "kd" in start else 1
        yield case("shear", start, "shear", 0.6, forks=forks, generations=1)

        start = {"height": uniform(2e-4, 8e-4), "depth": spread(0.005, 0.05)}
        start |= either({"wavelength": uniform(0.017, 0.023)}, {"period": uniform(0.07, 0.095)})
        start |= {"surface_tension": 0.072, "current_kind": either("mass", "eulerian")}
        shares = {
            name: 0.2 for name in ("wavelength", "period", "surface_tension") if name in start
        }
        yield near(
            "ripples in SI units",
            start,
            shares | {"height": 0.6},
            forks=either(2, 3),
            generations=1,
        )


def explored(start: Any, how: Keywords) -> petscwave.Atlas:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the failures are in the atlas too
        return petscwave.explore(start, **how, **LIMITS)


def range_for(wave: petscwave.Wave, how: Keywords) -> tuple[float, float]:
    """A wavelength or a period is that of the whole wave, so its range grows with the multiple."""
    summary, (low, high) = wave.summary(), how["between"]
    sorts = filter(
        None, (sort_of(summary), summary["fork"])
    )  # a start is made as short as it can be
    times = min(s["multiple"] for s in sorts) if how["vary"] in ("wavelength", "period") else 1
    return times * low, times * high


def forks_lacking(atlas: petscwave.Atlas, other: petscwave.Atlas) -> Iterator[str]:
    """The forks of `other` on a stretch of a branch that `atlas` has too, but without them."""
    branches = [[wave.summary() for wave in branch] for branch in atlas]
    origins = {record["origin"] for record in atlas.summary()["branches"] if record["generation"]}
    own = [w for waves in branches for w in waves if w["fork"] or w["name"] in origins]
    for branch in other:
        waves = [wave.summary() for wave in branch]
        for index, fork in enumerate(waves):
            if not fork["fork"] or any(_is_same_fork(fork, wave) for wave in own):
                continue
            stretch = [Signature.of(wave).numbers for wave in waves[max(index - 2, 0) : index + 3]]
            for shared in branches:
                track = [Signature.of(wave).numbers for wave in shared]
                is_alike = same_sort(*(sort_of(each[len(each) // 2]) for each in (shared, waves)))
                if is_alike and all(lies_along(numbers, track) for numbers in stretch):
                    yield fork["name"]


def _is_same_fork(fork: Keywords, wave: Keywords) -> bool:
    return Signature.of(fork).located.matches(Signature.of(wave))


def switched(fork: petscwave.Wave, how: Keywords) -> str | None:
    """The fault, if `switch` does not lead to waves of the sort that the fork describes."""
    low, high = how["between"]
    to = value_of(fork, how["vary"]) + (high - low) / 20
    try:
        branch = followed(fork, how["vary"], to, switch=True, max_steps=2)
    except petscwave.InputError as error:
        return "false" if "no other branch crosses" in str(error) else "not left"
    if len(branch) < 2:
        return "not left"
    return None if same_sort(sort_of(branch[-1].summary()), fork.summary()["fork"]) else "false"


def judged(case: Case) -> tuple[Counter, list[str]]:
    """The counts of COLUMNS, and what went wrong."""
    _, keywords, how, share = case
    try:
        first = explored(petscwave.solve(**keywords), how)
    except petscwave.PetscwaveError:
        return Counter(), []
    waves = [wave for branch in first for wave in branch]
    again = waves[int(share * len(waves))]
    second = explored(again, how | {"between": range_for(again, how)})
    counts, faults = Counter(maps=1), []
    for atlas, other in ((first, second), (second, first)):
        found = atlas.summary()
        ends = [end for record in found["branches"] for end in record["ends"]]
        ends += [f"it was lost: {f['reason']}" for f in found["failed"] if "fork" in f]
        ends = [end for end in ends if "max_steps" not in end]
        lost = [end for end in ends if end.startswith("it was lost")]
        missing = [f"lacks the fork {name}" for name in forks_lacking(atlas, other)]
        missing += [f["name"] for f in found["failed"] if f["status"] == INCOMPLETE]
        counts.update(branches=len(atlas), ends=len(ends), lost=len(lost), missing=len(missing))
        which = "first" if atlas is first else f"from {again.name}"
        doubts = [f["reason"] for f in found["failed"] if "may have more forks" in f["reason"]]
        faults += [f"{which}: {fault}" for fault in (*lost, *missing, *doubts)]
    for fork in (wave for wave in waves if wave.event == "fork"):
        counts["forks"] += 1
        if fault := switched(fork, how):
            counts[fault] += 1
            faults.append(f"{fork.name}: {fault}")
    return counts, faults


if __name__ == "__main__":
    surveyed("map_survey", sys.argv[1:], 100, sample, judged, ("explorations", *COLUMNS))
