"""How often does a cold start give a verified wave? Seeded random Fr and Bo (3 minutes).

    .venv/bin/python benchmarks/survey.py [SEED]

Every wave that is reported as converged is checked again by baselines.py, which shares no code
with petscwave. A second sample lies beyond the supported ranges, to show where failures begin.
"""

import sys
import time
from collections.abc import Iterator

from common import OUTPUT, machine, print_table

# isort: split
import numpy as np
from baselines import Equation
from matplotlib.figure import Figure

import petscwave
from petscwave.model.dispersion import slowest_wave

EACH = 75
BEYOND = 14


def sample(seed: int) -> Iterator[tuple[str, dict[str, float]]]:
    uniform = np.random.default_rng(seed).uniform

    def damped(bonds: tuple[float, float], shares: tuple[float, float]) -> dict[str, float]:
        bond = uniform(*bonds)
        return {"froude": uniform(*shares) * slowest_wave(bond)[1], "bond": bond}

    for index in range(EACH):
        yield (
            "gravity",
            {"froude": uniform(1.001, 1.2942)} if index % 2 else {"amplitude": uniform(0.002, 0.8)},
        )
        yield "depression", {"froude": uniform(0.3, 0.999), "bond": uniform(1 / 3, 1)}
        yield "damped", damped((0.1, 1 / 3), (0.7, 0.995))
        for _ in range(2):
            yield "generalised", {"froude": uniform(1.001, 1.17), "bond": uniform(0.01, 1 / 3)}
    for _ in range(BEYOND):
        for _ in range(2):
            yield "beyond: slow damped", damped((0.02, 1 / 3), (0.2, 0.7))
        yield (
            "beyond: fast generalised",
            {"froude": uniform(1.17, 1.3), "bond": uniform(0.01, 1 / 3)},
        )


def is_genuine(wave: petscwave.Wave) -> bool:
    """A solution of Euler's equations, with one pulse of the right sign in the middle."""
    equation = Equation(wave.froude, wave.bond, wave.half_length, wave.points)
    eta, outer = wave.eta, np.abs(wave.alpha) > 0.75 * wave.half_length
    pulse = np.sign(wave.froude - 1) * eta[wave.points // 2 - 1]
    return (
        equation.error(eta) <= 1e-12
        and equation.bernoulli_spread(eta) < 1e-8
        and eta.min() > -1
        and pulse > 1.5 * np.abs(eta[outer]).max()
    )


def attempt(keywords: dict[str, float]) -> tuple[str, float, petscwave.Wave]:
    started = time.perf_counter()
    try:
        wave = petscwave.solve(**keywords)
    except petscwave.SolveError as error:
        print(f"{keywords}: {error.wave.summary()['reason']}", file=sys.stderr)
        return "failed", time.perf_counter() - started, error.wave
    seconds = time.perf_counter() - started
    return "verified" if is_genuine(wave) else "false", seconds, wave


def draw(results: list[tuple[str, str, float, petscwave.Wave]]) -> None:
    figure = Figure(figsize=(7.5, 5), layout="constrained")
    axes = figure.subplots()
    for beyond, outcome, label, style in (
        (False, "verified", "verified", {"marker": ".", "color": "#1f5fa8"}),
        (
            True,
            "verified",
            "verified, beyond the ranges",
            {"marker": "o", "color": "#2a9d5c", "fillstyle": "none"},
        ),
        (None, "failed", "no verified wave", {"marker": "x", "color": "#d1495b"}),
        (None, "false", "falsely converged", {"marker": "s", "color": "black"}),
    ):
        waves = [
            w for group, o, _, w in results if o == outcome and beyond in (None, "beyond" in group)
        ]
        label = f"{label} ({len(waves)})"
        axes.plot(
            [w.bond for w in waves], [w.froude for w in waves], linestyle="", label=label, **style
        )
    bonds = np.linspace(0.003, 1 / 3, 100)
    axes.fill_between(
        bonds, [slowest_wave(b)[1] for b in bonds], 1, color="0.9", label="no wave known"
    )
    axes.fill_between([1 / 3, 1], 1, 1.32, color="0.9")
    axes.set(xlabel="Bo", ylabel="Fr")
    axes.legend(loc="upper right", fontsize=8)
    OUTPUT.mkdir(exist_ok=True)
    figure.savefig(OUTPUT / "survey.png", dpi=110)


def main() -> int:
    print(machine(), end="\n\n")
    seed = int(sys.argv[1]) if sys.argv[1:] else 2015
    results = [(group, *attempt(keywords)) for group, keywords in sample(seed)]
    rows = []
    for group in dict.fromkeys(result[0] for result in results):
        outcomes, seconds = zip(
            *(result[1:3] for result in results if result[0] == group), strict=True
        )
        counts = [outcomes.count(outcome) for outcome in ("verified", "failed", "false")]
        rows.append(
            [
                group,
                len(outcomes),
                *counts,
                f"{np.median(seconds) * 1e3:.0f} ms",
                f"{max(seconds):.2f} s",
            ]
        )
    print_table(("sample", "tried", "verified", "failed", "false", "median", "slowest"), rows)
    draw(results)
    within = [outcome for group, outcome, *_ in results if "beyond" not in group]
    is_good = within.count("verified") >= 0.98 * len(within) and all(
        r[1] != "false" for r in results
    )
    return 0 if is_good else 1


if __name__ == "__main__":
    sys.exit(main())
