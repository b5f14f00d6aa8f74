"""Follow a wave as a parameter changes, round folds, and verify every point.

petscwave branch --froude 1.1 --bond 0 --vary bond --to 0.25 -o branch.h5
"""

from argparse import Namespace

from ..api import explain_failure
from ..campaign.interrupts import Interrupted, stop_flag
from ..keywords import ROUTE_KEYWORDS, WAVE_KEYWORDS, make_branch_request
from ..solver.runs import running
from ..wave import failure_of
from .arguments import Parser, add_wave_flags, number
from .launcher import start_petsc
from .outputs import check_outputs, write_outputs
from .report import NO_WAVE, Console, complain, describe_file
from .solve import warn_of_unused_options


def add_arguments(parser: Parser) -> None:
    route = parser.add_argument_group("the branch")
    route.add_argument(
        "--vary",
        required=True,
        help="froude, bond, half-length or amplitude; in SI also speed, height or surface-tension",
    )
    route.add_argument("--to", required=True, type=number, metavar="VALUE", help="its last value")
    route.add_argument(
        "--stepping", help="arclength, natural, or auto (the default): arclength near folds"
    )
    route.add_argument("--step", type=number, help="the most that it may change in one step")
    route.add_argument("--max-steps", type=number, metavar="N", help="give up after N steps (1000)")
    add_wave_flags(parser)


def main(arguments: Namespace, console: Console) -> int:
    keywords = {key: vars(arguments).get(key) for key in (*WAVE_KEYWORDS, *ROUTE_KEYWORDS)}
    request, route = make_branch_request(keywords)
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
