"""Measure again what each fitted constant of the searches stands for, and print both.

python scripts/fitted_constants.py          (about 20 seconds)
"""

import math

import numpy as np

import petscwave
from petscwave.engine import runtime
from petscwave.model.fluid import PURE_GRAVITY, Fluid
from petscwave.model.grids.crest import CORE, core_of
from petscwave.model.theory.limiting import HIGHEST_SOLITARY, highest_periodic
from petscwave.model.theory.trains import cnoidal_start
from petscwave.problem.solver import NonlinearSolver
from petscwave.refinement.refine import AIM
from petscwave.results.wave import checks_of
from petscwave.steady.periodic.gravity import CREST_HARMONICS, CREST_POWER
from petscwave.steady.ripples.phase import steepness_of
from petscwave.steady.ripples.rough_branch import cold_start, onset_amplitude
from petscwave.steady.ripples.valley import TailValley
from petscwave.steady.solitary import deep, one_hump, steep


def onset() -> None:
    print("ONSET: the steepness of the least tail at the onset should be 0.01")
    for bond in (0.1, 0.05, 0.02, 0.008, 0.003):
        with runtime.options_in_force({}), NonlinearSolver(1e-12) as solver:
            start = cold_start(solver, onset_amplitude(bond), Fluid(bond))
            assert start is not None
            floor = TailValley(solver).descend(start, "amplitude").wave
        print(f"  Bo = {bond}: {steepness_of(floor):.4f}")


def swing() -> None:
    """Fr² − 2·limit = head^1.5·(a cos + b sin)(RATE·ln head), by least squares."""
    gaps = np.geomspace(1e-5, 1e-2, 12)
    squares = np.array([petscwave.solve(amplitude=HIGHEST_SOLITARY - g).froude ** 2 for g in gaps])
    heads = 1 - 2 * (HIGHEST_SOLITARY - gaps) / squares
    angles, swings = steep.SWING_RATE * np.log(heads), (squares - 2 * HIGHEST_SOLITARY) / heads**1.5
    (a, b), *_ = np.linalg.lstsq(np.c_[np.cos(angles), np.sin(angles)], swings, rcond=None)
    print(f"SWING = {steep.SWING}: {math.hypot(a, b):.3f}")
    print(f"SWING_PHASE = {steep.SWING_PHASE}: {math.atan2(b, a):.3f}")
    x = math.pi * steep.SWING_RATE / 3
    print(f"SWING_RATE: {x * math.tanh(x):.4f} should be {math.pi / 2 / math.sqrt(3):.4f}")


def core() -> None:
    """On a uniform grid a square-root singularity at the height h gives c ∝ k^−1.5·exp(−kh)."""
    for amplitude in (0.78, 0.8, 0.815):
        state = checks_of(petscwave.solve(amplitude=amplitude, grid="uniform")).state
        size, k = np.abs(state.surface.spectrum), state.surface.k
        used = (size > 1e-13) & (size < 1e-9)
        height = -np.polyfit(k[used], np.log(size[used] * k[used] ** 1.5), 1)[0]
        print(f"CORE = {CORE}: {CORE * height / core_of(state):.3f} at amplitude {amplitude}")


def crest_harmonics() -> None:
    print("CREST_HARMONICS: the harmonics of the solved wave over the estimate")
    for kd in (0.3, 1.0, math.inf):
        ratios = []
        for share in (0.3, 0.6, 0.8, 0.95):
            height = share * highest_periodic(2 * math.pi, kd).height
            wave = petscwave.solve(steepness=height / 2 / math.pi, kd=kd, grid="uniform")
            state = checks_of(wave).state
            start = cnoidal_start(height, 2 * math.pi, state.domain, PURE_GRAVITY)
            sizes = [np.abs(one.surface.spectrum) for one in (state, start)]
            found, base = ((size > AIM * size[1]).sum() for size in sizes)
            added = CREST_HARMONICS * share / (1 - share) ** CREST_POWER / math.tanh(kd)
            ratios.append(f"{found / (base + added):.2f}")
        print(f"  kd = {kd}: {', '.join(ratios)}")


def bed_effect() -> None:
    def end(**keywords: float) -> float:
        try:
            return petscwave.solve(**keywords).froude
        except petscwave.SolveError as error:
            assert error.nearest is not None
            return error.nearest.froude

    in_deep = end(speed=0.5, depth=math.inf, gravity=1, density=1, surface_tension=1)
    bond = 2e-3
    in_tank = end(froude=0.5 * bond**0.25, bond=bond) / bond**0.25
    moved = abs(in_tank - in_deep) / (deep.LEAST_SPEED - in_deep) / bond
    print(f"BED_EFFECT = {deep.BED_EFFECT} should exceed {moved:.1f}")


def fold() -> None:
    amplitudes = one_hump.FOLD_AMPLITUDE + np.array([-2e-4, 0, 2e-4])
    speeds = [petscwave.solve(amplitude=value, grid="mapped").froude for value in amplitudes]
    curvature, slope, _ = np.polyfit(amplitudes, speeds, 2)
    print(f"FOLD_AMPLITUDE = {one_hump.FOLD_AMPLITUDE}: {-slope / 2 / curvature:.5f}")


def uniform_reach() -> None:
    for amplitude in (steep.UNIFORM_REACH - 4e-4, steep.UNIFORM_REACH):
        try:
            wave = petscwave.solve(amplitude=amplitude, grid="uniform")
        except petscwave.SolveError as error:
            wave = error.wave
        print(f"UNIFORM_REACH: {amplitude:.4f} is {wave.status} on {wave.points} points")


if __name__ == "__main__":
    for measure in (onset, swing, core, crest_harmonics, bed_effect, fold, uniform_reach):
        measure()
