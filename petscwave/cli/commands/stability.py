"""Say whether a wave can last: find its growing modes, and confirm them.

petscwave stability --froude 0.83 --bond 0.15 --humps 0:-1 --plot spectrum.png
petscwave stability wave.h5 --floquet scan -o spectrum.h5
"""

from argparse import Namespace

from ...base.errors import InputError
from ...base.progress import report
from ...engine import runtime
from ...io.hdf5 import store
from ...jobs.stability import assessed, question_in, require_answerable
from ...request.keywords import STABILITY_KEYWORDS, SolveKeywords
from ..arguments import Parser, keywords_in
from ..launcher import start_petsc
from ..outputs import check_outputs, draw
from ..printing.console import Console
from ..printing.report import describe_file, describe_wave, refuse_unverified
from . import solve


def add_arguments(parser: Parser) -> None:
    parser.add_file_argument("stored waves, or FILE::NAME; else name a wave", nargs="?")
    solve.add_arguments(parser)
    parser.add_hide_flag()


def main(arguments: Namespace, console: Console) -> int:
    arguments.stability = True
    if arguments.file is None:
        return solve.main(arguments, console)
    given = keywords_in(arguments, SolveKeywords)
    for name, value in given.items():
        if name not in STABILITY_KEYWORDS and value is not None and value is not False:
            raise InputError(
                f"a file holds its wave already: leave out --{name.replace('_', '-')}, or start "
                f"from it with --guess {arguments.file}."
            )
    question = question_in(given)
    path, chosen = arguments.file, arguments.wave
    check_outputs(arguments, path)
    contents = store.read(path, chosen)
    waves = contents.some(path)
    if status := max(map(refuse_unverified, waves)):
        return status
    for wave in waves:
        require_answerable(wave, question)
    start_petsc(arguments.petsc)
    with runtime.options_in_force({}):
        for number, wave in enumerate(waves, 1):
            report(f"stability of {wave.name}, {number} of {len(waves)}")
            contents.waves[wave.name] = assessed(wave, question)
    solve.warn_of_unused_options()
    summaries = contents.summary()
    try:
        if arguments.output:
            store.write(arguments.output, contents, arguments.force)
        draw(arguments, list(contents.waves.values()), summaries)
    finally:
        if len(waves) == 1:
            console.show(summaries["waves"][0], describe_wave(summaries["waves"][0]))
        else:
            console.show(summaries, describe_file(summaries))
    return 0
