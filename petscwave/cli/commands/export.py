"""Write a wave's surface or Fourier coefficients, a run's records, or a table of summaries.

petscwave export wave.h5 -o surface.csv --uniform 1001
petscwave export swell.h5 --format openfoam -o constant/waveProperties
petscwave export branch.h5 -o branch.mat
petscwave export run.h5 -o gauges.csv
"""

import textwrap
from argparse import Namespace
from collections.abc import Mapping
from typing import Any

from ...io.exports.other_codes.handover import FORMATS
from ...jobs.export import WRITES, export
from ...results.errors import SolveError
from ..arguments import Parser, number
from ..printing.console import Console
from ..printing.layout import INDENT
from ..printing.report import refuse_unverified

KEYWORDS = (*WRITES, "order", "duration", "wave", "force")
# The notes on a format are wrapped to this width.
NOTE_WIDTH = 100


def add_arguments(parser: Parser) -> None:
    parser.add_file_argument()
    parser.add_output_flags("a .csv, .npz or .mat; with --format, any name", required=True)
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
    codes = parser.add_argument_group("a periodic wave as Fourier coefficients, for other codes")
    codes.add_argument("--format", metavar="CODE", help=", ".join(FORMATS))
    codes.add_argument("--order", type=number, metavar="N", help="the number of terms (to suit)")
    codes.add_argument(
        "--duration", type=number, metavar="S", help="the time in an SWD file (20 periods)"
    )
    parser.add_json_flag()


def _describe(report: Mapping[str, Any]) -> str:
    lines = [
        f"{report['name']}: {report['format']}, order {report['order']}",
        f"  surface   error {report['surface_error']:.1e} of the height",
        f"  velocity  error {report['velocity_error']:.1e} under the crest and "
        f"{report['surface_velocity_error']:.1e} along the surface, of the largest velocity",
    ]
    notes = textwrap.TextWrapper(NOTE_WIDTH, "  note      ", INDENT, break_on_hyphens=False)
    return "\n".join([*lines, *map(notes.fill, report["notes"])])


def main(arguments: Namespace, console: Console) -> int:
    keywords = {name: getattr(arguments, name) for name in KEYWORDS}
    try:
        report = export(arguments.file, arguments.output, **keywords)
    except SolveError as error:
        return refuse_unverified(error.wave)
    if report:
        console.show({"output": arguments.output, **report}, _describe(report))
    elif arguments.json:
        console.show({"output": arguments.output}, "")
    return 0
