"""The numbers that describe a run, in the units of its waves."""

from __future__ import annotations

import math
from typing import Any

from ..analysis.summary import plain
from ..engine.time_steps import TimeStepper
from ..model.parameters import IN_EITHER_UNITS
from ..request.evolution import MOST_FRAMES, EvolutionRequest
from ..results.evolution import INVARIANTS
from .departure import fitted_slope
from .integrator import even_share
from .march import Tally
from .starts.start import Start

# The relative rounding of a value that is scaled to the waves' units and back.
UNIT_ROUNDING = 5e-16
# The place of a wall is given to so many decimals, which hides the rounding of the table.
WALL_DIGITS = 11


def _fixed_step_warning(asked: float, request: EvolutionRequest) -> str | None:
    """Steps end on every frame, so they are shortened until they divide the time between two."""
    between = request.until / request.frames
    taken = even_share(between, asked)
    unit = request.units.scale("t") if request.units else None
    in_seconds = f" -ts_dt is in the waves' own unit of time, {unit:.6g} s." if unit else ""
    if math.isclose(taken, asked, rel_tol=1e-6):
        return f"the steps were {taken * unit:.6g} s long.{in_seconds}" if unit else None
    whole = min(max(1, round(request.until / asked)), MOST_FRAMES)
    return (
        f"the steps were {taken:.6g} long and not -ts_dt = {asked:g}, as they must end on each of "
        f"the {request.frames} frames. Make until/frames a multiple of the step: for example "
        f"until = {whole * asked * (unit or 1):.10g} and frames = {whole}.{in_seconds}"
    )


def _warnings(request: EvolutionRequest, tally: Tally, stepper: TimeStepper) -> list[str]:
    found = [stepper.method.caution(request.tol, tally.steps)]
    if stepper.first_step and not stepper.method.adapts:
        found.append(_fixed_step_warning(min(stepper.first_step, stepper.longest_step), request))
    return [warning for warning in found if warning]


def _walls(start: Start, tally: Tally, length: float, time: float, force: float) -> dict[str, Any]:
    """For each wall: its place, and the greatest force on it with its time, in these units."""
    left, period = start.surface.origin, start.surface.length
    return {
        "x": [round(x * length, WALL_DIGITS) + 0.0 for x in (left, left + period / 2)],
        "force_max": [greatest * force for greatest, _ in tally.greatest_forces],
        "force_max_time": [moment * time for _, moment in tally.greatest_forces],
    }


def summarise(
    start: Start, request: EvolutionRequest, tally: Tally, stepper: TimeStepper
) -> dict[str, Any]:
    """The summary of a run that has ended. docs/evolution.md explains each key."""
    units, mode, water = request.units, start.mode, start.surface.water
    length, time, force = (units.scale(name) if units else 1.0 for name in ("x", "t", "force"))
    growth_rate = fitted_slope(tally.growth_sums) if mode else None
    return plain(
        {
            "name": request.name,
            "status": tally.status,
            "reason": tally.reason,
            "warnings": [*start.warnings, *_warnings(request, tally, stepper)],
            "note": start.note,
            "time": _tidy(tally.time * time),
            "until": _tidy(request.until * time),
            "steps": tally.steps,
            "eta_max": tally.highest[0] * length,
            "eta_max_time": tally.highest[1] * time,
            "eta_min": tally.lowest[0] * length,
            "eta_min_time": tally.lowest[1] * time,
            "drift": dict(zip(INVARIANTS, tally.drift, strict=True)),
            "shape_error": tally.shape_error * length if start.is_one_wave else None,
            "growth_rate": growth_rate and growth_rate / time,
            "mode": mode
            and {
                "growth_rate": mode.eigenvalue.real / time,
                "frequency": abs(mode.eigenvalue.imag) / time,
                "floquet": mode.floquet,
            },
            "smoothing": start.smoothing and start.smoothing * length,
            "ends": water.ends.name,
            "walls": _walls(start, tally, length, time, force) if water.ends.walls else None,
            **{
                name: water.fluid.parameters[name] * (units.scale(name) if units else 1.0)
                for name in IN_EITHER_UNITS
            },
            "forces": water.fluid.own_parameters,
            "periods": start.periods,
            "half_length": water.ends.water_length(tally.longest_box) / 2 * length,
            "points": tally.most_points,
            "spectral_tail": tally.tail,
            "tol": request.tol,
            "frames": tally.frames,
            "gauges": [_tidy(place * length) for place in request.gauges],
            "units": units and {"length": "m", "time": "s"},
            "solver": {
                "ts_type": stepper.method.name,
                "steps_at_rest": tally.steps_at_rest,
                "evaluations": tally.evaluations,
                "seconds": tally.seconds,
            },
        }
    )


def _tidy(value: float) -> float:
    """The number that the user gave, without the rounding of scaling it there and back."""
    rounded = float(f"{value:.13g}")
    return rounded if abs(rounded - value) < UNIT_ROUNDING * abs(value) else value
