"""Write the surface of one wave, or a table with a row for each of several.

petscwave export wave.h5 -o surface.csv --uniform 1001
petscwave export branch.h5 -o branch.mat
"""

from argparse import Namespace

from ..base.errors import InputError
from ..io import store
from ..io.export import TABLE_SUFFIXES, write_summaries, write_surface
from ..io.files import suffix_of
from ..request.limits import MOST_POINTS
from ..request.values import whole_number
from .arguments import Parser, add_file_argument, add_output_flags, number
from .console import Console
from .outputs import check_outputs
from .report import refuse_unverified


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


def main(arguments: Namespace, console: Console) -> int:
    suffix_of(arguments.output, TABLE_SUFFIXES)
    check_outputs(arguments, arguments.file)
    contents = store.read(arguments.file, arguments.wave)
    waves, uniform = contents.some(arguments.file), arguments.uniform
    if arguments.table and uniform is not None:
        raise InputError("--uniform is for a surface and --table for summaries: give one of them.")
    if arguments.table or (len(waves) > 1 and uniform is None):
        write_summaries(arguments.output, waves, arguments.force)
        return 0
    wave = contents.only(arguments.file)
    if status := refuse_unverified(wave):
        return status
    if uniform is not None:
        uniform = (
            wave.points if uniform is True else whole_number("--uniform", uniform, 2, MOST_POINTS)
        )
    write_surface(arguments.output, wave, uniform, arguments.force)
    return 0
