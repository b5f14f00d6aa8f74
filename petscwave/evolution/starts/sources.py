"""From whatever the user gave to the start of a run."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from ...analysis.profile import Profile
from ...base import progress
from ...base.errors import InputError
from ...engine.nonlinear.solver import NonlinearSolver
from ...linear_stability.disturbance import Disturbance, fastest_disturbance
from ...model.theory.dispersion import TRAINS
from ...model.units import Units
from ...refinement.refine import RefiningSolver
from ...request.evolution import TABLE_KEYWORDS, TOLERANCES, WATER_KEYWORDS, EvolutionRequest
from ...results.evolution import Evolution, record_of_run
from ...results.wave import Wave, checks_of, record_of
from ...steady.solitary.deep import in_periodic_box
from . import disturbing, from_waves, measured
from .from_waves import SteadyWave
from .start import Start, from_stored_run, on_its_grid, require_room

Source = Wave | Profile | Evolution
SAME = 1e-9  # the relative difference up to which two waves are in the same water
# Around deep-water pulses the box leaves this many capillary lengths, or e-folds of their
# envelope. Their 1/x² tails then change them by about 1e-4.
DEEP_MARGIN, DEEP_E_FOLDS = 100.0, 25.0
ROUGHNESS_MARGIN = 3
# A mode's height as a share of the wave's, and the share of it that a run may err by.
PERTURBATIONS, MODE_TOL = (1e-10, 0.2), 1e-4


def units_of(sources: Sequence[Source], request: EvolutionRequest) -> Units | None:
    """Those of the run. Raises InputError unless the sources can share one."""
    first = sources[0]
    if len(sources) > 1 and not all(isinstance(source, Wave) for source in sources):
        raise InputError("a measured surface or a stored run starts alone: give only that.")
    if not isinstance(first, Evolution):
        request.refuse(["reverse"], "is for a stored run")
    if isinstance(first, Profile):
        return request.units
    request.refuse(
        [*WATER_KEYWORDS, *TABLE_KEYWORDS], "is for a measured surface, and a wave has its own"
    )
    if isinstance(first, Evolution):
        return record_of_run(first).units
    for wave in sources:
        assert isinstance(wave, Wave)
        if wave.status != "converged":
            reason = wave.summary()["reason"]
            raise InputError(f"{wave.name} is not a verified wave: {reason}. Solve it again.")
        if len(sources) > 1 and wave.kind in TRAINS:
            raise InputError(
                f"{wave.name} is a {wave.kind} wave, which does not die away, so no other can be "
                "put beside it: run it alone."
            )
        _require_same_water(first, wave)
    return record_of(first).units


def _water_of(wave: Wave) -> dict[str, float]:
    units, depth = record_of(wave).units, checks_of(wave).state.domain.depth
    if units is None:
        return {"depth": depth, "surface tension (bond)": wave.bond}
    return {
        "depth": depth * units.length,
        "gravity": units.acceleration,
        "density": units.density,
        "surface tension": wave.bond * units.scale("surface_tension"),
    }


def _require_same_water(first: Wave, other: Wave) -> None:
    ours, theirs = _water_of(first), _water_of(other)
    for name, value in ours.items():
        if ours.keys() != theirs.keys():
            raise InputError(
                "one wave is in SI units and another dimensionless, so they need not have the "
                "same depth: solve them all in one way."
            )
        if not math.isclose(value, theirs[name], rel_tol=SAME):
            raise InputError(
                f"the waves differ in {name}, {value:.10g} against {theirs[name]:.10g}, so they "
                "cannot be in the same water: solve them for the same."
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
        steady[wave] = SteadyWave.of(wave.name, checked.state, checked.c_squared**0.5, request.tol)
    return [steady[wave] for wave in waves]


def _mode_of_train(
    wave: Wave, periods: int | None, heartbeat: Callable[[], None]
) -> tuple[Disturbance, int]:
    """The fastest mode that repeats after a whole number of periods, and that number."""
    fastest = fastest_disturbance(wave, None, heartbeat)
    fractions = list(disturbing.fractions_near(fastest.floquet))
    if periods:
        turns = round(fastest.floquet * periods)
        fractions = [(turns, periods), *[(1, periods)] * (turns == 0 and periods > 1)]
    failure = InputError(
        f"the fastest mode of {wave.name} has floquet = {fastest.floquet:.6g}, and repeats only "
        f"after more than {disturbing.MOST_AUTOMATIC_PERIODS} periods: give periods."
    )
    for turns, count in fractions:
        if turns / count == fastest.floquet:
            return fastest, count
        try:
            return fastest_disturbance(wave, turns / count, heartbeat), count
        except InputError as error:
            if periods:
                failure = InputError(
                    f"{error} Its fastest has floquet = {fastest.floquet:.6g}: give periods that "
                    "make a multiple of this nearly whole."
                )
    raise failure


def _from_waves(
    waves: Sequence[Wave], request: EvolutionRequest, heartbeat: Callable[[], None]
) -> Start:
    first, mode = waves[0], None
    if first.kind in TRAINS:
        request.refuse(["half_length"], f"is fixed by a {first.kind} wave, which takes periods")
    else:
        request.refuse(["periods"], "is for a periodic or generalised wave")
    steady = _steady_waves(waves, request, heartbeat)
    if len(waves) > 1:
        return from_waves.pulses(steady, request)[0]
    if first.kind in TRAINS:
        periods = request.periods
        if request.perturb:
            mode, periods = _mode_of_train(first, periods, heartbeat)
        start, alpha = from_waves.train(steady[0], periods or 1)
    else:
        mode = fastest_disturbance(first, None, heartbeat) if request.perturb else None
        reach = disturbing.reach_of(mode, steady[0].state.surface.half_length) if mode else 0.0
        start, alpha = from_waves.pulses(steady, replace(request, at=(0.0,), headings=(1,)), reach)
    if mode and request.perturb:
        start = disturbing.disturbed(start, alpha, mode, request.perturb)
    if request.headings[0] < 0:
        start = from_waves.turned_left(start)
    return replace(start, surface=start.surface.shifted(request.at[0]))


def _roughness(wave: Wave) -> float:
    """What a loose solve has left at the end of the wave's spectrum or of its box."""
    checked = checks_of(wave)
    surface, is_cut = checked.state.surface, wave.kind not in TRAINS
    return max(
        checked.spectral_decay, is_cut * abs(float(surface.eta[-1])) / surface.largest_elevation
    )


