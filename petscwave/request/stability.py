"""What may be asked about a wave's stability."""

import cmath
from collections.abc import Mapping
from typing import Any

from ..base.errors import InputError
from . import values as rules
from .records import StabilityQuestion

MOST_COUNT = 50
FARTHEST_NEAR = 1e4
FLOQUET_RANGE = (-1e3, 1e3)


def make_question(given: Mapping[str, Any]) -> StabilityQuestion | None:
    """None if stability is not asked for; `floquet`, `near` and `count` each ask for it."""
    floquet, near, count = (given.get(name) for name in ("floquet", "near", "count"))
    is_asked = given.get("stability") is not None and rules.truth("stability", given["stability"])
    if not is_asked and floquet is None and near is None and count is None:
        return None
    floquet = None if floquet is None else _floquet(floquet)
    if near is None and count is None:
        return StabilityQuestion(floquet)
    if near is None:
        raise InputError("count is the number of eigenvalues near a point: give near as well.")
    if floquet == "scan":
        raise InputError("near looks at one Floquet exponent: give floquet as a number, or not.")
    count = 1 if count is None else rules.whole_number("count", count, 1, MOST_COUNT)
    return StabilityQuestion(floquet, _point(near), count)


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
