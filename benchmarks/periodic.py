"""Periodic waves and their flow, against Raschii's stream-function waves (a minute).

    .venv/bin/python benchmarks/periodic.py [--raschii PYTHON] [--reach]

Raschii needs NumPy 2, so it runs in an environment of its own: that of PYTHON, or one that is
made in output/. It gets the least order at which its speed and velocities are within 1e-8 of ours,
or else its best. Its solve is timed with its default damping of Newton's steps and without any,
and its flow without the test for dry points. Our times include the checks, the mesh of the flow,
and that test. --reach draws how high each gets at every depth instead (three minutes).
"""

import argparse
import copy
import json
import math
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

from common import OUTPUT, machine, print_table

# isort: split
import numpy as np
from matplotlib.figure import Figure
from periodic_survey import is_genuine

import petscwave
from petscwave.model.theory.limiting import highest_periodic

RASCHII = "raschii==2.0.0"
# Steepness and kd: from 14% to 92% of the limiting height.
WAVES = ((0.02, 3.0), (0.012, 0.2), (0.06, 1.0), (0.04, 0.5), (0.1, 2.0), (0.13, math.inf))
ACCURACY, ORDERS, POINTS, ROUNDS = 1e-8, range(4, 50, 2), 10**5, 3
UNDAMPED, DEFAULT_DAMPING = 1.0, 0.5
REACH_ACCURACY, REACH_ORDERS, REACH_BISECTIONS = 1e-6, (16, 32, 48), 5
OUR_REACH = 0.99999


class Raschii:
    def __init__(self, python: str | None) -> None:
        if python is None:
            python = str(OUTPUT / "raschii" / "bin" / "python")
            subprocess.run([sys.executable, "-m", "venv", OUTPUT / "raschii"], check=True)
            subprocess.run([python, "-m", "pip", "install", "--quiet", RASCHII], check=True)
        command = [python, "-I", Path(__file__).with_name("raschii_side.py")]
        self._process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        )
        self.version = json.loads(self._process.stdout.readline())

    def ask(self, **question: object) -> dict[str, float]:
        print(json.dumps(question), file=self._process.stdin, flush=True)
        return json.loads(self._process.stdout.readline())

    def close(self) -> None:
        self._process.communicate()


