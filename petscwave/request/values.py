"""Single values as users give them, checked before any work begins."""

from __future__ import annotations

import math
import re
import sys
from collections.abc import Iterable, Mapping
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from ..base.errors import InputError, suggest
from .limits import (
    FARTHEST_HUMP,
    FEWEST_POINTS,
    GREATEST_HUMP_SCALE,
    LONGEST_NAME,
    MOST_HUMPS,
    MOST_POINTS,
    RANGES,
)
from .records import Hump

_INFINITY = re.compile(r"\s*\+?(inf|infinity|∞)\s*", re.I)


def native(value: Any) -> Any:
    """A NumPy scalar, 0-d array, Fraction or Decimal as Python's own bool, int, float or str."""
    if isinstance(value, np.ndarray | np.generic):
        # Leave these to be refused: `item` would turn a time into nanoseconds, and drop a mask.
        if value.ndim or value.dtype.kind in "mM" or np.ma.is_masked(value):
            return value
        value = float(value.item()) if value.dtype.kind == "f" else value.item()
    if isinstance(value, Real | Decimal) and not isinstance(value, int):
        try:
            return float(value)
        except OverflowError:
            return -math.inf if value < 0 else math.inf
        except ValueError:  # a signalling NaN
            return math.nan
    return value


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def truth(name: str, value: Any) -> bool:
    if not isinstance(value := native(value), bool):
        raise InputError(f"{name} must be true or false, not {value!r}.")
    return value


def number(name: str, value: Any, bounds: tuple[float, float] | None = None) -> float:
    """The value as a float within its bounds. Infinity, or "inf", counts only if they reach it."""
    low, high = bounds or RANGES[name]
    value = native(value)
    if high == math.inf and isinstance(value, str) and _INFINITY.fullmatch(value):
        return math.inf
    if not _is_number(value):
        raise InputError(f"{name} must be a number, not {value!r}.")
    if isinstance(value, int) and abs(value) > sys.float_info.max:
        value = math.inf if value > 0 else -math.inf
    if not low <= value <= high:
        raise InputError(
            f"{name} = {value} is out of range: give a number from {low:g} to {high:g}."
        )
    return float(value)


def items_of(value: Any) -> list[Any]:
    """Of a list, or of a text with commas or spaces; any other value is one item."""
    value = native(value)
    if isinstance(value, str):
        return re.split(r"\s*,\s*|\s+", value.strip())
    is_list = isinstance(value, Iterable) and not isinstance(value, Mapping | bytes)
    return list(value) if is_list else [value]


def listed_numbers(
    name: str, value: Any, bounds: tuple[float, float], what: str, example: str
) -> tuple[float, ...]:
    """`what` says what each number is, and with the `example` goes into the message of a fault."""
    numbers = []
    for item in items_of(value):
        try:
            item = float(item.replace("−", "-")) if isinstance(item, str) else item
        except ValueError:
            raise InputError(
                f"{name}: {item!r} is not {what}. Write numbers, as in {example}."
            ) from None
        numbers.append(number(name, item, bounds))
    return tuple(numbers)


def one_of(name: str, value: Any, choices: tuple[str, ...]) -> str:
    word = value.lower() if isinstance(value := native(value), str) else value
    if not isinstance(word, str) or word not in choices:
        raise InputError(f"{name} = {value!r} is unknown. {suggest(str(value), choices)}")
    return word


def optional(name: str, value: Any) -> float | None:
    return None if value is None else number(name, value)


def whole_number(name: str, value: Any, low: int, high: int) -> int:
    value = native(value)
    if not _is_number(value) or value % 1 != 0:
        raise InputError(f"{name} must be a whole number, not {value!r}.")
    if not low <= value <= high:
        raise InputError(f"{name} = {value} is out of range: give a number from {low} to {high}.")
    return int(value)


def checked_points(points: Any) -> int | None:
    if points is None:
        return None
    points = whole_number("points", points, FEWEST_POINTS, MOST_POINTS)
    if points % 2:
        raise InputError(f"points = {points} is odd: give an even number, such as {points + 1}.")
    return points


def checked_name(name: Any) -> str:
    name = native(name)
    is_text = isinstance(name, str) and not re.search("[\0-\x1f\x7f-\x9f\ud800-\udfff]", name)
    if not is_text or not name.strip() or len(name) > LONGEST_NAME:
        raise InputError(f"name = {name!r} cannot be used: give 1 to 200 printable characters.")
    return name


def checked_options(options: Any) -> dict[str, str | None]:
    """PETSc's options as its database wants them: lower case, no dash, and text or None."""
    return {name.lower(): value for name, value in spelled_options(options).items()}


def spelled_options(options: Any) -> dict[str, str | None]:
    """The same, with each name in the case in which it was given."""
    if options is None:
        return {}
    if not isinstance(options, Mapping):
        raise InputError('petsc_options must be a mapping, such as {"snes_type": "newtontr"}.')
    checked = {}
    for name, value in options.items():
        value = native(value)
        is_name = isinstance(name, str) and re.fullmatch(r"-?[A-Za-z][\w:.-]{0,200}", name, re.A)
        if not is_name or isinstance(value, Mapping | list) or "\0" in str(value):
            raise InputError(f"petsc_options: {name!r} = {value!r} is not a PETSc option.")
        text = str(value).lower() if isinstance(value, bool) else str(value)
        is_switch = value is None or value is True or not text
        checked[name.lstrip("-")] = None if is_switch else text
    return checked


def only_prints(option: str) -> bool:
    """Whether an option of PETSc's changes no result, and so may differ when work is resumed."""
    return bool(re.search(r"monitor|view|reason|^(info|help|log_|options_)", option))


def parse_humps(humps: Any) -> tuple[Hump, ...]:
    """From "P[:S],…", or a sequence of positions, "P:S" words or (position, scale) pairs."""
    if humps is None:
        return ()
    humps = native(humps)
    items = humps.split(",") if isinstance(humps, str) else humps
    parsed = []
    for item in map(native, items if isinstance(items, Iterable) else [items]):
        parts = item.split(":") if isinstance(item, str) else item
        try:
            given = list(parts) if isinstance(parts, Iterable) else [parts]
            position, scale = map(float, given if len(given) != 1 else [*given, 1])
            usable = not any(isinstance(native(part), bool) for part in given)
        except (TypeError, ValueError, OverflowError):
            usable = False
        if not (
            usable and abs(position) <= FARTHEST_HUMP and 0 < abs(scale) <= GREATEST_HUMP_SCALE
        ):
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
