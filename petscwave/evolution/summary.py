"""The numbers that describe a run, in the units of its waves."""

from __future__ import annotations

from typing import Any

from ..analysis.summary import plain
from ..request.evolution import EvolutionRequest
from ..results.evolution import INVARIANTS
from .departure import fitted_slope
from .march import Tally
from .starts.start import Start

# What a trip through the units can do to a value, as a share of it.
UNIT_ROUNDING = 5e-16


def summarise(start: Start, request: EvolutionRequest, tally: Tally, method: str) -> dict[str, Any]:
    units, mode = request.units, start.mode
    length, time = (units.scale("x"), units.scale("t")) if units else (1.0, 1.0)
    growth_rate = fitted_slope(tally.growth_sums) if mode else None
    return plain(
        {
            "name": request.name,
            "status": tally.status,
            "reason": tally.reason,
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
            "ends": start.surface.water.ends,
            "periods": start.periods,
            "half_length": tally.longest_box / 2 * length,
            "points": tally.most_points,
            "spectral_tail": tally.tail,
            "tol": request.tol,
            "frames": tally.frames,
            "gauges": [_tidy(place * length) for place in request.gauges],
            "units": units and {"length": "m", "time": "s"},
            "solver": {
                "ts_type": method,
                "evaluations": tally.evaluations,
                "seconds": tally.seconds,
            },
        }
    )


def _tidy(value: float) -> float:
    """What the user gave, without the rounding of its trip through the waves' units."""
    rounded = float(f"{value:.13g}")
    return rounded if abs(rounded - value) < UNIT_ROUNDING * abs(value) else value
