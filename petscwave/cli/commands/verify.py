"""Repeat every check from the file alone, and compare the stored numbers with fresh ones."""

from argparse import Namespace

from ...io.hdf5 import store
from ..arguments import Parser, add_file_argument, add_json_flag
from ..printing.console import Console
from ..printing.layout import cell, table
from ..printing.listing import count_verdicts
from ..printing.report import NO_WAVE, describe_failures

CHECKS = ("residual", "bernoulli_error", "spectral_decay")


def add_arguments(parser: Parser) -> None:
    add_file_argument(parser)
    add_json_flag(parser)


def main(arguments: Namespace, console: Console) -> int:
    summaries = store.read(arguments.file, arguments.wave, audit=True).summary()
    waves, runs = summaries["waves"], summaries.get("evolutions", [])
    verified = [wave for wave in waves if wave["status"] == "converged"]
    completed = [run for run in runs if run["status"] == "completed"]
    failed = [s for s in (*waves, *runs) if s["status"] not in ("converged", "completed")]
    rows = [[w["name"], w["status"], *(cell(w[key], ".1e") for key in CHECKS)] for w in waves]
    lines = [table([["name", "status", *CHECKS], *rows])] if waves else []
    lines += describe_failures(failed)
    lines += [f"{line}, each checked again" for line in count_verdicts(verified)]
    if runs:
        lines.append(f"{len(completed)} of {len(runs)} runs are complete and fit their frames")
    if waves or not runs:
        lines.append(f"{len(verified)} of {len(waves)} waves verified")
    console.show(summaries | {"failed": failed}, "\n".join(lines))
    return NO_WAVE if failed or not (waves or runs) else 0
