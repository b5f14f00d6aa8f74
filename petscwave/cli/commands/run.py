"""Run a campaign of solves, branches, explorations and runs in time.

mpiexec -n 4 python -m petscwave run campaign.toml -o campaign.h5

If it is stopped, the same command resumes.
"""

import os
import re
from argparse import ArgumentTypeError, Namespace
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import gettempdir

from ...analysis.distinct import distinct
from ...campaign.progress import ProgressBar, ProgressLog
from ...campaign.run import Order, checked_plan, files_read, run_campaign
from ...io.files import require_apart
from ...io.hdf5.index import Summaries
from ...io.temporary import temporary_folder
from ...parallel.interrupts import stopping_at_once
from ...parallel.mpi import world
from ..arguments import (
    Parser,
)
from ..campaign_picture import draw_campaign
from ..outputs import check_outputs, check_plot, further_outputs
from ..printing.console import Console
from ..printing.evolution import describe_runs
from ..printing.listing import count_verdicts, describe_maps
from ..printing.report import NO_WAVE, describe_failures, describe_waves
from ..printing.status_line import on_a_terminal

# More waves, runs or failures than this are counted, and not listed.
MOST_ROWS = 40


def part(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"(\d+)/(\d+)", text)
    if not match or int(match[1]) >= int(match[2]):
        raise ArgumentTypeError(f"{text!r} is not I/N with I from 0 to N-1, such as 0/4")
    return int(match[1]), int(match[2])


def add_arguments(parser: Parser) -> None:
    parser.add_argument("campaign", metavar="CAMPAIGN", help="a TOML file")
    parser.add_output_flags("the HDF5 file to write; without it nothing is kept")
    parser.add_plot_flag()
    parser.add_page_flags()
    parser.add_json_flag()
    parser.add_argument("--dry-run", action="store_true", help="check the file and list its tasks")
    parser.add_argument(
        "--part",
        type=part,
        default=(0, 1),
        metavar="I/N",
        help="only every N-th task, from the I-th",
    )


def _list_tasks(arguments: Namespace, console: Console) -> None:
    first, stride = arguments.part
    plan = checked_plan(Path(arguments.campaign))
    outputs = filter(None, (arguments.output, *further_outputs(arguments)))
    require_apart(outputs, [arguments.campaign, *files_read(plan)])
    tasks = [task.describe() for task in plan[first::stride]]
    lines = [
        f"{task['name']}: {task['task']} "
        + " ".join(f"{key}={value}" for key, value in task.items() if key not in ("name", "task"))
        for task in tasks
    ]
    console.show({"tasks": tasks}, "\n".join([*lines, f"{len(tasks)} tasks"]))


def main(arguments: Namespace, console: Console) -> int:
    if arguments.dry_run:
        if world().rank == 0:
            _list_tasks(arguments, console)
        return 0

    def order_for(output: Path) -> Order:
        check_outputs(arguments, arguments.campaign, resumable=True)
        first, stride = arguments.part
        log = ProgressBar() if on_a_terminal() else ProgressLog()
        return Order(Path(arguments.campaign), output, part=first, parts=stride, log=log)

    summaries = run_and_draw(arguments, order_for)
    return 0 if summaries is None else _report(summaries, arguments.output, console)


def run_and_draw(arguments: Namespace, order_for: Callable[[Path], Order]) -> Summaries | None:
    """Call this on every rank. Rank 0 alone gives the order for an output, and gets the result."""
    with ExitStack() as stack, stopping_at_once():
        output = arguments.output

        def prepare() -> Order:
            nonlocal output
            if output is None:  # in the working folder if possible, which other nodes can see
                place = Path("." if os.access(".", os.W_OK) else gettempdir())
                output = stack.enter_context(temporary_folder(place)) / "campaign.h5"
            return replace(
                order_for(Path(output)),
                force=arguments.force,
                before_work=partial(check_plot, arguments),
                pictures=further_outputs(arguments),
                is_kept=arguments.output is not None,
            )

        if (summaries := run_campaign(prepare)) is not None:
            draw_campaign(arguments, output, summaries)
    return summaries


def _report(summaries: Summaries, output: str | None, console: Console) -> int:
    waves, failed, runs = summaries["waves"], summaries["failed"], summaries.get("evolutions", [])
    different = len(distinct(waves))
    lines = [describe_waves(waves)] if 0 < len(waves) <= MOST_ROWS else []
    lines += describe_maps(summaries)
    lines += [describe_runs(runs)] if 0 < len(runs) <= MOST_ROWS else []
    lines += [*describe_failures(failed, MOST_ROWS), *count_verdicts(waves)]
    counts = [f"{len(waves)} verified waves", f"{different} distinct"]
    if runs:
        counts.append(f"{sum(run['status'] == 'completed' for run in runs)} completed runs")
    counts += [f"{len(failed)} failed tasks", *([f"in {output}"] if output else [])]
    console.show({**summaries, "distinct": different}, "\n".join([*lines, ", ".join(counts)]))
    return NO_WAVE if failed else 0
