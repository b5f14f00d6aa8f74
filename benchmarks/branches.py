"""The processor time of some branches with their forks, over that without."""

import math
import time
from contextlib import suppress
from typing import Any

from common import print_table

import petscwave  # isort: skip

RIPPLE = {"depth": math.inf, "speed": 0.22, "surface_tension": 0.072}
BRANCHES = {
    "solitary gravity waves": ({"froude": 1.1}, "froude", 1.25),
    "the same, round their fold": ({"froude": 1.25}, "amplitude", 0.8),
    "two packets": ({"froude": 0.83, "bond": 0.15, "humps": "-4,4"}, "froude", 0.865),
    "asymmetric packets": ({"froude": 0.83, "bond": 0.15, "humps": "-4:-1,4"}, "bond", 0.155),
    "a ripple in deep water": (RIPPLE, "speed", 0.19),
    "Stokes waves": ({"steepness": 0.05}, "steepness", 0.13),
    "the same, on the mapped grid": ({"steepness": 0.13}, "steepness", 0.141),
    "capillary–gravity waves": ({"steepness": 0.05, "bond": 2}, "bond", 0.7),
}
ROUNDS = 3


def seconds(start: Any, vary: str, to: float, forks: int) -> float:
    started = time.process_time()
    with suppress(petscwave.BranchError):
        petscwave.follow(start, vary, to, forks=forks)
    return time.process_time() - started


def row(label: str, keywords: dict[str, Any], vary: str, to: float) -> list[str]:
    start = petscwave.solve(**keywords)
    rounds = [[seconds(start, vary, to, forks) for forks in (0, 3)] for _ in range(ROUNDS)]
    plain, forked = map(min, zip(*rounds, strict=True))
    return [label, f"{vary} to {to}", f"{forked / plain:.1f}×"]


if __name__ == "__main__":
    header = ["branch", "along", "with `--forks 3`"]
    print_table(header, (row(label, *branch) for label, branch in BRANCHES.items()))
