"""Follow a wave as a parameter changes, round folds, and verify every point.

petscwave branch --froude 1.1 --bond 0 --vary bond --to 0.25 -o branch.h5
"""

from argparse import Namespace

from ...jobs.advice import explain_failure
from ...jobs.requests import make_branch_request
from ...jobs.steady import running
from ...parallel.interrupts import Interrupted, stop_flag
from ...request.keywords import RouteKeywords, WaveKeywords
from ...results.branch import failure_of
from ..arguments import Parser, keywords_in
from ..launcher import start_petsc
from ..outputs import check_outputs, write_outputs
from ..printing.console import Console, complain
from ..printing.report import NO_WAVE, describe_file
from .solve import warn_of_unused_options


def add_arguments(parser: Parser) -> None:
    parser.add_keyword_flags(RouteKeywords, required=("vary", "to"))
    parser.add_keyword_flags(WaveKeywords)
    parser.add_result_flags()
    parser.add_hide_flag()


def main(arguments: Namespace, console: Console) -> int:
    request, route = make_branch_request(keywords_in(arguments, WaveKeywords, RouteKeywords))
    check_outputs(arguments)
    start_petsc(arguments.petsc)
    progress, status = None, NO_WAVE
    with stop_flag() as stop, running(request, stop.check) as run:
        try:
            start = run.solve()
            if start.status != "converged":
                nothing = {"waves": [], "failed": [start.summary()]}
                console.show(nothing, describe_file(nothing))
                complain(explain_failure(request, start))
                return NO_WAVE
            progress = run.begin(route, start)
            branch = run.follow(route, progress)
        except Interrupted as interruption:
            if progress is None:
                raise KeyboardInterrupt from None
            branch = run.branch_so_far(route, progress, f"interrupted by {interruption.name}")
            status = interruption.status
    warn_of_unused_options()
    failure = failure_of(branch)
    summaries = {
        "waves": [wave.summary() for wave in branch],
        "failed": [failure] if failure else [],
    }
    try:
        write_outputs(arguments, branch)
    finally:
        console.show(summaries, describe_file(summaries | {"failed": []}))
    if failure:
        complain(f"{branch.reason}. Its {len(branch)} verified points are kept.")
        return status
    return 0
