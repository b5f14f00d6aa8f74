"""Compute one wave and verify it.

petscwave solve --froude 0.75 --bond 0.4 -o wave.h5 --plot wave.png
"""

from argparse import Namespace

from ...engine import runtime
from ...jobs.advice import explain_failure
from ...jobs.requests import make_request
from ...jobs.steady import running
from ...request.keywords import SolveKeywords
from ..arguments import Parser, keywords_in
from ..launcher import start_petsc
from ..outputs import check_outputs, write_outputs
from ..printing.console import Console, complain
from ..printing.report import NO_WAVE, describe_wave


def add_arguments(parser: Parser) -> None:
    parser.add_keyword_flags(SolveKeywords)
    parser.add_result_flags()


def warn_of_unused_options() -> None:
    for name in runtime.unused_options():
        complain(f"warning: {runtime.unused_warning(name)}")


def main(arguments: Namespace, console: Console) -> int:
    request = make_request(keywords_in(arguments, SolveKeywords))
    check_outputs(arguments)
    start_petsc(arguments.petsc)
    with running(request) as run:
        wave = run.solve()
    warn_of_unused_options()
    summary = wave.summary()
    try:
        if wave.status == "converged":
            write_outputs(arguments, wave)
    finally:
        console.show(summary, describe_wave(summary))
    if wave.status != "converged":
        complain(explain_failure(request, wave))
        return NO_WAVE
    return 0
