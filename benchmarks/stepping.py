"""Time stepping against the same equations in NumPy under SciPy's DOP853. Two minutes.

python benchmarks/stepping.py [--release FOLDER]

Each side gets the cheapest of its own settings that reaches the stated accuracy. Our time holds
the start, every check and the search for extremes; the baseline is handed its start. A second table
times two long runs at the default settings, beside another checkout if one is given.
"""

import argparse
import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

from common import best_times, machine, print_table

# isort: split
import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import minimize_scalar

import petscwave
from petscwave.model.unsteady.sampling import elevation
from petscwave.model.unsteady.surface import MovingSurface
from petscwave.numerics.fft import Array
from petscwave.numerics.series import resized
from petscwave.results.evolution import frames_of, record_of_run

Contestant = tuple[Callable[[], float], str]
RUN_UP_ERROR, SHAPE_ERROR = 1e-6, 1e-8
COMPARED_POINTS = 1000
SHORTEST_BOX = 45  # the half-length, for both sides, that leaves the run-up as in open water
# For each long run: its waves, the keywords of `evolve`, and the number that shows its accuracy.
HEAD_ON = {"at": [-30, 30], "heading": ["right", "left"], "until": 30}
LONG_RUNS = {
    "Stokes wave of H/λ = 0.13, to t = 100": ([{"steepness": 0.13}], {"until": 100}, "shape_error"),
    "head-on collision of amplitude 0.5": ([{"amplitude": 0.5}] * 2, HEAD_ON, "eta_max"),
}
# It uses only the public names, so that any release can run it.
TIMED_RUN = """
import json, sys, time, petscwave
waves, keywords = json.loads(sys.argv[1])
waves = [petscwave.solve(**wave) for wave in waves]
petscwave.evolve(waves, **keywords | {"until": 1e-3, "frames": 1})
began = time.process_time()
summary = petscwave.evolve(waves, **keywords).summary()
print(json.dumps([time.process_time() - began, summary]))
"""


