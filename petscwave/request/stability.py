"""What may be asked about a wave's stability."""

import cmath
from collections.abc import Mapping
from typing import Any

from ..base.errors import InputError
from ..model.fluid import Fluid
from . import values as rules
from .records import StabilityQuestion

MOST_COUNT = 50
FARTHEST_NEAR = 1e4
FLOQUET_RANGE = (-1e3, 1e3)
# Of ℓ, besides 0. Below it, growth at the rate ℓ is lost in the errors of the wave.
ACROSS_RANGE = (1e-4, 1e3)
WIDTH_RANGE = (1e-9, 1e9)


def make_question(given: Mapping[str, Any]) -> StabilityQuestion | None:
    """None if stability is not asked for; each of its other keywords asks for it too."""
    names = ("floquet", "near", "count", "across", "width")
    floquet, near, count, across, width = values = [given.get(name) for name in names]
    is_asked = given.get("stability") is not None and rules.truth("stability", given["stability"])
    if not is_asked and all(value is None for value in values):
        return None
    floquet = None if floquet is None else _floquet(floquet)
    across, width = _across_and_width(across, width)
    if near is None and count is None:
        return StabilityQuestion(floquet, across=across, width=width)
    if near is None:
        raise InputError("count is the number of eigenvalues near a point: give near as well.")
    if floquet == "scan":
        raise InputError("near looks at one Floquet exponent: give floquet as a number, or not.")
    if across == "scan":
        raise InputError("near looks at one wavenumber along the crest: give across as a number.")
    count = 1 if count is None else rules.whole_number("count", count, 1, MOST_COUNT)
    return StabilityQuestion(floquet, _point(near), count, across)


def require_possible_across(
    question: StabilityQuestion | None, fluid: Fluid, vary: str | None = None
) -> None:
    """Refuse disturbances that vary along the crest, if the equations for them are not known."""
    fluid.require_classes()
    if not (question and question.across):
        return
    in_plane = "Leave them out for the stability in the wave's plane."
    if fluid.shear or vary == "shear":
        raise InputError(
            "across and width need water without shear: on a sheared current a disturbance that "
            f"varies along the crest has vorticity, which these equations do not hold. {in_plane}"
        )
    if fluid.other_forces:
        raise InputError(
            "across and width need the pressure on a surface that bends both ways, but a force "
            f"gives it only for a curve. {in_plane}"
        )


def _across_and_width(across: Any, width: Any) -> tuple[float | str, float | None]:
    """A width means a scan over the wavenumbers that fit it."""
    if isinstance(across := rules.native(across), str):
        text = across.strip().lower().replace("−", "-")
        try:
            across = text if text == "scan" else float(text)
        except ValueError:
            raise InputError(
                f"across = {across!r} cannot be used: give a wavenumber such as 0.5, or scan."
            ) from None
    if width is not None:
        if across not in (None, "scan"):
            raise InputError(
                "a width sets the wavenumbers along the crest by itself: give across or width."
            )
        return "scan", rules.number("width", width, WIDTH_RANGE)
    if across in (None, "scan"):
        return across or 0.0, None
    if 0 < (across := rules.number("across", across, (0, ACROSS_RANGE[1]))) < ACROSS_RANGE[0]:
        raise InputError(
            f"across = {across:g} is too small: give 0, or {ACROSS_RANGE[0]:g} or more."
        )
    return across + 0.0, None


def _floquet(value: Any) -> float | str:
    if isinstance(value := rules.native(value), str):
        text = value.strip().lower().replace("−", "-")
        if text == "scan":
            return text
        try:
            above, _, below = text.partition("/")
            value = float(above) / float(below or 1)
        except (ValueError, ZeroDivisionError):
            raise InputError(
                f"floquet = {value!r} cannot be used: give a number such as 0.5, or scan."
            ) from None
    return rules.number("floquet", value, FLOQUET_RANGE) + 0.0


def _point(value: Any) -> complex:
    """From a number, text such as "0.01+0.2j" or "0.2i", or a pair [Re, Im]."""
    value = rules.native(value)
    try:
        if isinstance(value, str):
            point = complex("".join(value.split()).lower().replace("−", "-").replace("i", "j"))
        else:
            point = complex(*value) if isinstance(value, list | tuple) and value else complex(value)
    except (TypeError, ValueError, OverflowError):
        point = cmath.nan
    if isinstance(value, bool) or not abs(point) <= FARTHEST_NEAR:
        raise InputError(
            f"near = {value!r} cannot be used: give a complex number such as 0.01+0.2j, "
            f"of size up to {FARTHEST_NEAR:g}."
        )
    return point
