"""Where and when `petscwave flow` samples a wave: what the flags say, and the defaults."""

import math
from argparse import ArgumentTypeError, Namespace

import numpy as np

from ..base.errors import InputError
from ..io.pictures.wave import extent
from ..io.tables.columns import read_table
from ..io.tables.table import MOST_ROWS, in_depths
from ..numerics.fft import Array
from ..results.wave import Wave, checks_of, flow_of, record_of
from . import arguments as flags

COLUMNS, ROWS = 401, 61
PADDLE_LEVELS, PADDLE_INSTANTS = 41, 129
# Over deep water the defaults go down this share of the width shown: half a wavelength.
DEEPEST = 1 / 3


def finite(text: str) -> float:
    if not math.isfinite(value := flags.number(text)):
        raise ArgumentTypeError(f"{text!r} is not a finite number")
    return value


def point(text: str) -> list[float]:
    if text.count(",") != 1:
        raise ArgumentTypeError(f"{text!r} is not X,Y such as 1.3,-0.2")
    return [finite(part) for part in text.split(",")]


def _steps(text: str, whole: str, form: str) -> Array:
    """FIRST:LAST:COUNT, as a part of the `whole` value."""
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
    """One time has no axis, and a series has one."""
    return (
        _steps(text, text, "T or T0:T1:NT such as 0:8:81")
        if ":" in text
        else np.array(finite(text))
    )


def _lowest(wave: Wave) -> float:
    """The bed, unless the motion has died out far above it."""
    domain, (left, right) = checks_of(wave).state.domain, extent(wave)
    return -min(
        domain.depth, math.inf if domain.boxed else DEEPEST * (right - left) - wave.eta.min()
    )


def fitted_grid(wave: Wave, time: float, frame: str) -> tuple[Array, Array]:
    """Up to the surface; where that overhangs, to the level of the highest point."""
    flow, lowest = flow_of(wave), _lowest(wave)
    x = np.linspace(*extent(wave), COLUMNS) + flow.frame_speed(frame) * time
    top = (
        np.full_like(x, wave.eta.max()) if flow.overhangs else wave.elevation(x, time, frame=frame)
    )
    y = lowest + np.linspace(0, 1, COLUMNS if flow.overhangs else ROWS)[:, None] * (top - lowest)
    return np.broadcast_to(x, y.shape), y


def _scale(arguments: Namespace, wave: Wave, quantity: str) -> float:
    units = record_of(wave).units
    return units.scale(quantity) if units and arguments.si else 1.0


def times_of(arguments: Namespace, wave: Wave) -> Array:
    """At a paddle the default is one period, or the time that a pulse takes to pass it."""
    if arguments.time is not None:
        return np.asarray(arguments.time / _scale(arguments, wave, "t"))
    if not arguments.paddle:
        return np.array(0.0)
    surface, speed = checks_of(wave).state.surface, flow_of(wave).frame_speed(arguments.frame)
    if not speed:
        raise InputError("in the wave's frame nothing passes a paddle: leave out --frame.")
    if surface.domain.periodic:
        return np.linspace(0, surface.length_in_x / speed, PADDLE_INSTANTS)
    x, (left, right) = arguments.paddle[0] / _scale(arguments, wave, "x"), extent(wave)
    return np.linspace(x - right, x - left, PADDLE_INSTANTS) / speed


def places_of(arguments: Namespace, wave: Wave, time: float) -> tuple[Array, Array]:
    """In the wave's own unit of length."""
    units, scale = record_of(wave).units, _scale(arguments, wave, "x")
    if arguments.points:
        columns = read_table(arguments.points, [("x", "y")], {2: ("x", "y")}).columns
        length = units.length if units else None
        x, y = (in_depths(columns[name], length, arguments.si, arguments.points) for name in "xy")
        return x, y
    if arguments.paddle:
        place, levels = arguments.paddle
        y = np.linspace(_lowest(wave), wave.eta.max(), PADDLE_LEVELS)
        y = y if levels is None else levels / scale
        return np.full_like(y, place / scale), y
    if not (arguments.at or arguments.grid):
        return fitted_grid(wave, time, arguments.frame)
    x, y = np.array(arguments.at).T if arguments.at else np.meshgrid(*arguments.grid)
    return x / scale, y / scale