def settled(sources: Sequence[Source], request: EvolutionRequest) -> EvolutionRequest:
    """The request in the sources' units, with a tolerance that fits them.

    By default it is no finer than the waves are exact. A faint mode must stand above it.
    """
    units = units_of(sources, request)
    scaled = request.in_units_of(units)
    if "tol" not in request.given:
        rough = [ROUGHNESS_MARGIN * _roughness(s) for s in sources if isinstance(s, Wave)]
        scaled = replace(scaled, tol=min(max([scaled.tol, *rough]), TOLERANCES[1]))
    if not (scaled.perturb and isinstance(sources[0], Wave)):
        return scaled
    height = checks_of(sources[0]).state.surface.largest_elevation
    share, (least, most) = abs(scaled.perturb) / height, PERTURBATIONS
    if not least <= share <= most:
        unit = height * (units.length if units else 1)
        raise InputError(
            f"perturb = {request.perturb:g} is out of range for this wave: give a height from "
            f"{least * unit:.2g} to {most * unit:.2g}, of either sign."
        )
    return replace(scaled, tol=max(min(scaled.tol, MODE_TOL * share), TOLERANCES[0]))


def set_out(
    sources: Sequence[Source], request: EvolutionRequest, heartbeat: Callable[[], None]
) -> Start:
    """For a `settled` request."""
    first = sources[0]
    if isinstance(first, Evolution):
        start = from_stored_run(first, request)
    elif isinstance(first, Profile):
        start = measured.from_table(first, request)
    else:
        start = _from_waves([s for s in sources if isinstance(s, Wave)], request, heartbeat)
    return on_its_grid(start, request)
