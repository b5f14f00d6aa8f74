"""How often does a cold start end in a verified wave, or in a demonstrated end of its branch?

    .venv/bin/python benchmarks/survey.py [STARTS [SEED]]

The 1000 starts take about five minutes. Every wave and every end is judged again, by code that
shares nothing with petscwave.
"""

import sys
import time
from typing import Any, NamedTuple

from common import OUTPUT, machine, print_table

# isort: split
import numpy as np
import periodic_survey
import solitary_survey
from matplotlib.figure import Figure

import petscwave

# The requests in a round of each sample, and the share of the periodic one.
SOLITARY_ROUND, PERIODIC_ROUND, PERIODIC_SHARE = 12, 7, 0.15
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


def requests(count: int, seed: int) -> list[tuple[str, dict[str, Any]]]:
    periodic = periodic_survey.sample(seed, max(1, round(PERIODIC_SHARE * count / PERIODIC_ROUND)))
    trains = [request for request in periodic if not request[0].startswith("beyond")]
    pulses = list(solitary_survey.sample(seed, count // SOLITARY_ROUND + 1))
    return pulses[: max(count - len(trains), 0)] + trains


def attempt(group: str, keywords: dict[str, Any]) -> Start:
    started, failure = time.process_time(), None
    try:
        wave = petscwave.solve(**keywords)
    except petscwave.SolveError as error:
        failure = error
    seconds, is_periodic = time.process_time() - started, group.startswith("periodic")
    if failure is None:
        judge = periodic_survey if is_periodic else solitary_survey
        outcome = "verified" if judge.is_genuine(wave, keywords) else "false"
    elif is_periodic or failure.wave.summary()["outcome"] != "branch_ends":
        outcome = "not found"  # every periodic request lies where a wave exists
    else:
        has_ended = solitary_survey.has_ended(failure.nearest, str(failure), keywords)
        outcome = "branch ends" if has_ended else "false"
    if outcome in ("not found", "false"):
        print(f"{outcome}, {seconds:.1f} s: {keywords}: {failure}", file=sys.stderr, flush=True)
    return Start(group, keywords, outcome, seconds)


def draw(starts: list[Start]) -> None:
    """The solitary waves over a bed, by what named them."""
    figure = Figure(figsize=(10, 4.2), layout="constrained")
    boxed = [s for s in starts if not s.group.startswith(("periodic", "deep"))]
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


def main() -> int:
    print(machine(), end="\n\n")
    count, seed = (*map(int, sys.argv[1:3]), *(1000, 2015)[len(sys.argv[1:3]) :])
    starts = [attempt(*request) for request in requests(count, seed)]
    groups = dict.fromkeys(start.group.split(":")[0] for start in starts)
    rows = [row(g, [s for s in starts if s.group.split(":")[0] == g]) for g in groups]
    print_table(("sample", "tried", *STYLES, "median", "slowest"), [*rows, row("all", starts)])
    draw(starts)
    outcomes = [start.outcome for start in starts]
    settled = outcomes.count("verified") + outcomes.count("branch ends")
    return 0 if settled >= LEAST_SHARE * len(starts) and "false" not in outcomes else 1


if __name__ == "__main__":
    sys.exit(main())
