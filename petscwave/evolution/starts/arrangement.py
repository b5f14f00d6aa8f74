"""A start from steady waves: a train, pulses, a disturbed wave, or pulses between walls."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from ...base import progress
from ...base.errors import InputError
from ...linear_stability.disturbance import Disturbance, fastest_disturbance
from ...model.parameters import BY_NAME
from ...model.theory.dispersion import TRAINS
from ...model.unsteady.ends import WALLS
from ...problem.solver import NonlinearSolver
from ...refinement.refine import RefiningSolver
from ...request.evolution import TOLERANCES, EvolutionRequest
from ...results.wave import Wave, checks_of, record_of
from ...steady.solitary.deep import in_periodic_box
from . import disturbing, from_waves
from .from_waves import SteadyWave
from .start import Start, require_room

# Around deep-water pulses the box leaves at least this many capillary lengths. Their 1/x² tails
# then change them by about 1e-4.
DEEP_MARGIN = 100.0
# It also leaves this many decay lengths of their envelope.
DEEP_E_FOLDS = 25.0
# By default the tolerance of a run is at least this many times the error left in its waves.
ROUGHNESS_MARGIN = 3
# An added mode is at least this high, as a share of the wave's height.
LOWEST_MODE = 1e-10
# It is at most this high.
HIGHEST_MODE = 0.2
# A run may err by this share of the mode's height.
MODE_TOL = 1e-4
# Two waves are in the same water if its properties agree to this share.
SAME = 1e-9


def _water_of(wave: Wave, heading: int) -> dict[str, float]:
    """The properties of a wave's water. A wave that heads left has its current mirrored too."""
    units, state = record_of(wave).units, checks_of(wave).state
    fluid = state.fluid.mirrored() if heading < 0 else state.fluid
    water = {"depth": state.domain.depth * (units.length if units else 1.0)}
    if units:
        water |= {"gravity": units.acceleration, "density": units.density}
    for name, parameter in BY_NAME.items():
        words = parameter.si_name.replace("_", " ")
        if units:
            water[words] = fluid.parameters[name] * units.scale(parameter.si_name)
        else:
            water[words if words == name else f"{words} ({name})"] = fluid.parameters[name]
    return water


def require_same_water(waves: Sequence[Wave], headings: Sequence[int]) -> None:
    """Raise InputError unless the waves are verified, and can be added up with these headings."""
    for wave, heading in zip(waves, headings, strict=True):
        if wave.status != "converged":
            reason = wave.summary()["reason"]
            raise InputError(f"{wave.name} is not a verified wave: {reason}. Solve it again.")
        checks_of(wave).state.fluid.require_classes()
        if len(waves) > 1 and wave.kind in TRAINS:
            raise InputError(
                f"{wave.name} is a {wave.kind} wave, which does not die away, so no other can be "
                "put beside it: run it alone."
            )
        ours, theirs = _water_of(waves[0], headings[0]), _water_of(wave, heading)
        if ours.keys() != theirs.keys():
            raise InputError(
                "one wave is in SI units and another dimensionless, so they need not have the "
                "same depth: solve them all in one way."
            )
        if len({checks_of(one).state.fluid.own_forces for one in (waves[0], wave)}) > 1:
            raise InputError("the waves have different forces: solve them all with the same.")
        for name, value in ours.items():
            if not math.isclose(value, theirs[name], rel_tol=SAME):
                cure = "solve them for the same"
                if name in BY_NAME and BY_NAME[name].has_direction and min(headings) < 0:
                    cure = (
                        "heading left mirrors a wave's current too, so solve those that head "
                        f"right with the {name} S and those that head left with −S"
                    )
                raise InputError(
                    f"the waves differ in {name}, {value:.10g} against {theirs[name]:.10g}, so "
                    f"they cannot be in the same water: {cure}."
                )


