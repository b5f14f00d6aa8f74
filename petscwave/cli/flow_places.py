"""Where and when `petscwave flow` samples a wave: what the flags say, and the defaults."""

import math
from argparse import ArgumentTypeError, Namespace

import numpy as np

from ..io.tables.columns import read_table
from ..io.tables.table import MOST_ROWS, in_depths
from ..numerics.fft import Array
from .arguments import number
from .flow_subjects import Subject

# The default grid has this many points in x.
COLUMNS = 401
# It has this many in y.
ROWS = 61
# A paddle has this many levels by default.
PADDLE_LEVELS = 41


def finite(text: str) -> float:
    if not math.isfinite(value := number(text)):
        raise ArgumentTypeError(f"{text!r} is not a finite number")
    return value


def point(text: str) -> list[float]:
    if text.count(",") != 1:
        raise ArgumentTypeError(f"{text!r} is not X,Y such as 1.3,-0.2")
    return [finite(part) for part in text.split(",")]


def _steps(text: str, whole: str, form: str) -> Array:
    """Even steps from FIRST:LAST:COUNT. A message quotes the `whole` value, and its `form`."""
    numbers = [finite(part) for part in text.split(":")]
    if len(numbers) != 3 or numbers[2] < 1 or numbers[2] % 1:
        raise ArgumentTypeError(f"{whole!r} is not {form}")
    if numbers[2] > MOST_ROWS:
        raise ArgumentTypeError(f"{whole!r} is over the limit of {MOST_ROWS} points")
    return np.linspace(numbers[0], numbers[1], int(numbers[2]))


def grid(text: str) -> list[Array]:
    form = "X0:X1:NX,Y0:Y1:NY such as -10:10:201,-1:0.5:31"
    across, _, up = text.partition(",")
    if "," in up or not up:
        raise ArgumentTypeError(f"{text!r} is not {form}")
    axes = [_steps(axis, text, form) for axis in (across, up)]
    if axes[0].size * axes[1].size > MOST_ROWS:
        raise ArgumentTypeError(f"the grid is over the limit of {MOST_ROWS} points")
    return axes


def paddle(text: str) -> tuple[float, Array | None]:
    x, comma, levels = text.partition(",")
    form = "X or X,Y0:Y1:NY such as 0,-10:1.5:24"
    return finite(x), _steps(levels, text, form) if comma else None


def instants(text: str) -> Array:
    """One time, as an array of no dimensions; or a series of times, as an array of one."""
    form = "T or T0:T1:NT such as 0:8:81"
    return _steps(text, text, form) if ":" in text else np.array(finite(text))


def fitted_grid(subject: Subject, time: float) -> tuple[Array, Array]:
    """x and y of a grid that fills the water up to the surface, or a rectangle if it overhangs."""
    (left, right), overhangs = subject.extent(time), subject.overhangs(time)
    x = np.linspace(left, right, COLUMNS)
    top = np.full_like(x, subject.highest) if overhangs else subject.elevation(x, np.array(time))
    share = np.linspace(0, 1, COLUMNS if overhangs else ROWS)[:, None]
    y = subject.lowest + share * (top - subject.lowest)
    return np.broadcast_to(x, y.shape), y


def _scale(subject: Subject, quantity: str) -> float:
    return subject.units.scale(quantity) if subject.units and subject.si else 1.0


def times_of(arguments: Namespace, subject: Subject) -> Array:
    """In the wave's own unit of time: one time without an axis, or a series."""
    if arguments.time is not None:
        return np.asarray(arguments.time / _scale(subject, "t"))
    if arguments.paddle:
        return subject.paddle_times(arguments.paddle[0] / _scale(subject, "x"))
    return np.array(subject.default_time)


def places_of(arguments: Namespace, subject: Subject, time: float) -> tuple[Array, Array]:
    """In the wave's own unit of length."""
    scale = _scale(subject, "x")
    if arguments.points:
        columns = read_table(arguments.points, [("x", "y")], {2: ("x", "y")}).columns
        length = subject.units.length if subject.units else None
        x, y = (in_depths(columns[name], length, subject.si, arguments.points) for name in "xy")
        return x, y
    if arguments.paddle:
        place, levels = arguments.paddle
        y = np.linspace(subject.lowest, subject.highest, PADDLE_LEVELS)
        y = y if levels is None else levels / scale
        return np.full_like(y, place / scale), y
    if not (arguments.at or arguments.grid):
        return fitted_grid(subject, time)
    x, y = np.array(arguments.at).T if arguments.at else np.meshgrid(*arguments.grid)
    return x / scale, y / scale
