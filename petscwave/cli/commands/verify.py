"""Repeat every check from the file alone, and compare the stored numbers with fresh ones.

A map of branches must hold every arm of every fork, or say why it does not.
"""

from argparse import Namespace

from ...analysis.checks.maps import MapCheck, unexplained
from ...io.hdf5 import store
from ...io.hdf5.index import Summaries
from ...results.wave import checks_of
from ..arguments import Parser
from ..printing.console import Console
from ..printing.layout import cell, table
from ..printing.listing import count_verdicts
from ..printing.report import NO_WAVE, describe_failures, is_unchecked

CHECKS = ("residual", "bernoulli_error", "spectral_decay")
OLD_MAP = (
    "a map of release 0.3 lists neither its starts nor its limits, so it cannot be checked, and "
    "may lack branches: explore again, with --force"
)


def add_arguments(parser: Parser) -> None:
    parser.add_file_argument()
    parser.add_json_flag()


def _check_maps(contents: store.Contents, summaries: Summaries) -> tuple[list[dict], list[str]]:
    """What the file's maps lack without giving a reason, and a line on each map."""
    gaps, lines, covered = [], [], set()
    for exploration in summaries.get("explorations", ()):
        check = MapCheck(exploration, summaries, lambda name: checks_of(contents.waves[name]).state)
        left_out = check.left_out()
        gaps += (own := unexplained(left_out, summaries["failed"]))
        covered.update(exploration["branches"])
        limited = sum(entry["limit"] is not None for entry in left_out)
        counts = {
            "left out by its limits": limited,
            "listed as failed": len(left_out) - limited - len(own),
            "missing without a reason": len(own),
        }
        rest = ", ".join(f"{count} {how}" for how, count in counts.items() if count)
        lines.append(
            f"the map {exploration['name']} has every start and every arm of its forks"
            + (f", except for {rest}" if rest else "")
        )
    if any(branch["name"] not in covered for branch in summaries.get("branches", ())):
        lines.append(OLD_MAP)
    return gaps, lines


def main(arguments: Namespace, console: Console) -> int:
    contents = store.read(arguments.file, arguments.wave, audit=True)
    summaries = contents.summary()
    waves, runs = summaries["waves"], summaries.get("evolutions", [])
    gaps, of_maps = _check_maps(contents, summaries)
    for summary in filter(is_unchecked, (*waves, *runs)):
        summary |= {"status": "unchecked", "reason": summary["reason"] or summary["note"]}
    verified = [wave for wave in waves if wave["status"] == "converged"]
    completed = [run for run in runs if run["status"] == "completed"]
    failed = [s for s in (*waves, *runs) if s["status"] not in ("converged", "completed")]
    rows = [[w["name"], w["status"], *(cell(w[key], ".1e") for key in CHECKS)] for w in waves]
    lines = [table([["name", "status", *CHECKS], *rows])] if waves else []
    lines += [*describe_failures(failed := failed + gaps), *of_maps]
    lines += [f"{line}, each checked again" for line in count_verdicts(verified)]
    if runs:
        lines.append(f"{len(completed)} of {len(runs)} runs are complete and fit their frames")
    if waves or not runs:
        lines.append(f"{len(verified)} of {len(waves)} waves verified")
    console.show(summaries | {"failed": failed}, "\n".join(lines))
    return NO_WAVE if failed or not (waves or runs) else 0
