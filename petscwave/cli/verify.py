"""Repeat every check from the stored eta alone, and compare the stored numbers with fresh ones."""

from argparse import Namespace

from ..io import store
from .arguments import Parser, add_file_argument, add_json_flag
from .console import Console
from .report import NO_WAVE, cell, describe_failures, table

CHECKS = ("residual", "bernoulli_error", "spectral_decay")


def add_arguments(parser: Parser) -> None:
    add_file_argument(parser)
    add_json_flag(parser)


def main(arguments: Namespace, console: Console) -> int:
    waves = store.read(arguments.file, arguments.wave, audit=True).summary()["waves"]
    failed = [wave for wave in waves if wave["status"] != "converged"]
    rows = [[w["name"], w["status"], *(cell(w[key], ".1e") for key in CHECKS)] for w in waves]
    verdict = f"{len(waves) - len(failed)} of {len(waves)} waves verified"
    text = "\n".join(
        [table([["name", "status", *CHECKS], *rows]), *describe_failures(failed), verdict]
    )
    console.show({"waves": waves, "failed": failed}, text)
    return NO_WAVE if failed or not waves else 0