def _deep_half_length(waves: Sequence[Wave], request: EvolutionRequest) -> float:
    """A box that holds the pulses throughout the run, as the moving grid sees them."""
    speeds = [sign * wave.froude for wave, sign in zip(waves, request.headings, strict=True)]
    frame = (min(speeds) + max(speeds)) / 2
    ends = [x + (c - frame) * request.until for x, c in zip(request.at, speeds, strict=True)]
    middle = (min(request.at) + max(request.at)) / 2
    decay = min(checks_of(wave).state.linear.decay for wave in waves)
    body = max(abs(place) for wave in waves for place in [0, *wave.summary()["hump_x"]])
    margin = body + max(DEEP_MARGIN, DEEP_E_FOLDS / decay)
    return max(abs(place - middle) for place in (*request.at, *ends)) + margin


def _steady_waves(
    waves: Sequence[Wave], request: EvolutionRequest, heartbeat: Callable[[], None]
) -> list[SteadyWave]:
    """A deep-water pulse is solved again in the box, so that it is steady there."""
    steady: dict[Wave, SteadyWave] = {}
    for wave in dict.fromkeys(waves):
        checked = checks_of(wave)
        if math.isinf(wave.half_length):
            half_length = request.half_length or _deep_half_length(waves, request)
            surface = checked.state.surface
            needed = 2 * half_length * surface.k[surface.bandwidth - 1] / math.pi
            require_room(needed, "hold a shorter box with half_length")
            progress.report(f"fitting {wave.name} into the box")
            with NonlinearSolver(record_of(wave).tol, heartbeat) as nonlinear:
                refiner = RefiningSolver(nonlinear, hold_box=True)
                checked = in_periodic_box(refiner, checked.state, half_length)
            if not checked.converged:
                raise InputError(
                    f"{wave.name} is not steady in a periodic box of this length: "
                    f"{checked.reason}. Give a larger half_length."
                )
        steady[wave] = SteadyWave.of(wave.name, checked.state, checked.speeds, request.tol)
    return [steady[wave] for wave in waves]


def _mode_of_train(
    wave: Wave, periods: int | None, heartbeat: Callable[[], None]
) -> tuple[Disturbance, int]:
    """The fastest mode that repeats after a whole number of periods, and that number."""
    fastest = fastest_disturbance(wave, None, heartbeat)

    def growing(turns: int, count: int) -> list[Disturbance]:
        if turns / count == fastest.floquet:
            return [fastest]
        try:
            return [fastest_disturbance(wave, turns / count, heartbeat)]
        except InputError:
            return []

    if periods:  # the exponents that fit are p/periods: try the nearest on each side
        nearest = {math.floor(fastest.floquet * periods), math.ceil(fastest.floquet * periods)}
        if modes := [mode for turns in sorted(nearest) for mode in growing(turns, periods)]:
            return max(modes, key=lambda mode: mode.eigenvalue.real), periods
        raise InputError(
            f"{wave.name} has no growing mode that repeats after {periods} periods. Its fastest "
            f"has floquet = {fastest.floquet:.6g}: give periods that make a multiple of this "
            "nearly whole."
        )
    for turns, count in disturbing.fractions_near(fastest.floquet):
        for mode in growing(turns, count):
            return mode, count
    raise InputError(
        f"the fastest mode of {wave.name} has floquet = {fastest.floquet:.6g}, and repeats only "
        f"after more than {disturbing.MOST_AUTOMATIC_PERIODS} periods: give periods."
    )


def _require_fit_for_walls(waves: Sequence[Wave], request: EvolutionRequest) -> None:
    """Raise InputError unless these waves can be put between walls."""
    if waves[0].kind in TRAINS:
        raise InputError(
            f"{waves[0].name} is a {waves[0].kind} wave, which has no end and would pass "
            "through the walls: give a solitary wave, or a table of the surface in the basin."
        )
    request.refuse(["perturb"], "needs a wave that travels unchanged, as none does between walls")
    state = checks_of(waves[0]).state
    if state.fluid.shear:
        raise InputError(
            "a sheared current would run through the walls: solve the wave without shear, or "
            "leave out ends."
        )
    if state.domain.deep:
        raise InputError(
            "a wall must stand on a bed, and this wave is in deep water: solve it at a finite "
            "depth, or let two of them meet head on."
        )
    if not request.half_length:
        raise InputError("walls stand at ±half_length: give that too, as in --half-length 30.")


