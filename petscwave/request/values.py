"""Single values as users give them, checked before any work begins."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

from ..base.errors import InputError
from .limits import MOST_HUMPS, MOST_POINTS, RANGES
from .records import Hump


def number(name: str, value: Any, bounds: tuple[float, float] | None = None) -> float:
    low, high = bounds or RANGES[name]
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{name} must be a number, not {value!r}.")
    if not low <= value <= high:  # type: ignore[operator]
        raise InputError(
            f"{name} = {value} is out of range: give a number from {low:g} to {high:g}."
        )
    return float(value)


def optional(name: str, value: Any) -> float | None:
    return None if value is None else number(name, value)


def whole_number(name: str, value: Any, low: int, high: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Real) or value % 1 != 0:
        raise InputError(f"{name} must be a whole number, not {value!r}.")
    if not low <= value <= high:  # type: ignore[operator]
        raise InputError(f"{name} = {value} is out of range: give a number from {low} to {high}.")
    return int(float(value))


def checked_points(points: Any) -> int | None:
    if points is None:
        return None
    points = whole_number("points", points, 8, MOST_POINTS)
    if points % 2:
        raise InputError(f"points = {points} is odd: give an even number, such as {points + 1}.")
    return points


def checked_name(name: Any) -> str:
    is_text = isinstance(name, str) and not re.search("[\0-\x1f\x7f-\x9f\ud800-\udfff]", name)
    if not is_text or not name.strip() or len(name) > 200:
        raise InputError(f"name = {name!r} cannot be used: give 1 to 200 printable characters.")
    return name


def checked_options(options: Any) -> dict[str, str | None]:
    """PETSc's options as its database wants them: no dash, and text or None for a value."""
    if options is None:
        return {}
    if not isinstance(options, Mapping):
        raise InputError('petsc_options must be a mapping, such as {"snes_type": "newtontr"}.')
    checked = {}
    for name, value in options.items():
        if not re.fullmatch(r"-?[A-Za-z][\w:.-]*", str(name)) or isinstance(value, Mapping | list):
            raise InputError(f"petsc_options: {name!r} = {value!r} is not a PETSc option.")
        text = str(value).lower() if isinstance(value, bool) else str(value)
        checked[name.lstrip("-")] = None if value is None or value is True or not text else text
    return checked


def parse_humps(humps: Any) -> tuple[Hump, ...]:
    """From "P[:S],…", or a sequence of positions, "P:S" words or (position, scale) pairs."""
    if humps is None:
        return ()
    items = humps.split(",") if isinstance(humps, str) else humps
    parsed = []
    for item in items if isinstance(items, Iterable) else [items]:
        parts = item.split(":") if isinstance(item, str) else item
        try:
            given = list(parts) if isinstance(parts, Iterable) else [parts]
            position, scale = map(float, given if len(given) != 1 else [*given, 1])
            usable = not any(isinstance(part, bool) for part in given)
        except (TypeError, ValueError):
            usable = False
        if not (usable and abs(position) <= 1e4 and 0 < abs(scale) <= 10):
            raise InputError(
                f"humps: {item!r} is not a hump. Write POSITION or POSITION:SCALE, as in "
                "-6,0:0.6,6, with |POSITION| up to 10000 and |SCALE| above 0 and up to 10."
            )
        parsed.append((position, scale))
    if not 0 < len(parsed) <= MOST_HUMPS:
        raise InputError(f"humps lists {len(parsed)} humps: give from 1 to {MOST_HUMPS}.")
    if len({position for position, _ in parsed}) < len(parsed):
        raise InputError("humps names one position twice: give each hump its own.")
    return tuple(sorted(parsed))
