"""Print the waves and the runs of a file: one in full, or several as a table.

Of an unfinished campaign or exploration, print what it has saved so far; the status is then 2.
"""

import os
from argparse import Namespace

from ...analysis.distinct import distinct
from ...campaign.resume.earlier_runs import saved_so_far
from ...io.hdf5 import store
from ...io.hdf5.opening import not_finished
from ..arguments import Parser
from ..printing.console import Console
from ..printing.evolution import describe_runs
from ..printing.listing import count_verdicts, describe_maps, describe_unfinished
from ..printing.report import describe_file


def add_arguments(parser: Parser) -> None:
    parser.add_file_argument()
    parser.add_json_flag()


def main(arguments: Namespace, console: Console) -> int:
    is_absent = arguments.wave is None and not os.path.exists(arguments.file)
    unfinished = saved_so_far(arguments.file) if is_absent else None
    summaries = unfinished or store.read_summaries(arguments.file, arguments.wave)
    waves, runs = summaries["waves"], summaries.get("evolutions")
    lines = [describe_runs(runs)] if runs else []
    lines.append(describe_file(summaries))
    lines += describe_maps(summaries)
    if len(waves) > 1:
        lines += [*count_verdicts(waves), f"{len(waves)} waves, {len(distinct(waves))} distinct"]
    lines += describe_unfinished(summaries.get("unfinished", []))
    console.show(summaries, "\n".join(filter(None, lines)))
    if unfinished:
        raise not_finished(arguments.file)
    return 0
