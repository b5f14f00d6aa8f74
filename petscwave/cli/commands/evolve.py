"""Let waves, or a measured surface, move by the full Euler equations.

petscwave evolve a.h5 a.h5 --at -30,30 --heading right,left --until 60 --plot collision.png
petscwave evolve a.h5 --ends walls --half-length 30 --until 40 -o wall.h5
petscwave evolve packet.h5 --perturb 1e-6 --until 200 -o run.h5 --movie run.gif
"""

import os
import warnings
from argparse import Namespace
from contextlib import ExitStack
from pathlib import Path
from tempfile import gettempdir

from ...base.progress import reporting_to
from ...io.files import check_output, path_and_name, suffix_of
from ...io.journal.journal import Journal
from ...io.pictures.figures import save_picture
from ...io.pictures.run import MOVIE_SUFFIXES, evolution_picture, save_movie
from ...io.temporary import temporary_folder
from ...parallel.interrupts import Interrupted, stop_flag, stopping_at_once
from ...request.evolution import EvolveKeywords
from ..arguments import Parser, keywords_in
from ..launcher import start_petsc
from ..outputs import check_outputs
from ..printing.console import Console, complain
from ..printing.evolution import describe_evolution
from ..printing.report import NO_WAVE
from ..printing.status_line import LogLines, on_a_terminal


def add_arguments(parser: Parser) -> None:
    parser.add_argument(
        "files",
        metavar="FILE",
        nargs="+",
        help="stored waves (FILE::NAME picks one), a stored run, or a table of x and eta",
    )
    parser.add_keyword_flags(EvolveKeywords, required=["until"])
    parser.add_result_flags()
    parser.add_argument("--movie", metavar="GIF", help="a .gif to draw")
    parser.epilog = "PETSc's options (-ts_rk_type 8vr, -ts_monitor, -help) follow as they are."


def main(arguments: Namespace, console: Console) -> int:
    # Imported here, so that --help is quick.
    from ...jobs.evolution import EvolutionJob, RunWarning, explain_stop
    from .solve import warn_of_unused_options

    inputs = [path_and_name(source)[0] for source in arguments.files]
    check_outputs(arguments, *inputs, resumable=True)
    if arguments.movie is not None:
        suffix_of(arguments.movie, MOVIE_SUFFIXES)
    job = EvolutionJob(arguments.files, keywords_in(arguments, EvolveKeywords))
    start_petsc(arguments.petsc)
    output, force, pictures = arguments.output, arguments.force, [arguments.plot, arguments.movie]
    run = job.finished_in(output) if output and not force else None
    if run:
        complain(f"{output} already holds this run; --force computes it again.")
        pictures = [None if path and os.path.exists(path) else path for path in pictures]
    for path in filter(None, pictures):
        check_output(path, force)
    try:
        with ExitStack() as stack:
            if not on_a_terminal():
                stack.enter_context(reporting_to(LogLines()))
            if run is None:
                stack.enter_context(warnings.catch_warnings())
                warnings.simplefilter("ignore", RunWarning)  # they are printed below
                with stop_flag() as flag:
                    if output:
                        run = job.run_into(output, force, flag.check)
                    else:
                        folder = stack.enter_context(temporary_folder(Path(gettempdir())))
                        run = job.run(Journal(folder / "step"), flag.check)
                warn_of_unused_options()
            try:
                with stopping_at_once():
                    plot, movie = pictures
                    if plot:
                        save_picture(plot, evolution_picture(run), force)
                    if movie:
                        save_movie(movie, run, force)
            finally:
                console.show(run.summary(), describe_evolution(run.summary()))
    except Interrupted as interruption:
        advice = " The same command goes on from the last saved frame." * bool(output)
        complain(f"stopped by {interruption.name}.{advice}")
        return interruption.status
    for warning in run.summary().get("warnings", ()):
        complain(f"warning: {warning}")
    if run.status != "completed":
        complain(explain_stop(run))
        return NO_WAVE
    return 0
