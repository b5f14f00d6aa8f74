"""Draw a file: one wave with its tail and spectrum, a branch as a diagram, or a gallery."""

from argparse import Namespace

from ..io import store
from ..io.figures import PICTURE_SUFFIXES, save_picture
from ..io.files import suffix_of
from ..io.pictures import picture_of
from .arguments import Parser, add_file_argument, add_output_flags
from .console import Console
from .outputs import check_outputs


def add_arguments(parser: Parser) -> None:
    add_file_argument(parser)
    add_output_flags(parser, "a .png, .pdf or .svg to draw", required=True)


def main(arguments: Namespace, console: Console) -> int:
    suffix_of(arguments.output, PICTURE_SUFFIXES)
    check_outputs(arguments, arguments.file)
    waves = store.read(arguments.file, arguments.wave).some(arguments.file)
    save_picture(arguments.output, picture_of(waves), arguments.force)
    return 0
