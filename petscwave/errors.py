"""The exceptions. Each message names the cause and the cure."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .wave import Branch, Wave


class PetscwaveError(Exception):
    """The base of every error that petscwave raises on purpose."""


class InputError(PetscwaveError, ValueError):
    """A value, an option, a file or the installation cannot be used."""


class SolveError(PetscwaveError, RuntimeError):
    """No verified wave was found. ``wave`` is the best attempt."""

    def __init__(self, message: str, wave: Wave) -> None:
        super().__init__(message)
        self.wave = wave

    def __reduce__(self) -> tuple:
        return type(self), (str(self), self.wave)


class BranchError(SolveError):
    """A branch ended before its target. ``branch`` holds its verified points."""

    def __init__(self, message: str, branch: Branch) -> None:
        super().__init__(message, branch[-1])
        self.branch = branch

    def __reduce__(self) -> tuple:
        return type(self), (str(self), self.branch)


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest of the choices, or all of them."""
    from difflib import get_close_matches

    known = list(choices)
    if close := get_close_matches(word.lower(), known, n=1):
        return f"Did you mean {close[0]!r}?"
    return f"Choose from: {', '.join(known[:25])}{', ...' * (len(known) > 25)}."