def least_time(action: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        started = time.process_time()
        action()
        times.append(time.process_time() - started)
    return min(times)


def race(raschii: Raschii, steepness: float, kd: float, folder: Path) -> tuple[list, list[float]]:
    """A row of the table, and the ratios in it."""
    named = {"steepness": steepness, "kd": kd}
    wave, uniform = petscwave.solve(**named), np.random.default_rng(0).uniform
    x, lowest = uniform(0, 2 * np.pi, POINTS), -min(kd, np.pi)
    y = lowest + uniform(0, 1, POINTS) * (wave.elevation(x) - lowest)
    table = np.array([x, y, *wave.velocity(x, y)])
    np.save(every := str(folder / "every.npy"), table)
    np.save(some := str(folder / "some.npy"), table[:, : POINTS // 20])

    errors = {}
    for order in ORDERS:
        found = raschii.ask(**named, order=order, relax=UNDAMPED, points=some)
        errors[order] = max(abs(found["speed"] - wave.speed), found["flow_error"])
        if errors[order] < ACCURACY or errors[order] > 100 * min(errors.values()):
            break
    order = min(errors, key=errors.__getitem__)
    rounds = []
    for _ in range(ROUNDS):  # by turns, so that a slow spell of the machine hits both
        undamped = raschii.ask(**named, order=order, relax=UNDAMPED, points=every)
        default = raschii.ask(**named, order=order, relax=DEFAULT_DAMPING)
        ours = least_time(lambda: petscwave.solve(**named), 5)
        our_flow = least_time(lambda: copy.copy(wave).velocity(x, y), 1)
        theirs = default["seconds"], undamped["seconds"]
        rounds.append([ours, *theirs, our_flow, undamped["flow_seconds"]])
    ours, default, undamped, our_flow, their_flow = best = np.min(rounds, axis=0)
    ratios = [default / ours, undamped / ours, their_flow / our_flow]
    times = [f"{1e3 * seconds:.3g} ms" for seconds in best]
    row = [steepness, kd, f"{order} ({errors[order]:.0e})", *times]
    return [*row, *(f"{ratio:.1f}" for ratio in ratios)], ratios


def compare_speed(raschii: Raschii) -> None:
    with TemporaryDirectory() as folder:
        rows, ratios = zip(*(race(raschii, *wave, Path(folder)) for wave in WAVES), strict=True)
    means = [f"{mean:.1f}" for mean in np.exp(np.log(ratios).mean(axis=0))]
    header = ["H/λ", "kd", "order (error)", "our solve", "Raschii", "undamped", "our flow"]
    header += ["Raschii's", "× default", "× undamped", "× flow"]
    print_table(header, [*rows, ["geometric mean", *[""] * 7, *means]])


def limit_at(kd: float) -> float:
    return highest_periodic(1.0, kd / (2 * math.pi)).height


def reach_of(raschii: Raschii, kd: float) -> float:
    """The share of the limiting height up to which some setting gives the right speed."""
    low, high = 0.0, 1.0
    for _ in range(REACH_BISECTIONS):
        named = {"steepness": (low + high) / 2 * limit_at(kd), "kd": kd}
        speed = petscwave.solve(**named).speed
        is_reached = any(
            abs(raschii.ask(**named, order=order, relax=relax)["speed"] / speed - 1)
            < REACH_ACCURACY
            for relax in (UNDAMPED, DEFAULT_DAMPING)
            for order in REACH_ORDERS
        )
        low, high = ((low + high) / 2, high) if is_reached else (low, (low + high) / 2)
    return low


def compare_reach(raschii: Raschii) -> None:
    depths = np.array([0.02, 0.03, 0.05, 0.08, 0.12, 0.2, 0.3, 0.5, 1, 2, 4, 10])
    limits = np.array([limit_at(kd) for kd in depths])
    requests = [{"steepness": OUR_REACH * limit_at(kd), "kd": kd} for kd in depths]
    ours = np.array([OUR_REACH * is_genuine(petscwave.solve(**r), r) for r in requests])
    theirs = np.array([reach_of(raschii, kd) for kd in depths])
    print_table(
        ["kd", "limiting H/λ", "our share", "Raschii's"],
        zip(depths, limits.round(6), ours, theirs, strict=True),
    )

    figure = Figure(figsize=(10, 4.2), layout="constrained")
    plane, shares = figure.subplots(1, 2)
    fine = np.geomspace(depths[0], depths[-1], 200)
    for axes, top, unit in ((plane, np.vectorize(limit_at)(fine), limits), (shares, fine**0, 1)):
        axes.fill_between(fine, 0, top, color="#dbe7f5")
        axes.plot(fine, top, "k", linewidth=1, label="the highest wave")
        axes.plot(depths, ours * unit, "o", color="#1f5fa8", label="petscwave, verified")
        between = np.interp(np.log(fine), np.log(depths), theirs) * top
        axes.fill_between(fine, 0, between, color="#f2c6cb")
        label = f"Raschii {raschii.version}, speed to {REACH_ACCURACY:g}"
        axes.plot(depths, theirs * unit, "s", color="#d1495b", markersize=4, label=label)
        axes.set(xscale="log", xlabel="kd")
    plane.set(yscale="log", ylim=(5e-4, 0.2), ylabel="H/λ")
    shares.set(ylim=(0, 1.04), ylabel="share of the limiting height")
    plane.legend(loc="upper left", fontsize=9)
    OUTPUT.mkdir(exist_ok=True)
    figure.savefig(OUTPUT / "periodic_reach.png", dpi=90)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--raschii", metavar="PYTHON", help="an interpreter that has Raschii")
    parser.add_argument("--reach", action="store_true", help="compare heights instead of times")
    arguments = parser.parse_args()
    raschii = Raschii(arguments.raschii)
    print(f"{machine()}; Raschii {raschii.version}", end="\n\n")
    (compare_reach if arguments.reach else compare_speed)(raschii)
    raschii.close()


if __name__ == "__main__":
    main()
