"""Velocity, pressure, acceleration, potential and stream function under a wave.

  petscwave flow wave.h5 --at 0,-0.5 --at 1.3,-0.2
  petscwave flow wave.h5 --grid -10:10:201,-1:0.5:31 -o flow.vtk --plot flow.png

Without points, the grid fills the fluid under the pulse. Above the surface the values are NaN.
"""

import math
from argparse import ArgumentTypeError, Namespace
from typing import Any

import numpy as np

from ..analysis.flow import FRAMES
from ..analysis.summary import plain
from ..base.errors import InputError
from ..io import store
from ..io.export import FLOW_SUFFIXES, with_si, write_flow
from ..io.figures import save_picture
from ..io.files import suffix_of
from ..io.flow_picture import flow_picture
from ..io.tables import MOST_ROWS, in_depths, read_table
from ..io.wave_picture import extent
from ..model.fft import Array
from ..results.wave import Wave, flow_of, record_of
from . import arguments as flags
from .console import Console
from .outputs import check_outputs
from .report import cell, refuse_unverified, table


def finite(text: str) -> float:
    if not math.isfinite(value := flags.number(text)):
        raise ArgumentTypeError(f"{text!r} is not a finite number")
    return value


def point(text: str) -> list[float]:
    if text.count(",") != 1:
        raise ArgumentTypeError(f"{text!r} is not X,Y such as 1.3,-0.2")
    return [finite(part) for part in text.split(",")]


def grid(text: str) -> list[Array]:
    axes = [[finite(part) for part in axis.split(":")] for axis in text.split(",")]
    if [len(axis) for axis in axes] != [3, 3] or any(n < 1 or n % 1 for *_, n in axes):
        raise ArgumentTypeError(f"{text!r} is not X0:X1:NX,Y0:Y1:NY such as -10:10:201,-1:0.5:31")
    if axes[0][2] * axes[1][2] > MOST_ROWS:
        raise ArgumentTypeError(f"the grid is over the limit of {MOST_ROWS} points")
    return [np.linspace(low, high, int(count)) for low, high, count in axes]


def add_arguments(parser: flags.Parser) -> None:
    flags.add_file_argument(parser)
    where = parser.add_mutually_exclusive_group()
    where.add_argument(
        "--at", type=point, action="append", metavar="X,Y", help="a point; may repeat"
    )
    where.add_argument("--points", metavar="TABLE", help="a file of points, with columns x,y")
    where.add_argument("--grid", type=grid, metavar="X0:X1:NX,Y0:Y1:NY", help="a grid of points")
    parser.add_argument("--time", type=finite, default=0.0, metavar="T", help="the time (0)")
    parser.add_argument(
        "--frame",
        choices=FRAMES,
        default="lab",
        help="lab: the wave passes to the right (the default); wave: the flow is steady; "
        "tail: no mean current under the tail",
    )
    parser.add_argument("--si", action="store_true", help="the points and time are in m and s")
    flags.add_output_flags(parser, "a .csv or .vtk to write")
    flags.add_plot_flag(parser)
    flags.add_json_flag(parser)


def _fitted_grid(wave: Wave, time: float, frame: str) -> tuple[Array, Array]:
    """From the bed to the surface; where that overhangs, to the level of the highest point."""
    x = np.linspace(*extent(wave), 401) + flow_of(wave).frame_speed(frame) * time
    top = wave.elevation(x, time, frame=frame)
    if np.isnan(top).any() or np.any(np.diff(wave.x) <= 0):
        top = np.full_like(x, wave.eta.max())
    y = -1 + np.linspace(0, 1, 61)[:, None] * (1 + top)
    return np.broadcast_to(x, y.shape), y


def _places(arguments: Namespace, wave: Wave, time: float) -> tuple[Array, Array]:
    """The points that were asked for, in depths."""
    units = record_of(wave).units
    depth = units.length if units else None
    if arguments.points:
        columns = read_table(arguments.points, [("x", "y")], {2: ("x", "y")})[0]
        x, y = (in_depths(columns[name], depth, arguments.si, arguments.points) for name in "xy")
        return x, y
    if not (arguments.at or arguments.grid):
        return _fitted_grid(wave, time, arguments.frame)
    x, y = np.array(arguments.at).T if arguments.at else np.meshgrid(*arguments.grid)
    return (x / depth, y / depth) if arguments.si else (x, y)


def main(arguments: Namespace, console: Console) -> int:
    if not any((arguments.at, arguments.points, arguments.grid, arguments.output, arguments.plot)):
        raise InputError("say where or what: give --at X,Y, --points, --grid, -o or --plot.")
    if arguments.output is not None:
        suffix_of(arguments.output, FLOW_SUFFIXES)
    check_outputs(arguments, arguments.file, *filter(None, [arguments.points]))
    wave = store.read(arguments.file, arguments.wave).only(arguments.file)
    if status := refuse_unverified(wave):
        return status
    units, frame = record_of(wave).units, arguments.frame
    if arguments.si and units is None:
        raise InputError(f"{wave.name} has no SI units: leave out --si, or solve with --depth.")
    time = arguments.time / (units.scale("t") if units and arguments.si else 1)

    def fields_at(x: Array, y: Array) -> dict[str, Any]:
        return {"x": x, "y": y, **wave.flow(x, y, time, frame=frame)}

    fields = fields_at(*_places(arguments, wave, time))
    if arguments.output:
        write_flow(arguments.output, fields, units, arguments.si, arguments.force)
    if arguments.plot:
        is_mesh = fields["x"].ndim == 2 and min(fields["x"].shape) > 1
        drawn = fields if is_mesh else fields_at(*_fitted_grid(wave, time, frame))
        save_picture(arguments.plot, flow_picture(wave, drawn, frame, time), arguments.force)
    if arguments.json or arguments.at or not (arguments.output or arguments.plot):
        columns = {name: plain(values.ravel()) for name, values in with_si(fields, units).items()}
        rows = list(zip(*columns.values(), strict=True))
        if arguments.json:
            console.show([dict(zip(columns, row, strict=True)) for row in rows], "")
        else:
            cells = [
                [cell(value + 0.0) if value is not None else "nan" for value in row] for row in rows
            ]
            console.show(None, table([list(columns), *cells]))
    return 0
