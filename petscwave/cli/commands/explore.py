"""Find every branch that can be reached from a wave, through folds and forks, within a range.

petscwave explore --steepness 0.12 --vary steepness --between 0.12,0.135 --forks 3 --plot stokes.png
mpiexec -n 4 petscwave explore waves.h5 --vary froude --between 0.8,0.87 -o all.h5 --page all.html

Name the start as for solve, or give a file: each of its waves is then a start. With -o the work is
saved as it goes, and the same command resumes it.
"""

import re
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from ...campaign.plan.tasks import explore_task, stored_starts
from ...campaign.progress import ProgressLog, QuietLog
from ...campaign.run import Order
from ...display.quantities import Quantities
from ...io.hdf5 import store
from ...jobs.steady import running
from ...request.exploration import RangeKeywords
from ...request.keywords import WaveKeywords
from ...request.records import Request
from ..arguments import (
    Parser,
    keywords_in,
)
from ..outputs import check_outputs
from ..printing.console import Console, complain
from ..printing.listing import count_verdicts, describe_maps
from ..printing.report import NO_WAVE, describe_failures
from ..printing.status_line import on_a_terminal
from .run import MOST_ROWS, run_and_draw


def add_arguments(parser: Parser) -> None:
    parser.add_file_argument("waves to start from, or FILE::NAME; else name one", nargs="?")
    parser.add_keyword_flags(RangeKeywords, required=("vary", "between"))
    parser.add_keyword_flags(WaveKeywords)
    parser.add_result_flags()
    parser.add_page_flags()


def _check_axes(arguments: Namespace, request: Request) -> None:
    """Refuse an unknown key now, and not after the work. The first start shows the keys there are.

    It cannot show those of a growing mode, as it may be stable.
    """
    keys = [key for key in (arguments.x_axis, arguments.y_axis) if key]
    if request.stability:
        keys = [key for key in keys if not re.search("stability|growth|frequency|floquet", key)]
    if keys:
        with running(replace(request, stability=None)) as job:
            start = job.solve()
        for key in keys if start.status == "converged" else ():
            Quantities([start.summary()]).key(key)


def main(arguments: Namespace, console: Console) -> int:
    def order_for(output: Path) -> Order:
        file = arguments.file
        check_outputs(arguments, *filter(None, [file]), resumable=True)
        starts = file and stored_starts(store.read(file, arguments.wave).some(file))
        flags = keywords_in(arguments, RangeKeywords, WaveKeywords)
        task = explore_task({k: value for k, value in flags.items() if value is not False}, starts)
        _check_axes(arguments, task.request)
        log = QuietLog() if on_a_terminal() else ProgressLog()
        return Order(Path("the command"), output, log=log, tasks=[task])

    if (summaries := run_and_draw(arguments, order_for)) is None:
        return 0
    waves, failed = summaries["waves"], summaries["failed"]
    branches = summaries.setdefault("branches", [])
    lines = [*describe_maps(summaries), *describe_failures(failed, MOST_ROWS)]
    where = f", in {arguments.output}" if arguments.output else ""
    count = f"{len(branches)} branch{'es' * (len(branches) != 1)}, {len(waves)} verified waves"
    console.show(summaries, "\n".join([*lines, *count_verdicts(waves), count + where]))
    left_out = (entry for own in summaries.get("explorations", ()) for entry in own["left_out"])
    if any(entry["limit"] == "max_branches" for entry in left_out):
        complain(f"stopped at --max-branches {len(branches)}: there may be more.")
    return NO_WAVE if failed else 0
