"""Velocity, pressure, acceleration, potential and stream function under a wave or a run.

  petscwave flow wave.h5 --at 0,-0.5 --at 1.3,-0.2
  petscwave flow wave.h5 --grid -10:10:201,-1:0.5:31 -o flow.vtk --plot flow.png
  petscwave flow swell.h5 --si --paddle 0 --time 0:16:161 -o paddle.csv
  petscwave flow run.h5 --time 12 -o flow.vtk --plot flow.png

Without points, the grid fills the fluid under the wave. Above the surface the values are NaN.
"""

from argparse import Namespace
from typing import Any

import numpy as np

from ...analysis.flow.fields import FRAMES
from ...analysis.summary import plain
from ...base.errors import InputError
from ...io.exports.columns import FLOW_SUFFIXES, with_si, write_flow
from ...io.files import suffix_of
from ...io.hdf5 import store
from ...io.hdf5.edits import refuse_edited
from ...io.pictures.figures import save_picture
from ...io.tables.run_sources import only_run
from ...io.tables.table import MOST_ROWS
from ...numerics.fft import Array
from ..arguments import Parser
from ..flow_places import fitted_grid, grid, instants, paddle, places_of, point, times_of
from ..flow_subjects import Subject, UnderRun, UnderWave
from ..outputs import check_outputs
from ..printing.console import Console
from ..printing.layout import cell, table
from ..printing.report import refuse_unverified


def add_arguments(parser: Parser) -> None:
    parser.add_file_argument()
    where = parser.add_mutually_exclusive_group()
    where.add_argument(
        "--at", type=point, action="append", metavar="X,Y", help="a point; may repeat"
    )
    where.add_argument("--points", metavar="TABLE", help="a file of points, with columns x,y")
    where.add_argument("--grid", type=grid, metavar="X0:X1:NX,Y0:Y1:NY", help="a grid of points")
    where.add_argument(
        "--paddle",
        type=paddle,
        metavar="X[,Y0:Y1:NY]",
        help="the elevation and the profile at X against time; by default while one wave passes",
    )
    parser.add_argument(
        "--time",
        type=instants,
        metavar="T|T0:T1:NT",
        help="the time (0), or a series of times; for a run those of its frames (the last)",
    )
    parser.add_argument(
        "--frame",
        choices=FRAMES,
        default="lab",
        help="lab: the wave passes to the right (the default); wave: the flow is steady; "
        "tail: no mean current under the tail",
    )
    parser.add_argument(
        "--si",
        action="store_true",
        help="the points and time are in m and s, as they always are for a run in SI units",
    )
    parser.add_output_flags("a .csv or .vtk to write")
    parser.add_plot_flag()
    parser.add_json_flag()


def _fields(subject: Subject, x: Array, y: Array, times: Array) -> dict[str, Any]:
    """A series has a row for each time and point, which also holds the elevation above it."""
    if not times.ndim:
        return {"x": x, "y": y, **subject.flow(x, y, times)}
    if times.size * x.size > MOST_ROWS:
        raise InputError(f"points times instants is over the limit of {MOST_ROWS}: give fewer.")
    eta = subject.elevation(x.ravel(), times).ravel()
    t, x, y = (part.ravel() for part in np.broadcast_arrays(times[:, None], x.ravel(), y.ravel()))
    return {"t": t, "x": x, "y": y, "eta": eta, **subject.flow(x, y, t)}


def main(arguments: Namespace, console: Console) -> int:
    where = (arguments.at, arguments.points, arguments.grid, arguments.paddle)
    if not any((*where, arguments.output, arguments.plot)):
        raise InputError(
            "say where or what: give --at X,Y, --points, --grid, --paddle X, -o or --plot."
        )
    suffix = arguments.output is not None and suffix_of(arguments.output, FLOW_SUFFIXES)
    check_outputs(arguments, arguments.file, *filter(None, [arguments.points]))
    contents = store.read(arguments.file, arguments.wave)
    subject: Subject
    if contents.evolutions and not contents.waves:
        run = only_run(contents, arguments.file)
        refuse_edited(arguments.file, run.summary())
        subject = UnderRun(run, arguments.frame)
    else:
        wave = contents.only(arguments.file)
        if status := refuse_unverified(wave):
            return status
        subject = UnderWave(wave, arguments.frame, arguments.si)
    units = subject.units
    if arguments.si and units is None:
        raise InputError(f"{subject.name} has no SI units: leave out --si, or solve with --depth.")
    times = times_of(arguments, subject)
    if times.ndim and suffix == ".vtk":
        raise InputError("a VTK file holds one instant: write a .csv, or give one --time.")
    if times.ndim and not any(where):
        raise InputError("a series of times needs fixed points: give --paddle X, --at or --grid.")

    first = float(times.flat[0])
    fields = _fields(subject, *places_of(arguments, subject, first), times)
    if arguments.output:
        write_flow(arguments.output, fields, units, subject.si, arguments.force)
    if arguments.plot:
        drawn = fields
        if fields["x"].ndim != 2 or min(fields["x"].shape) == 1:
            drawn = _fields(subject, *fitted_grid(subject, first), np.array(first))
        save_picture(arguments.plot, subject.picture(drawn, first), arguments.force)
    if arguments.json or arguments.at or not (arguments.output or arguments.plot):
        columns = {name: plain(values.ravel()) for name, values in with_si(fields, units).items()}
        rows = list(zip(*columns.values(), strict=True))
        if arguments.json:
            console.show([dict(zip(columns, row, strict=True)) for row in rows], "")
        else:
            cells = [["nan" if value is None else cell(value) for value in row] for row in rows]
            console.show(None, table([list(columns), *cells]))
    return 0
