"""The errors of input. Each message names the cause and the cure."""

from collections.abc import Iterable

# More choices than this would bury the message.
MOST_LISTED = 25


class PetscwaveError(Exception):
    """The base of every error that petscwave raises on purpose.

    Examples
    --------
    >>> issubclass(petscwave.SolveError, petscwave.PetscwaveError)
    True
    """

    def __reduce__(self) -> tuple:
        """Unpickle without `__init__`, to which subclasses give more than the message."""
        return type(self).__new__, (type(self), *self.args), vars(self)


class InputError(PetscwaveError, ValueError):
    """A value, an option, a file or the installation cannot be used. The message says what to do.

    Examples
    --------
    >>> try:
    ...     petscwave.solve(froude=1.1, amplitude=0.2)
    ... except petscwave.InputError as error:
    ...     print(error)
    froude and amplitude each fix the wave: give only one of them.
    """


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest of the choices, or all of them."""
    from difflib import get_close_matches

    known = list(choices)
    if close := get_close_matches(word.lower(), known, n=1):
        return f"Did you mean {close[0]!r}?"
    return f"Choose from: {', '.join(known[:MOST_LISTED])}{', ...' * (len(known) > MOST_LISTED)}."
