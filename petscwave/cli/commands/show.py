"""Print the waves and the runs of a file: one in full, or several as a table."""

from argparse import Namespace

from ...analysis.distinct import distinct
from ...io.hdf5 import store
from ..arguments import Parser, add_file_argument, add_json_flag
from ..printing.console import Console
from ..printing.evolution import describe_runs
from ..printing.listing import count_verdicts, describe_maps
from ..printing.report import describe_file


def add_arguments(parser: Parser) -> None:
    add_file_argument(parser)
    add_json_flag(parser)


def main(arguments: Namespace, console: Console) -> int:
    summaries = store.read_summaries(arguments.file, arguments.wave)
    waves, runs = summaries["waves"], summaries.get("evolutions")
    lines = [describe_runs(runs)] if runs else []
    lines.append(describe_file(summaries))
    lines += describe_maps(summaries)
    if len(waves) > 1:
        lines += [*count_verdicts(waves), f"{len(waves)} waves, {len(distinct(waves))} distinct"]
    console.show(summaries, "\n".join(filter(None, lines)))
    return 0