def _between_walls(waves: Sequence[SteadyWave], request: EvolutionRequest) -> Start:
    """The waves between walls at ±`half_length`, and their mirror images in the right-hand one."""
    wall, unit = request.half_length or 0.0, request.units.length if request.units else 1.0
    for wave, place, sign in zip(waves, request.at, request.headings, strict=True):
        behind, ahead = wave.reach(sign)
        if (needed := max(place + ahead, -place - behind)) > wall:
            raise InputError(
                f"the wave at {unit * place:g} is not clear of the walls at ±{unit * wall:g}: move "
                f"it, or give a half_length above {unit * needed * 1.01:.3g}."
            )
    with_images = replace(
        request,
        at=(*request.at, *(2 * wall - place for place in request.at)),
        headings=(*request.headings, *(-sign for sign in request.headings)),
        half_length=2 * wall,
    )
    surface = from_waves.pulses([*waves, *waves], with_images)[0].surface.centred()[0]
    water = replace(surface.water, ends=WALLS)
    return Start(replace(surface, water=water, origin=-wall, length=4 * wall))


def start_of(
    waves: Sequence[Wave], request: EvolutionRequest, heartbeat: Callable[[], None]
) -> Start:
    """The waves as the request places them, with their mode or between their walls."""
    wave, periods, mode = waves[0], request.periods, None
    if wave.kind not in TRAINS:
        request.refuse(["periods"], "is for a periodic or generalised wave")
    if request.ends == WALLS.name:
        _require_fit_for_walls(waves, request)
        return _between_walls(_steady_waves(waves, request, heartbeat), request)
    if wave.kind in TRAINS:
        request.refuse(["half_length"], f"is fixed by a {wave.kind} wave, which takes periods")
    steady = _steady_waves(waves, request, heartbeat)
    if len(waves) > 1:
        return from_waves.pulses(steady, request)[0]
    # A single wave is set up heading right from x = 0, and then turned and moved.
    if wave.kind in TRAINS:
        if request.perturb:
            mode, periods = _mode_of_train(wave, periods, heartbeat)
        start, alpha = from_waves.train(steady[0], periods or 1)
    else:
        mode = fastest_disturbance(wave, None, heartbeat) if request.perturb else None
        reach = disturbing.reach_of(mode, steady[0].state.surface.half_length) if mode else 0.0
        start, alpha = from_waves.pulses(steady, replace(request, at=(0.0,), headings=(1,)), reach)
    if mode and request.perturb:
        start = disturbing.disturbed(start, alpha, mode, request.perturb)
    if request.headings[0] < 0:
        start = from_waves.turned_left(start)
    return replace(start, surface=start.surface.shifted(request.at[0]))


def _roughness(wave: Wave) -> float:
    """The error of a loosely solved wave: what is left in its top modes or at its edge."""
    checked = checks_of(wave)
    surface = checked.state.surface
    at_edge = 0.0 if wave.kind in TRAINS else abs(float(surface.eta[-1]))
    return max(checked.spectral_decay, at_edge / surface.largest_elevation)


def tolerance_for(waves: Sequence[Wave], request: EvolutionRequest) -> float:
    """The run's tolerance, for a request in the waves' units.

    By default it is no finer than the error in the waves. It is always well below the height of a
    mode that is added.
    """
    tol = request.tol
    if "tol" not in request.given:
        tol = min(max(tol, *(ROUGHNESS_MARGIN * _roughness(w) for w in waves)), TOLERANCES[1])
    if not request.perturb:
        return tol
    height = checks_of(waves[0]).state.surface.largest_elevation
    share = abs(request.perturb) / height
    if not LOWEST_MODE <= share <= HIGHEST_MODE:
        unit = request.units.length if request.units else 1
        lowest, highest = LOWEST_MODE * height * unit, HIGHEST_MODE * height * unit
        raise InputError(
            f"perturb = {request.perturb * unit:g} is out of range for this wave: give a height "
            f"from {lowest:.2g} to {highest:.2g}, of either sign."
        )
    return max(min(tol, MODE_TOL * share), TOLERANCES[0])
