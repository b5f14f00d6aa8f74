"""Join files of waves into one. The parts of a campaign must all be there.

petscwave merge part-*.h5 -o campaign.h5
"""

from argparse import Namespace

from ..campaign.results import merge
from .arguments import Parser, add_output_flags
from .console import Console
from .outputs import check_outputs


def add_arguments(parser: Parser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE")
    add_output_flags(parser, "the HDF5 file to write", required=True)


def main(arguments: Namespace, console: Console) -> int:
    check_outputs(arguments, *arguments.files)
    merge(arguments.files, arguments.output, arguments.force)
    print(f"merged {len(arguments.files)} files into {arguments.output}")
    return 0
