"""Join files of results into one. The parts of a campaign must all be there.

petscwave merge part-*.h5 -o campaign.h5
"""

import os
from argparse import Namespace

from ...base.errors import InputError
from ...campaign.merging import Incomplete, common_stamp, merge
from ...campaign.resume.pieces import is_provisional
from ...campaign.resume.stamp import stamp_of
from ...io.hdf5 import store
from ...io.hdf5.index import Summaries
from ...parallel.interrupts import Interrupted, StopFlag, stop_flag
from ..arguments import Parser
from ..campaign_picture import draw_campaign
from ..outputs import check_outputs, check_plot
from ..printing.console import Console, complain


def add_arguments(parser: Parser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE")
    parser.add_output_flags("the HDF5 file to write", required=True)
    parser.add_plot_flag()
    parser.add_page_flags()
    parser.add_argument(
        "--if-ready",
        action="store_true",
        help="for job arrays: do nothing while a part is missing or stale, or if they are merged",
    )


def main(arguments: Namespace, console: Console) -> int:
    try:
        with stop_flag() as stop:
            how = _merge_if_ready if arguments.if_ready else _merge
            console.show(None, how(arguments, stop))
    except Interrupted as interruption:
        complain(f"stopped by {interruption.name}; nothing was written.")
        return interruption.status
    return 0


def _merge(arguments: Namespace, stop: StopFlag) -> str:
    check_outputs(arguments, *arguments.files)
    files = arguments.files
    summaries = merge(files, arguments.output, common_stamp(files), arguments.force, stop.check)
    return _finish(arguments, summaries)


def _finish(arguments: Namespace, summaries: Summaries) -> str:
    draw_campaign(arguments, arguments.output, summaries)
    return f"merged {len(arguments.files)} files into {arguments.output}"


def _merge_if_ready(arguments: Namespace, stop: StopFlag) -> str:
    """Every job of an array calls this as it ends, and several may do so at once."""
    files, output = arguments.files, arguments.output
    if missing := [path for path in files if not os.path.exists(path)]:
        return f"not merged yet: {missing[0]} is missing"
    try:
        stamp = common_stamp(files)
    except Incomplete:
        return "not merged yet: some parts are of another campaign"

    def is_there() -> bool:
        return stamp is not None and stamp_of(output) == stamp

    merged = f"{output} already holds these parts"
    replace = arguments.force
    if not replace and is_there():
        if not is_provisional(store.read_summaries(output)["failed"]):
            return merged
        replace = True
    try:
        check_outputs(arguments, *files, resumable=replace)
        check_plot(arguments)
        summaries = merge(files, output, stamp, replace, stop.check)
    except InputError:
        if replace or not is_there():
            raise
        return merged  # another job was first
    return _finish(arguments, summaries)
