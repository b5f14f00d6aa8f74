"""Compute one wave and verify it.

petscwave solve --froude 0.75 --bond 0.4 -o wave.h5 --plot wave.png
"""

from argparse import Namespace

from ..api import explain_failure
from ..keywords import SOLVE_KEYWORDS, make_request
from ..solver import runtime
from ..solver.runs import running
from .arguments import Parser, add_wave_flags
from .launcher import start_petsc
from .outputs import check_outputs, write_outputs
from .report import NO_WAVE, Console, complain, describe_wave


def add_arguments(parser: Parser) -> None:
    add_wave_flags(parser)
    parser.add_argument(
        "--smallest-tail",
        action="store_true",
        help="of the generalised waves that differ by their box, the one with the smallest tail",
    )


def warn_of_unused_options() -> None:
    for name in runtime.unused_options():
        complain(f"warning: {runtime.unused_warning(name)}")


def main(arguments: Namespace, console: Console) -> int:
    request = make_request({key: vars(arguments).get(key) for key in SOLVE_KEYWORDS})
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
