"""What to tell a user whose wave was not found, or whose branch stopped short.

Each tip follows from the cause, and says which way to change a keyword, and to about what value.
"""

import json
import math
import re
from collections.abc import Mapping

import numpy as np

from ..analysis.checks.verify import DEFAULT_TOL, RESOLUTION_FACTOR, CheckedState
from ..continuation.ends import BranchEnd, OutOfWork
from ..display.naming import naming_of
from ..model.fluid import PURE_GRAVITY
from ..model.state import State
from ..model.theory import shapes
from ..model.theory.dispersion import slowest_wave
from ..refinement.refine import AIM
from ..refinement.resize import points_needed
from ..request.limits import MOST_POINTS, MOST_STEPS, RANGES
from ..request.records import Request, Route
from ..request.values import only_prints
from ..results.wave import Wave, checks_of, record_of
from ..steady.solitary.box_family import half_period

# Below this Bond number, tension changes a gravity wave's speed in the third digit at most.
SLIGHT_TENSION = 5e-3
# A box, a grid or a gap that is too small should grow by at least this factor.
GROWTH = 2
# A limit on steps or iterations should grow by this factor.
MORE_STEPS = 10
# The words by which a reason tells its cause, wherever in a search or on a branch it arose.
COARSE_GRID = "points are too few"
SHORT_BOX = "is too short"
UNLIKE_GUESS = "the only wave found"
NEARBY_BOX = re.compile(r"nearby half-length (\S+) has one")
RESIDUAL = re.compile(r"residual (?:is|of) (\d\.\de-\d+)")
RESTING_GAP = re.compile(r"gaps are about (\d+) or more")


def explain_failure(request: Request, wave: Wave) -> str:
    """The message: which check failed, whether such a wave may still exist, and what to try."""
    checked = checks_of(wave)
    if checked.outcome == "branch_ends":
        verdict, tips = "there is none on this branch", _other_waves(request, wave)
    else:
        verdict = "none was found, though one may exist"
        tips = (
            _for_resolution(request, checked)
            or _for_solver(request, wave) + _for_start(request, wave)
            or _other_waves(request, wave)
        )
    nearest = ""
    if wave.nearest:
        nearest = " The nearest verified wave has {} = {}.".format(*_size(request, wave.nearest))
    return (
        f"no verified wave ({wave.status}): {checked.reason}. So {verdict}.{nearest} "
        f"Try this: {'; or '.join(tips)}."
    )


def advice_on_branch(request: Request, route: Route, end: BranchEnd, last: CheckedState) -> str:
    """A sentence to append to the reason why a branch has ended at `last`, if anything helps."""
    state, tips = last.state, []
    holds_box = request.half_length is not None and route.vary != "half_length"
    if isinstance(end, OutOfWork):
        tips = [f"raise max_steps to {min(MORE_STEPS * route.max_steps, MOST_STEPS)}"]
    elif COARSE_GRID in str(end):
        tips = _finer_grid(request, last)
    elif _is_below_rounding(request, str(end)):
        tips = [f"loosen tol to {DEFAULT_TOL:g}"]
    elif holds_box and SHORT_BOX in str(end):
        there = state.with_parameters(froude=route.to) if route.vary == "froude" else state
        tips = [_longer_box(last, there)]
    elif holds_box and last.tail.measurable and end.name in ("lost", "swallowed"):
        tips = [_shifted_box(state, last.tail.wavenumber)]
    # An exploration holds the box of a generalised wave even if none is given.
    if tips and "half_length" in tips[0] and not route.bounds:
        tips.append("leave it out, to let the box move")
    return f". Try this: {'; or '.join(tips)}" if tips else ""


def _size(request: Request, wave: Wave) -> tuple[str, str]:
    """The keyword by which the user gave the size of the wave, and its value, as "1.8 m"."""
    return next(iter(naming_of(wave.summary(), request.keywords, digits=7).items()))


def _for_resolution(request: Request, wave: CheckedState) -> list[str]:
    """Tips for a grid that is too coarse, or a box that does not fit the wave."""
    reason, state = wave.reason or "", wave.state
    if COARSE_GRID in reason and (request.points or not wave.nearest):
        return _finer_grid(request, wave)
    if not request.half_length:
        return []
    if nearby := NEARBY_BOX.search(reason):
        verb = "lengthen" if float(nearby[1]) > request.half_length else "shorten"
        return [f"{verb} half_length to {nearby[1]}", "leave it out"]
    if SHORT_BOX in reason:
        return [_longer_box(wave, state), "leave it out"]
    return []


def _finer_grid(request: Request, wave: CheckedState) -> list[str]:
    state, points = wave.state, wave.state.surface.points
    enough = min(max(points_needed(state, AIM), GROWTH * points), MOST_POINTS)
    error = max(wave.spectral_decay, wave.bernoulli_error, RESOLUTION_FACTOR * request.tol)
    tol = 10.0 ** np.ceil(np.log10(GROWTH * error / RESOLUTION_FACTOR))
    tips = {
        f"raise points to about {enough}": enough > points,
        "leave out points": request.points,
        "leave out grid, so that the nodes can gather at the crest": (
            request.grid == "uniform" and request.fluid == PURE_GRAVITY
        ),
        f"loosen tol to {tol:g}": not request.points and tol * RESOLUTION_FACTOR < RANGES["tol"][1],
    }
    return _those_that_apply(tips)


