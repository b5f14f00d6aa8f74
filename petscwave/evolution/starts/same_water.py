"""Whether several waves can be put into the same water."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ...base.errors import InputError
from ...model.theory.dispersion import TRAINS
from ...results.wave import Wave, checks_of, record_of

SAME = 1e-9  # the relative difference up to which two waves are in the same water


def _water_of(wave: Wave, heading: int) -> dict[str, float]:
    """A wave that heads left is a mirror image, and so is its current."""
    units, state = record_of(wave).units, checks_of(wave).state
    depth, shear = state.domain.depth, heading * state.fluid.shear + 0.0
    if units is None:
        return {"depth": depth, "surface tension (bond)": wave.bond, "shear": shear}
    return {
        "depth": depth * units.length,
        "gravity": units.acceleration,
        "density": units.density,
        "surface tension": wave.bond * units.scale("surface_tension"),
        "shear": shear / units.scale("t"),
    }


def require_same_water(waves: Sequence[Wave], headings: Sequence[int]) -> None:
    """Raise InputError unless the waves are verified, and can be added up with these headings."""
    for wave, heading in zip(waves, headings, strict=True):
        if wave.status != "converged":
            reason = wave.summary()["reason"]
            raise InputError(f"{wave.name} is not a verified wave: {reason}. Solve it again.")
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
        for name, value in ours.items():
            if not math.isclose(value, theirs[name], rel_tol=SAME):
                cure = "solve them for the same"
                if name == "shear" and min(headings) < 0:
                    cure = (
                        "heading left mirrors a wave's current too, so solve those that head "
                        "right with the shear S and those that head left with −S"
                    )
                raise InputError(
                    f"the waves differ in {name}, {value:.10g} against {theirs[name]:.10g}, so "
                    f"they cannot be in the same water: {cure}."
                )
