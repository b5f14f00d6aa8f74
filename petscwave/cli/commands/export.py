"""Write the surface of one wave, the gauge records of a run, or a table with a row for each.

petscwave export wave.h5 -o surface.csv --uniform 1001
petscwave export branch.h5 -o branch.mat
petscwave export run.h5 -o gauges.csv
"""

from argparse import Namespace

from ...base.errors import InputError
from ...io.exports.runs import write_frames, write_gauges
from ...io.exports.spectra import eigenvalue_columns, mode_columns
from ...io.exports.waves import (
    TABLE_SUFFIXES,
    with_si,
    write_columns,
    write_summaries,
    write_surface,
)
from ...io.files import suffix_of
from ...io.hdf5 import store
from ...io.tables.run_sources import only_run
from ...request.limits import MOST_POINTS
from ...request.values import whole_number
from ...results.wave import record_of
from ..arguments import Parser, add_file_argument, add_output_flags, number
from ..outputs import check_outputs
from ..printing.console import Console
from ..printing.report import refuse_unverified

MOST_MODES = 50
WRITES = {
    "uniform": "a surface",
    "frames": "a run's frames",
    "table": "summaries",
    "spectrum": "eigenvalues",
    "mode": "a mode",
}


def add_arguments(parser: Parser) -> None:
    add_file_argument(parser)
    add_output_flags(parser, "a .csv, .npz or .mat to write", required=True)
    parser.add_argument(
        "--uniform",
        nargs="?",
        const=True,
        type=number,
        metavar="N",
        help="N points evenly spaced in x in place of the nodes (as many as those)",
    )
    parser.add_argument("--table", action="store_true", help="the table, even of one wave")
    parser.add_argument("--frames", action="store_true", help="a run's frames, not its gauges")
    parser.add_argument(
        "--spectrum", action="store_true", help="the confirmed eigenvalues, of every wave"
    )
    parser.add_argument(
        "--mode",
        nargs="?",
        const=1,
        type=number,
        metavar="N",
        help="the wave with its N-th fastest mode (1)",
    )


def _require_one_kind(arguments: Namespace) -> None:
    values = {name: getattr(arguments, name) for name in WRITES}
    asked = [name for name, value in values.items() if value is not None and value is not False]
    if len(asked) > 1 and asked != ["uniform", "frames"]:
        first, last = asked[0], asked[-1]
        raise InputError(
            f"--{first} is for {WRITES[first]} and --{last} for {WRITES[last]}: give one of them."
        )


def _count(uniform: float | bool | None, nodes: int) -> int | None:
    if uniform is None:
        return None
    return nodes if uniform is True else whole_number("--uniform", uniform, 2, MOST_POINTS)


def _export_runs(arguments: Namespace, contents: store.Contents) -> int:
    output, uniform, force = arguments.output, arguments.uniform, arguments.force
    wants_frames = arguments.frames or uniform is not None
    if arguments.table or (len(contents.evolutions) > 1 and not wants_frames):
        write_summaries(output, list(contents.evolutions.values()), force)
        return 0
    run = only_run(contents, arguments.file)
    if run.gauges.size and not wants_frames:
        write_gauges(output, run, force)
    else:
        write_frames(output, run, _count(uniform, run.summary()["points"]), force)
    return 0


def _export_waves(arguments: Namespace, contents: store.Contents) -> int:
    output, uniform, force = arguments.output, arguments.uniform, arguments.force
    waves = contents.some(arguments.file)
    if arguments.spectrum:
        if status := next(filter(None, map(refuse_unverified, waves)), 0):
            return status
        write_columns(output, eigenvalue_columns(waves), force)
        return 0
    if arguments.table or (len(waves) > 1 and uniform is None and arguments.mode is None):
        write_summaries(output, waves, force)
        return 0
    wave = contents.only(arguments.file)
    if status := refuse_unverified(wave):
        return status
    if arguments.mode is None:
        write_surface(output, wave, _count(uniform, wave.points), force)
    else:
        columns = mode_columns(wave, whole_number("--mode", arguments.mode, 1, MOST_MODES))
        write_columns(output, with_si(columns, record_of(wave).units), force)
    return 0


def main(arguments: Namespace, console: Console) -> int:
    suffix_of(arguments.output, TABLE_SUFFIXES)
    check_outputs(arguments, arguments.file)
    _require_one_kind(arguments)
    contents = store.read(arguments.file, arguments.wave)
    is_of_waves = contents.waves or arguments.spectrum or arguments.mode is not None
    if arguments.frames or (contents.evolutions and not is_of_waves):
        return _export_runs(arguments, contents)
    return _export_waves(arguments, contents)
