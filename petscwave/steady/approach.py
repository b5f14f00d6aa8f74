"""Reaching a wave along a branch from an easier one, and saying where that ends if it does."""

import math
from dataclasses import replace

from ..analysis.checks import CheckedState
from ..base.progress import report
from ..continuation.corrector import Corrector
from ..continuation.tracer import BranchEnd, Tracer
from ..engine.freedom import Freedom
from ..model.state import State
from ..refinement.refine import RefiningSolver

MOST_STEPS = 300
LONGEST_STEP = 0.1


def place_of(state: State, vary: str) -> str:
    """In the dimensionless terms that users name a wave by."""
    if not state.domain.periodic:
        return f"{vary} = {state.parameter(vary):.8g}"
    k = 2 * math.pi / state.surface.period
    if vary == "bond":
        return f"bond = {state.bond * k * k:.8g}"
    return f"steepness = {state.parameter('height') / state.surface.period:.8g}"


def approach(
    refiner: RefiningSolver,
    easy: CheckedState,
    vary: str,
    target: float,
    base: Freedom = Freedom(),  # noqa: B008, it is frozen
    most_uniform: int | None = None,
) -> CheckedState:
    """The wave at the target, on any grid; else the last one, rejected, with itself as nearest."""
    tracer = Tracer(
        Corrector(replace(refiner.free(), hold_box=True), vary, base),
        target,
        free_box=easy.state.domain.boxed,
        stepping="natural",
        locate_events=False,
        longest_step=LONGEST_STEP,
        most_uniform=most_uniform,
    )
    history = tracer.begin(easy)
    last = easy
    try:
        while not history.landed:
            if history.steps_taken >= MOST_STEPS:
                raise BranchEnd(f"{MOST_STEPS} steps took it no farther")
            last = tracer.advance(history)[-1].wave
            report(f"following the branch from an easier wave: {place_of(last.state, vary)}")
    except BranchEnd as end:
        how = "ends" if end.proven else "was lost"
        reason = f"followed from an easier wave, the branch {how} at {place_of(last.state, vary)}"
        outcome = "branch_ends" if end.proven else "not_found"
        return replace(last.rejected(f"{reason}: {end}"), nearest=last, outcome=outcome)
    return last