def _longer_box(wave: CheckedState, needing: State) -> str:
    """A box in which a pulse as fast as `needing` dies out, and the wave's tail still fits."""
    own = wave.state.surface.half_length
    length = GROWTH * own
    if needing.linear.decay:
        length = max(length, shapes.natural_half_length(needing.froude, needing.fluid))
    if not wave.tail.measurable:
        return f"lengthen half_length to about {math.ceil(length)}"
    length = own + half_period(wave) * math.ceil((length - own) / half_period(wave))
    return f"lengthen half_length to about {length:.2f}"


def _shifted_box(state: State, tail_wavenumber: float) -> str:
    """The tail is greatest in boxes half its wavelength apart, and least halfway between those."""
    length = state.surface.half_length + math.pi / (2 * tail_wavenumber)
    return f"lengthen half_length by a quarter of the tail's wavelength, to {length:.2f}"


def _for_solver(request: Request, wave: Wave) -> list[str]:
    """Tips for a solver that the user's own settings may have stopped."""
    checked = checks_of(wave)
    options = json.loads(record_of(wave).provenance["petsc_options"])
    limit = str(options.get("snes_max_it"))
    if "DIVERGED_MAX_IT" in (checked.reason or "") and limit.isdigit():
        return [f"raise -snes_max_it to {MORE_STEPS * max(int(limit), 1)}", "leave it out"]
    if _is_below_rounding(request, checked.reason or ""):
        return [f"loosen tol to {DEFAULT_TOL:g}"]
    if checked.stalled and (chosen := [f"-{name}" for name in options if not only_prints(name)]):
        return [f"leave out PETSc's options {', '.join(chosen)}"]
    return []


def _is_below_rounding(request: Request, reason: str) -> bool:
    """Whether the user's tolerance has refused a residual that the default would accept."""
    residual = RESIDUAL.search(reason)
    return bool(residual and request.tol < DEFAULT_TOL and float(residual[1]) < DEFAULT_TOL)


def _for_start(request: Request, wave: Wave) -> list[str]:
    """Tips for a search that has not led from the user's start to a wave."""
    checked, tips = checks_of(wave), []
    if request.guess and (UNLIKE_GUESS in (checked.reason or "") or not wave.nearest):
        tips.append(_better_guess(request, checked))
    if len(request.humps) > 1 and not wave.nearest:
        tips.append(_wider_humps(request, checked))
    if request.half_length and (wavenumber := checked.state.linear.tail_wavenumber):
        tips += [_shifted_box(checked.state, wavenumber), "leave out half_length"]
    return tips


def _better_guess(request: Request, wave: CheckedState) -> str:
    assert request.guess is not None
    if request.domain.multiple > 1:
        return (
            f"the guess stands for a wave of {request.domain.multiple:g} unequal crests: for the "
            "ordinary wave give one period of it, or leave out guess"
        )
    if request.train or request.guess.state or not wave.state.linear.decay:
        return "leave out guess" + ", for that wave" * bool(wave.nearest)
    own = request.guess.eta[np.abs(request.guess.eta).argmax()]
    expected = request.amplitude or shapes.pulse(np.zeros(1), wave.state.froude, request.fluid)[0]
    if 1 / GROWTH < own / expected < GROWTH:
        return "leave out guess"
    return f"give a guess that reaches about {expected:.2g} depths, not {own:.2g}; or leave it out"


def _wider_humps(request: Request, wave: CheckedState) -> str:
    gap = np.diff(sorted(place for place, _ in request.humps)).min()
    resting = RESTING_GAP.search(wave.reason or "")
    factor = float(resting[1]) / gap if resting else GROWTH
    humps = (f"{factor * at:.4g}" + f":{scale:g}" * (scale != 1) for at, scale in request.humps)
    return f"move the humps farther apart, as with humps = {','.join(humps)}"


def _other_waves(request: Request, wave: Wave) -> list[str]:
    """Tips to ask for a wave that is easier to find."""
    is_pulse = not (request.train or request.guess) and len(request.humps) < 2
    has_tail = is_pulse and checks_of(wave).state.linear.tail_wavenumber
    tips = {
        _toward_nearest(request, wave) if wave.nearest else _gentler(request): True,
        "leave out the tension, which changes little here but the ripples": (
            has_tail and 0 < request.bond < SLIGHT_TENSION
        ),
        "leave out humps, for the ordinary wave": is_pulse and request.central_sign < 0,
    }
    return _those_that_apply(tips)


def _toward_nearest(request: Request, wave: Wave) -> str:
    assert wave.nearest is not None
    name, value = _size(request, wave.nearest)
    asked, reached = request.keywords.get(name), float(value.split()[0])
    if not isinstance(asked, int | float) or math.isclose(asked, reached, rel_tol=1e-6):
        return "ask for that wave, and follow its branch toward this one"
    return f"ask for {name} a little {'below' if reached < asked else 'above'} {value}"


def _gentler(request: Request) -> str:
    """Half the height; or a speed halfway to that at which the pulse fades away."""
    sizes = ("steepness", "height", "amplitude", "froude", "speed")
    if not (name := next((key for key in sizes if key in request.keywords), None)):
        return "solve for a smaller wave, and follow its branch toward this one"
    share = 0.5
    if request.froude:
        share += _fading_speed(request, request.froude) / (2 * request.froude)
    value = share * float(request.keywords[name])
    return f"solve for {name} = {value:.4g}, and follow its branch toward this wave"


def _fading_speed(request: Request, froude: float) -> float:
    fluid = request.fluid
    if request.domain.deep:
        return slowest_wave(fluid, math.inf)[1]
    is_slow = fluid.has_ripples and froude < fluid.long_wave_speed
    return slowest_wave(fluid)[1] if is_slow else fluid.long_wave_speed


def _those_that_apply(tips: Mapping[str, object]) -> list[str]:
    return [tip for tip, applies in tips.items() if applies]