class Baseline:
    """y and u = φ_ξ as Fourier series, with the usual filter exp(−36 (k/k_max)³⁶) on the rates."""

    def __init__(self, start: MovingSurface, points: int, speed: float) -> None:
        self.k = k = np.arange(points // 2 + 1) * (2 * np.pi / start.length)
        self.points, self.speed, self.slope = points, speed, 1j * k
        self.bond = start.water.fluid.tension
        self.start = points * resized(start.spectra, points).ravel()
        self.filter = np.exp(-36 * (k / k[-1]) ** 36)

    def rate(self, _: float, state: Array) -> Array:
        y_hat, u_hat = state.reshape(2, -1)
        tanh = np.tanh(self.k * (1 + y_hat[0].real / self.points))
        coth = np.append(0, 1 / tanh[1:])
        rows = [self.k * coth * y_hat, self.slope * y_hat, u_hat, -1j * tanh * u_hat]
        rows += [self.slope * row for row in rows[:2]] if self.bond else []
        along, up, u, normal, *bends = np.fft.irfft(rows)
        along += 1
        jacobian = along * along + up * up
        outward = normal / jacobian
        sliding = np.fft.irfft(-1j * coth * np.fft.rfft(outward))
        sliding += self.speed - (along @ sliding - up @ outward) / self.points
        head = sliding * u + (normal * normal - u * u) / (2 * jacobian)
        if self.bond:
            head += self.bond * (along * bends[1] - up * bends[0]) / (jacobian * np.sqrt(jacobian))
        rates = np.fft.rfft([up * sliding + along * outward, head])
        rates[1] = self.slope * (rates[1] - y_hat)
        return (self.filter * rates).ravel()

    def run(self, start: Array, until: float, tol: float, dense: bool = False) -> Any:
        scale = np.sqrt(np.mean(np.abs(start) ** 2))
        with np.errstate(all="ignore"):
            return solve_ivp(
                self.rate, (0, until), start, "DOP853", None, dense, rtol=tol, atol=tol * scale
            )


def surfaces(run: petscwave.Evolution) -> list[MovingSurface]:
    return [frame.surface(record_of_run(run).water) for frame in frames_of(run)]


def cheapest(attempt: Callable[..., float], error: float, **choices: Iterable) -> Contestant:
    """Of the settings with which `attempt` errs by no more than `error`, the fastest."""
    good = []
    for values in product(*choices.values()):
        settings = dict(zip(choices, values, strict=True))
        began = time.perf_counter()
        if attempt(**settings) <= error:
            good.append((time.perf_counter() - began, settings))
    finalists = [settings for _, settings in sorted(good, key=lambda entry: entry[0])[:3]]
    times = best_times(*(partial(attempt, **settings) for settings in finalists), seconds=0)
    best = finalists[int(np.argmin(times))]
    return partial(attempt, **best), ", ".join(f"{name} {value:g}" for name, value in best.items())


def row(name: str, ours: Contestant, theirs: Contestant) -> list[str]:
    mine, other = best_times(ours[0], theirs[0])
    return [
        name,
        f"{mine:.2g} s ({ours[1]})",
        f"{other:.2g} s ({theirs[1]})",
        f"{other / mine:.1f}",
    ]


def collision() -> list[str]:
    waves, until = [petscwave.solve(amplitude=0.3)] * 2, 28
    evolve = partial(petscwave.evolve, waves, at=[-30, 30], heading=["right", "left"], frames=1)
    exact = evolve(until=until).summary()["eta_max"]
    start = surfaces(evolve(until=1e-6, half_length=SHORTEST_BOX))[0]

    def ours(tol: float, ts_rtol: float) -> float:
        options = {"ts_rtol": ts_rtol, "ts_rk_type": "7vr"}
        run = evolve(until=until, half_length=SHORTEST_BOX, tol=tol, petsc_options=options)
        return abs(run.summary()["eta_max"] - exact)

    def theirs(points: int, rtol: float) -> float:
        """It is told that the peak is at x = 0, and in the last two units of time."""
        baseline = Baseline(start, points, 0.0)
        dense = baseline.run(baseline.run(baseline.start, until - 2, rtol).y[:, -1], 2, rtol, True)
        weights = np.exp(-1j * baseline.k * start.origin) * (2 / points)
        weights[0] /= 2
        peak = minimize_scalar(
            lambda t: -(dense.sol(t)[: len(weights)] @ weights).real,
            bounds=(0, 2),
            method="bounded",
        )
        return abs(-peak.fun - exact)

    return row(
        f"head-on collision of amplitude 0.3, run-up to {RUN_UP_ERROR:g}",
        cheapest(ours, RUN_UP_ERROR, tol=(1e-6, 3e-7, 2e-7, 1e-7), ts_rtol=(3e-5, 1e-5, 3e-6)),
        cheapest(theirs, RUN_UP_ERROR, points=(768, 1024, 1280), rtol=(1e-5, 3e-6, 1e-6, 1e-7)),
    )


def capillary(
    name: str, waves: list, grids: tuple[int, ...], until: float, **keywords: Any
) -> list[str]:
    """In the same box and moving frame, to the same last surface. One grid binds both sides."""
    evolve = partial(petscwave.evolve, waves, until=until, frames=1, **keywords)
    reference = evolve(tol=1e-12)
    (start, exact), speed = surfaces(reference), record_of_run(reference).frame_speed

    def miss(surface: MovingSurface) -> float:
        nodes = slice(None, None, 1 + exact.points // COMPARED_POINTS)
        eta = elevation(surface.water, surface.length, surface.x, surface.eta, exact.x[nodes])
        return np.abs(eta - exact.eta[nodes]).max()

    def ours(tol: float) -> float:
        run = evolve(tol=tol, points=grids[0] if len(grids) == 1 else None)
        return miss(surfaces(run)[-1])

    def theirs(points: int, rtol: float) -> float:
        baseline = Baseline(start, points, speed)
        last = baseline.run(baseline.start, until, rtol).y[:, -1]
        return miss(start.with_spectra(last.reshape(2, -1) / points).shifted(speed * until))

    return row(
        f"{name}, η to {SHAPE_ERROR:g}",
        cheapest(ours, SHAPE_ERROR, tol=(1e-7, 1e-8, 1e-9)),
        cheapest(theirs, SHAPE_ERROR, points=grids, rtol=(1e-7, 1e-8, 1e-9)),
    )


def rows() -> Iterable[list[str]]:
    yield collision()
    packet = petscwave.solve(froude=0.83, bond=0.15, humps="0:-1", stability=True)
    disturbed = {"perturb": 1e-6, "half_length": 150, "until": 10}
    yield capillary("a disturbed capillary packet on 4096 nodes", [packet], (4096,), **disturbed)
    troughs = [petscwave.solve(froude=0.9, bond=0.4)] * 2
    meeting = {"at": [-6, 6], "heading": ["right", "left"], "half_length": 25, "until": 12}
    yield capillary("two capillary troughs meet, on any grid", troughs, (256, 320, 384), **meeting)


def long_run(checkout: Path, waves: list, keywords: dict) -> tuple[float, dict]:
    """The processor time and the summary of a run by the package in this folder."""
    command = [sys.executable, "-c", TIMED_RUN, json.dumps([waves, keywords])]
    environment = os.environ | {"PYTHONPATH": str(checkout)}
    seconds, summary = json.loads(subprocess.check_output(command, cwd=checkout, env=environment))
    return seconds, summary


def long_rows(release: Path | None) -> Iterable[list[str]]:
    """The better of two times. The checkouts take turns, so that a slow spell hits both."""
    checkouts = [Path(petscwave.__file__).parents[1], *filter(None, [release])]
    for name, (waves, keywords, key) in LONG_RUNS.items():
        rounds = [[long_run(each, waves, keywords) for each in checkouts] for _ in range(2)]
        best = [min(runs, key=lambda run: run[0]) for runs in zip(*rounds, strict=True)]
        cells = [
            f"{seconds:.2f} s, {summary['solver']['evaluations']} evaluations on up to "
            f"{summary['points']} points, {key} {summary[key]:.10g}"
            for seconds, summary in best
        ]
        yield [name, *cells, *(f"{seconds / best[0][0]:.1f}" for seconds, _ in best[1:])]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--release", type=Path, help="a checkout to compare the long runs with")
    release = parser.parse_args().release
    print(machine(), end="\n\n")
    print_table(["run", "petscwave", "NumPy and DOP853", "ratio"], rows())
    header = ["run", "petscwave", *["the other checkout", "ratio"] * bool(release)]
    print_table(header, long_rows(release and release.resolve()))
