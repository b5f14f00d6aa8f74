"""Draw a file: one wave in detail, branches as a diagram, other waves as a gallery, or a run.

  petscwave plot wave.h5 -o wave.png
  petscwave plot atlas.h5 -o atlas.pdf --y-axis eta_min --hide fork,letter
  petscwave plot atlas.h5 -o atlas.html
  petscwave plot run.h5 -o run.gif

A .html file is a web page that works offline: zoom, choose the axes, and point at any wave.
"""

from argparse import Namespace

from ...base.errors import InputError
from ...io.files import suffix_of
from ...io.hdf5 import store
from ...io.page.write import PAGE_SUFFIXES, write_page
from ...io.pictures.figures import PICTURE_SUFFIXES, save_picture
from ...io.pictures.gallery import picture_of
from ...io.pictures.run import MOVIE_SUFFIXES, evolution_picture, save_movie
from ...io.tables.run_sources import only_run
from ..arguments import Parser
from ..outputs import check_outputs
from ..printing.console import Console


def add_arguments(parser: Parser) -> None:
    parser.add_file_argument()
    meaning = "a .png, .pdf or .svg to draw; for waves also a .html, and for a run a .gif"
    parser.add_output_flags(meaning, required=True)
    parser.add_axis_flags()


def main(arguments: Namespace, console: Console) -> int:
    file, output, force, hidden = arguments.file, arguments.output, arguments.force, arguments.hide
    suffix = suffix_of(output, PICTURE_SUFFIXES + PAGE_SUFFIXES + MOVIE_SUFFIXES)
    check_outputs(arguments, file)
    contents, axes = store.read(file, arguments.wave), (arguments.x_axis, arguments.y_axis)
    if suffix in PAGE_SUFFIXES:
        write_page(output, contents.some(file), file, force, *axes, hidden, contents.summary())
    elif suffix not in MOVIE_SUFFIXES and (contents.waves or not contents.evolutions):
        picture = picture_of(contents.some(file), *axes, hidden, contents.summary())
        save_picture(output, picture, force)
    elif any(axes):
        raise InputError("a run is drawn over x and t: leave out --x-axis and --y-axis.")
    elif suffix in MOVIE_SUFFIXES:
        save_movie(output, only_run(contents, file), force)
    else:
        save_picture(output, evolution_picture(only_run(contents, file)), force)
    return 0
