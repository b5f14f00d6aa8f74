"""Draw a file: a wave with its tail and spectrum, a branch as a diagram, a gallery, or a run.

petscwave plot wave.h5 -o wave.png
petscwave plot run.h5 -o run.gif
"""

from argparse import Namespace

from ...io.files import suffix_of
from ...io.hdf5 import store
from ...io.pictures.figures import PICTURE_SUFFIXES, save_picture
from ...io.pictures.gallery import picture_of
from ...io.pictures.run import MOVIE_SUFFIXES, evolution_picture, save_movie
from ...io.tables.run_sources import only_run
from ..arguments import Parser, add_file_argument, add_output_flags
from ..outputs import check_outputs
from ..printing.console import Console


def add_arguments(parser: Parser) -> None:
    add_file_argument(parser)
    add_output_flags(parser, "a .png, .pdf or .svg to draw; for a run also a .gif", required=True)


def main(arguments: Namespace, console: Console) -> int:
    is_movie = suffix_of(arguments.output, PICTURE_SUFFIXES + MOVIE_SUFFIXES) in MOVIE_SUFFIXES
    check_outputs(arguments, arguments.file)
    contents = store.read(arguments.file, arguments.wave)
    if is_movie:
        save_movie(arguments.output, only_run(contents, arguments.file), arguments.force)
        return 0
    if contents.evolutions and not contents.waves:
        figure = evolution_picture(only_run(contents, arguments.file))
    else:
        figure = picture_of(contents.some(arguments.file))
    save_picture(arguments.output, figure, arguments.force)
    return 0
