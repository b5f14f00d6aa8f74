"""Telling a gauge's record against time from a profile in space.

Their numbers look alike, so only words can tell. A table whose words say time is refused. Columns
without known names are taken for x and η, with a warning.
"""

import re
import warnings
from collections.abc import Iterable

from ...base.errors import InputError
from .cells import uncommented
from .table import Table

# These mean time wherever they stand. From "zeit" on they are the word in other languages.
_TIME = (
    r"times?|timestamp|datetime|elapsed|zeit|temps|tiempo|tempo|tijd|tid|czas|zaman|время|"
    r"时间|時間|時刻|시간"
)
_TIME_UNIT = r"[muµμn]?s|secs?|seconds?|mins?|minutes?|hrs?|hours?"
# These mean time only as the name of a column.
_SHORT_NAME = rf"t|tsec|date|{_TIME_UNIT}"
# What may stand before the first name in a header, as in `VARIABLES = "t"` or `columns: 1. t`.
_LEAD_IN = r"(?:\W|\d|_|col(?:umn)?s?|variables|fields)*"
# The end of a word; an underscore or a digit ends it too.
_END = r"(?![^\W\d_])"
# "t = 3 s" and "Time (s): 12" date a profile, and name no column.
_NO_VALUE = r"(?![\w ]*(?:[\[(]\w+[\])])?\s*[=:]\s*[-+.\d])"
_NAMES_TIME = re.compile(rf"{_LEAD_IN}(?:{_TIME}|{_SHORT_NAME}){_END}{_NO_VALUE}")
# A phrase such as "time series"; "column 1: time"; a later column; a first column in seconds.
_SAYS_TIME = re.compile(
    rf"\btime[ _-]?(?:series|history|histories|record|trace)|\b(?:against|versus|vs\.?) time\b|"
    rf"\bcol(?:umn)?s?\b\W*\d?\W*(?:is )?(?:the )?(?:{_TIME}){_END}{_NO_VALUE}|"
    rf"[,;\t]\s*\W?(?:{_TIME}){_END}\s*(?:[\[(,;\t\"]|$){_NO_VALUE}|"
    rf"^\W*\w+\s*[\[(]\s*(?:{_TIME_UNIT})\s*[\])](?=[\s,;\"]*[\w ]+[\[(])"
)
# Even a column that is named x may be said to hold time: in words, or by a row of units.
_X_IS_TIME = re.compile(
    rf"\bx\s*(?:[=:]|is)\s*(?:the )?(?:{_TIME}){_END}|"
    rf"^\W*(?:units?\W+)?(?:{_TIME_UNIT})\W+[cm]?m\W*$"
)


def record_refused(place: str, sign: str) -> InputError:
    """The error for a table at this `place`, in which the words `sign` say that it is a record."""
    return InputError(
        f"{place}: {sign[:50]!r} marks a record against time, but a profile in space is "
        "needed. Give columns named x and eta; for a wave of speed c that keeps its shape, "
        "x = -c*t."
    )


def names_time(label: str) -> bool:
    """Whether a column or a variable of this name holds times."""
    return bool(_NAMES_TIME.match(_plain(label)))


def _plain(text: str) -> str:
    """In lower case and without a comment's mark. TimeInSeconds becomes three words."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", uncommented(text[:1000])).lower()


def refuse_record(source: str, above: Iterable[tuple[int, str]], names_x: bool) -> None:
    """Refuse a text table if one of the numbered lines above its rows says that it is a record.

    If its header `names_x`, a time elsewhere is that of the profile, or of what it was made from.
    """
    for number, text in reversed(list(above)):
        plain = _plain(text)
        found = _X_IS_TIME.search(plain)
        if not names_x:
            found = found or _NAMES_TIME.match(plain) or _SAYS_TIME.search(plain)
        if found:
            raise record_refused(f"{source}, line {number}", found[0].strip(' \t,;"([{'))


def warn_of_unnamed_columns(table: Table) -> None:
    """Say what was assumed of a text table whose columns have no names that we know."""
    if table.lines is not None and not table.names and "x" in table.columns:
        warnings.warn(
            f"{table.source} does not name its columns, so they are taken for a profile in space, "
            "not a record against time, and any units above them are ignored. To confirm that, "
            "put the line x,eta above them, with units if need be: x [m],eta [cm].",
            stacklevel=2,
        )
