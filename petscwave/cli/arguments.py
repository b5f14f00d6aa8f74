"""Parsing a command's words, and the flags that several commands share.

Flags with two dashes are petscwave's. A word with one dash and several letters goes to PETSc.
"""

import argparse
import os
import re
from collections.abc import Sequence
from functools import cache
from typing import Any, NoReturn

from ..base.errors import InputError, suggest
from ..io.files import path_and_name
from ..request.keywords import flags_of

_PETSC_WORD = re.compile(r"-[A-Za-z][A-Za-z0-9_][\w:.=-]*")
_ANY_OPTION = re.compile(r"--?[A-Za-z].*")
# PETSc's options whose value is a plain file name. Its others put a colon before a file's name, as
# in -log_view :log.txt.
_NAMES_A_FILE = re.compile(r"file|dirname|python|^-(info|history|log_trace|citations)$", re.I)
_PLAIN_VALUE = re.compile(r"\w+|[-+.\deE]+")
_OUR_SUFFIXES = (".h5", ".hdf5", ".toml")


class Parser(argparse.ArgumentParser):
    def __init__(self, command: str, description: str | None) -> None:
        super().__init__(
            f"petscwave {command}",
            description=description,
            allow_abbrev=False,
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        self.group = cache(self.add_argument_group)  # one heading in the help for each title

    def error(self, message: str) -> NoReturn:
        stop = "" if message.endswith("?") else "."
        raise InputError(f"{message}{stop} See `{self.prog} --help`.")

    def parse(self, words: Sequence[str]) -> argparse.Namespace:
        """The parsed arguments. PETSc's words are left as they are, in the list `petsc`."""
        flags = {name: a.nargs != 0 for a in self._actions for name in a.option_strings}
        ours: list[str] = []
        petsc: list[str] = []
        files: list[str] = []
        queue = list(words)
        while queue:
            word = queue.pop(0)
            if flags.get(word) and queue and queue[0] not in flags:
                ours.append(f"{word}={queue.pop(0)}")  # so that a value may begin with a minus
            elif word.startswith("--") and (name := word.split("=")[0]) not in flags:
                known = (flag for flag in flags if flag.startswith("--"))
                raise InputError(f"{self.prog} has no flag {name}. {suggest(name, known)}")
            elif _PETSC_WORD.fullmatch(word):
                if (flag := "-" + word.lower()) in flags and flag != "--help":
                    raise InputError(f"{word} would go to PETSc: write {flag}, with two dashes.")
                petsc.append(word)
                has_value = queue and not _ANY_OPTION.fullmatch(queue[0])
                if has_value and not (self._takes_files() and _is_our_file(word, queue[0])):
                    petsc.append(queue.pop(0))
            else:
                (ours if word.startswith("-") else files).append(word)
        arguments = self.parse_args(files + ours)  # argparse wants the files side by side
        arguments.petsc = petsc
        if "wave" in arguments:
            if arguments.file is None and arguments.wave is not None:
                raise InputError("--wave picks a wave of a file: give the FILE too.")
            if arguments.file and arguments.wave is None:
                arguments.file, arguments.wave = path_and_name(arguments.file)
        return arguments

    def _takes_files(self) -> bool:
        return any(not action.option_strings for action in self._actions)

    def add_keyword_flags(self, keywords: type, required: Sequence[str] = ()) -> None:
        """Add a flag for each keyword of this TypedDict that is annotated with a `Flag`."""
        for name, flag in flags_of(keywords).items():
            how: dict[str, Any] = {"action": "store_true"}
            if flag.metavar:
                how = {"metavar": flag.metavar, "type": str if flag.is_text else number}
            self.group(flag.group).add_argument(
                "--" + name.replace("_", "-"), help=flag.help, required=name in required, **how
            )

    def add_result_flags(self) -> None:
        """Add -o, --force, --plot and --json, which every command that computes takes."""
        self.add_output_flags("an HDF5 file to write")
        self.add_plot_flag()
        self.add_json_flag()
        self.epilog = (
            "PETSc's options (-snes_type newtontr, -snes_monitor, -help) follow as they are."
        )

    def add_output_flags(self, meaning: str, required: bool = False) -> None:
        self.add_argument("-o", "--output", metavar="FILE", required=required, help=meaning)
        self.add_argument("--force", action="store_true", help="overwrite files that exist")

    def add_plot_flag(self) -> None:
        self.add_argument("--plot", metavar="PICTURE", help="a .png, .pdf or .svg to draw")

    def add_page_flags(self) -> None:
        """Add --page, and the flags for the axes of its diagram."""
        self.add_argument("--page", metavar="HTML", help="a web page of the waves, to use offline")
        self.add_axis_flags()

    def add_axis_flags(self) -> None:
        """Add --x-axis, --y-axis and --hide."""
        self.add_argument(
            "--x-axis",
            metavar="KEY",
            help="a number of the summary to draw across (the varied one)",
        )
        self.add_argument(
            "--y-axis",
            metavar="KEY",
            help="and upward, such as energy, eta_min or integrals.mass "
            "(one that separates branches)",
        )
        self.add_hide_flag()

    def add_hide_flag(self) -> None:
        self.add_argument(
            "--hide",
            metavar="MARKS",
            type=_kinds_of_mark,
            action="extend",
            default=[],
            help="marks to leave out of a diagram, with commas between them: fold, fork, jump, "
            "tail_minimum, stability_change, lost, dot or letter",
        )

    def add_json_flag(self) -> None:
        self.add_argument(
            "--json", action="store_true", help="print one JSON value and nothing else"
        )

    def add_file_argument(
        self, meaning: str = "an HDF5 file of waves, or FILE::NAME", nargs: Any = None
    ) -> None:
        self.add_argument("file", nargs=nargs, metavar="FILE", help=meaning)
        self.add_argument("--wave", metavar="NAME", help="one wave of the file")


def _is_our_file(option: str, word: str) -> bool:
    """In `run -snes_monitor campaign.toml`, the file is ours and not the option's value."""
    if _NAMES_A_FILE.search(option):
        return False
    path = path_and_name(word)[0]
    if ":" not in path.replace("::", "") and path.lower().endswith(_OUR_SUFFIXES):
        return True
    return os.path.isfile(path) and not _PLAIN_VALUE.fullmatch(path)


def number(text: str) -> float:
    """A float; also as Fortran writes it (1d-3), or with the minus sign of a typeset text."""
    try:
        return float(re.sub(r"(?<=[\d.])[dD](?=[+-]?\d)", "e", text.replace("−", "-")))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number such as 0.75") from None


def keywords_in(arguments: argparse.Namespace, *keywords: type) -> dict[str, Any]:
    return {name: getattr(arguments, name) for group in keywords for name in flags_of(group)}


def _kinds_of_mark(text: str) -> frozenset[str]:
    from ..display.marks import hidden_kinds

    try:
        return hidden_kinds(text)
    except InputError as error:  # argparse would put words of its own in place of these
        raise argparse.ArgumentTypeError(str(error).rstrip(".")) from None
