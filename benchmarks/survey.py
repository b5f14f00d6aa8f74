"""How often does a cold start end in a verified wave, or in a demonstrated end of its branch?

    .venv/bin/python benchmarks/survey.py [STARTS [SEED ...]] [--only WORD]

Each seed gives 1000 starts without shear and 120 with it, which take about six minutes. `--only`
keeps the samples whose names contain the word. Every wave and every end is judged again, by code
that shares nothing with petscwave. A second table tells how often each strategy settled a request.
"""

import argparse
import logging
import sys
import time
from collections import Counter
from logging.handlers import BufferingHandler
from typing import Any, NamedTuple

from common import OUTPUT, machine, print_table

# isort: split
import numpy as np
import periodic_survey
import shear_survey
import solitary_survey
from matplotlib.figure import Figure

import petscwave
from petscwave.steady.search import STRATEGY_LOG
from petscwave.steady.strategy import STRATEGIES

# The requests in a round of the solitary sample.
SOLITARY_ROUND = 12
# The requests in a round of the periodic sample.
PERIODIC_ROUND = 7
# The share of the starts that are periodic.
PERIODIC_SHARE = 0.15
# There is a round of sheared waves for this many other starts.
STARTS_TO_A_SHEARED_ROUND = 100
# The survey passes if this share of the starts ends in a wave or in the end of a branch.
LEAST_SHARE = 0.995
STYLES = {
    "verified": {"marker": ".", "color": "#1f5fa8"},
    "branch ends": {"marker": "o", "color": "#2a9d5c", "fillstyle": "none"},
    "not found": {"marker": "x", "color": "#d1495b"},
    "false": {"marker": "s", "color": "black"},
}


class Start(NamedTuple):
    group: str
    keywords: dict[str, Any]
    outcome: str
    seconds: float
    strategy: str


def requests(count: int, seed: int, only: str) -> list[tuple[str, dict[str, Any]]]:
    periodic = periodic_survey.sample(seed, max(1, round(PERIODIC_SHARE * count / PERIODIC_ROUND)))
    trains = [request for request in periodic if not request[0].startswith("beyond")]
    pulses = list(solitary_survey.sample(seed, count // SOLITARY_ROUND + 1))
    found = pulses[: max(count - len(trains), 0)] + trains
    if only in "sheared pulse, sheared train":  # just to draw this sample takes time
        found += shear_survey.sample(seed, count // STARTS_TO_A_SHEARED_ROUND)
    return [request for request in found if only in request[0]]


def attempt(group: str, keywords: dict[str, Any]) -> Start:
    STRATEGY_LOG.setLevel(logging.DEBUG)
    STRATEGY_LOG.addHandler(tried := BufferingHandler(capacity=sys.maxsize))
    started, failure = time.process_time(), None
    try:
        wave = petscwave.solve(**keywords)
    except petscwave.SolveError as error:
        failure = error
    seconds = time.process_time() - started
    STRATEGY_LOG.removeHandler(tried)
    judges = {"periodic": periodic_survey, "sheared": shear_survey}
    judge = judges.get(group.replace(":", "").split()[0], solitary_survey)
    if failure is None:
        outcome = "verified" if judge.is_genuine(wave, keywords) else "false"
    elif judge is not solitary_survey or failure.wave.summary()["outcome"] != "branch_ends":
        outcome = "not found"  # every periodic or sheared request lies where a wave exists
    else:
        has_ended = solitary_survey.has_ended(failure.nearest, str(failure), keywords)
        outcome = "branch ends" if has_ended else "false"
    if outcome in ("not found", "false"):
        print(f"{outcome}, {seconds:.1f} s: {keywords}: {failure}", file=sys.stderr, flush=True)
    return Start(group, keywords, outcome, seconds, tried.buffer[-1].getMessage())


def draw(starts: list[Start]) -> None:
    """The solitary waves over a bed, by what named them."""
    figure = Figure(figsize=(10, 4.2), layout="constrained")
    boxed = [s for s in starts if not s.group.startswith(("periodic", "deep", "sheared"))]
    for axes, name in zip(figure.subplots(1, 2), ("froude", "amplitude"), strict=True):
        for outcome, style in STYLES.items():
            named = [solitary_survey.asked(s.keywords) for s in boxed if s.outcome == outcome]
            named = [values for values in named if name in values and values["bond"]]
            places = [[values[key] for values in named] for key in ("bond", name)]
            axes.plot(*places, linestyle="", label=outcome, **style)
        axes.set(xscale="log", xlabel="Bo", ylabel="Fr" if name == "froude" else name)
    figure.axes[0].legend(loc="center left", fontsize=8)
    OUTPUT.mkdir(exist_ok=True)
    figure.savefig(OUTPUT / "survey.png", dpi=100)


def row(label: str, starts: list[Start]) -> list[object]:
    seconds = [start.seconds for start in starts]
    counts = [sum(start.outcome == outcome for start in starts) for outcome in STYLES]
    return [
        label,
        len(starts),
        *counts,
        f"{np.median(seconds) * 1e3:.0f} ms",
        f"{max(seconds):.1f} s",
    ]


def print_strategies(starts: list[Start]) -> None:
    counts = Counter((start.strategy, start.outcome) for start in starts)
    names = dict.fromkeys(strategy.name for strategy in STRATEGIES)
    outcomes = ("verified", "branch ends")
    rows = [[name, *(counts[name, outcome] for outcome in outcomes)] for name in names]
    print_table(("strategy", *outcomes), [row for row in rows if any(row[1:])])


def main() -> int:
    parser = argparse.ArgumentParser(description="A survey of cold starts.")
    parser.add_argument("starts", type=int, nargs="?", default=1000)
    parser.add_argument("seeds", type=int, nargs="*", default=[2015])
    parser.add_argument("--only", default="", metavar="WORD")
    given = parser.parse_args()
    print(machine(), end="\n\n")
    starts = [
        attempt(*request)
        for seed in given.seeds
        for request in requests(given.starts, seed, given.only)
    ]
    groups = dict.fromkeys(start.group.split(":")[0] for start in starts)
    rows = [row(g, [s for s in starts if s.group.split(":")[0] == g]) for g in groups]
    print_table(("sample", "tried", *STYLES, "median", "slowest"), [*rows, row("all", starts)])
    print_strategies(starts)
    draw(starts)
    outcomes = [start.outcome for start in starts]
    settled = outcomes.count("verified") + outcomes.count("branch ends")
    return 0 if settled >= LEAST_SHARE * len(starts) and "false" not in outcomes else 1


if __name__ == "__main__":
    sys.exit(main())
