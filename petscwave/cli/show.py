"""Print the waves of a file: one in full, or several as a table."""

from argparse import Namespace

from ..analysis.distinct import distinct
from ..io import store
from .arguments import Parser, add_file_argument, add_json_flag
from .console import Console
from .report import describe_file


def add_arguments(parser: Parser) -> None:
    add_file_argument(parser)
    add_json_flag(parser)


def main(arguments: Namespace, console: Console) -> int:
    summaries = store.read_summaries(arguments.file, arguments.wave)
    text, waves = describe_file(summaries), summaries["waves"]
    if len(waves) > 1:
        text += f"\n{len(waves)} waves, {len(distinct(waves))} distinct"
    console.show(summaries, text)
    return 0
