"""Which start a list of steady waves asks for: a train, pulses, a disturbed wave or walls."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from ...base import progress
from ...base.errors import InputError
from ...engine.nonlinear.solver import NonlinearSolver
from ...linear_stability.disturbance import Disturbance, fastest_disturbance
from ...model.theory.dispersion import TRAINS
from ...model.unsteady.ends import WALLS
from ...numerics.fft import Array
from ...refinement.refine import RefiningSolver
from ...request.evolution import TOLERANCES, EvolutionRequest
from ...results.wave import Wave, checks_of, record_of
from ...steady.solitary.deep import in_periodic_box
from . import disturbing, from_waves
from .between_walls import between_walls, require_fit_for_walls
from .from_waves import SteadyWave
from .start import Start, require_room

# Around deep-water pulses the box leaves this many capillary lengths, or e-folds of their
# envelope. Their 1/x² tails then change them by about 1e-4.
DEEP_MARGIN, DEEP_E_FOLDS = 100.0, 25.0
# By default the tolerance of a run is at least this many times the error left in its waves.
ROUGHNESS_MARGIN = 3
# The range of a mode's height, as a share of the wave's; and the share of the mode's height by
# which a run may err.
PERTURBATIONS, MODE_TOL = (1e-10, 0.2), 1e-4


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


def _from_train(
    wave: Wave, request: EvolutionRequest, heartbeat: Callable[[], None]
) -> tuple[Start, Array, Disturbance | None]:
    """Heading right from x = 0; α at its nodes; and the mode that is to disturb it."""
    request.refuse(["half_length"], f"is fixed by a {wave.kind} wave, which takes periods")
    (steady,), mode, periods = _steady_waves([wave], request, heartbeat), None, request.periods
    if request.perturb:
        mode, periods = _mode_of_train(wave, periods, heartbeat)
    return *from_waves.train(steady, periods or 1), mode


def _from_pulse(
    wave: Wave, request: EvolutionRequest, heartbeat: Callable[[], None]
) -> tuple[Start, Array, Disturbance | None]:
    """The same for a wave that dies away."""
    steady = _steady_waves([wave], request, heartbeat)
    mode = fastest_disturbance(wave, None, heartbeat) if request.perturb else None
    reach = disturbing.reach_of(mode, steady[0].state.surface.half_length) if mode else 0.0
    return *from_waves.pulses(steady, replace(request, at=(0.0,), headings=(1,)), reach), mode


def start_of(
    waves: Sequence[Wave], request: EvolutionRequest, heartbeat: Callable[[], None]
) -> Start:
    """The waves as the request places them, with their mode or between their walls."""
    is_train = waves[0].kind in TRAINS
    if not is_train:
        request.refuse(["periods"], "is for a periodic or generalised wave")
    if request.ends == WALLS.name:
        if is_train:
            raise InputError(
                f"{waves[0].name} is a {waves[0].kind} wave, which has no end and would pass "
                "through the walls: give a solitary wave, or a table of the surface in the basin."
            )
        require_fit_for_walls(waves, request)
        return between_walls(_steady_waves(waves, request, heartbeat), request)
    if len(waves) > 1:
        return from_waves.pulses(_steady_waves(waves, request, heartbeat), request)[0]
    start, alpha, mode = (_from_train if is_train else _from_pulse)(waves[0], request, heartbeat)
    if mode and request.perturb:
        start = disturbing.disturbed(start, alpha, mode, request.perturb)
    if request.headings[0] < 0:
        start = from_waves.turned_left(start)
    return replace(start, surface=start.surface.shifted(request.at[0]))


def _roughness(wave: Wave) -> float:
    """The error of a loosely solved wave: what is left in its top modes or at its edge."""
    checked = checks_of(wave)
    surface, is_cut = checked.state.surface, wave.kind not in TRAINS
    return max(
        checked.spectral_decay, is_cut * abs(float(surface.eta[-1])) / surface.largest_elevation
    )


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
    share, (least, most) = abs(request.perturb) / height, PERTURBATIONS
    if not least <= share <= most:
        unit = request.units.length if request.units else 1
        lowest, highest = least * height * unit, most * height * unit
        raise InputError(
            f"perturb = {request.perturb * unit:g} is out of range for this wave: give a height "
            f"from {lowest:.2g} to {highest:.2g}, of either sign."
        )
    return max(min(tol, MODE_TOL * share), TOLERANCES[0])
