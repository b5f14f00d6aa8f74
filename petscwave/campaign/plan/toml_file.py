"""Reading a campaign's TOML, forgiving the ways in which people save and type it."""

import re
import tomllib
import warnings
from contextlib import suppress
from typing import Any

from ...base.errors import InputError
from ...io.files import MEBIBYTE, PathLike, read_bytes
from ...io.tables.text import PLAIN_SIGNS, is_legacy, text_of

# A larger campaign file is refused.
SIZE_LIMIT = 16 * MEBIBYTE
_STRING_OR_COMMENT = re.compile(
    r"""("{3}[\s\S]*?"{3,5}|'{3}[\s\S]*?'{3,5}|"(?:\\.|[^"\\\n])*"|'[^'\n]*'"""
    r"|#.*|^[ \t]*(?:%|!|//|```).*)",
    re.M,
)
_KEY = r"""(?:[\w-]+|"[^"]*"|'[^']*')"""
# The first line that is no part of a title: a table, a key, or a mistyped "defaults tol = 1e-9".
_CONTENT = re.compile(
    rf"\s*(?:\[|{_KEY}(?:\s*\.\s*{_KEY})*\s*=|defaults(?:\s*\.\s*\w|\s+\w+\s*[=:]))", re.I
)
_DECIMAL_COMMA = re.compile(r"=\s*[+-]?\d+,\d+\s*$|\d,\d+\s*;|[\[\s]-?\d+,\d+,\s")
_REPAIRS = (
    (re.compile(r"(?<![\w.])(\d+\.?\d*|\.\d+)[dD](?=[+-]?\d)"), r"\1e"),  # Fortran's 1.0D-3
    (re.compile(r"(?<![\w.])\.(?=\d)"), "0."),  # .5
    (re.compile(r"(?<![\w.])(\d+)\.(?![\d.])"), r"\1.0"),  # 5.
)


def _without_title(text: str) -> str:
    """Turn plain lines above the first table or key into comments."""
    lines = text.split("\n")
    for index, line in enumerate(lines):
        if _CONTENT.match(line):
            break
        lines[index] = "# " + line
    return "\n".join(lines)


def _repaired(text: str) -> str:
    """Lower-case the keys and mend the numbers, outside strings and comments."""
    parts = _STRING_OR_COMMENT.split(text)
    for index in range(0, len(parts), 2):
        parts[index] = parts[index].translate(PLAIN_SIGNS)
        for pattern, replacement in _REPAIRS:
            parts[index] = pattern.sub(replacement, parts[index])
        parts[index] = re.sub(
            r"\[\[?\s*[A-Za-z]+\s*\]|\b(true|false)\b",
            lambda m: m[0].lower(),
            parts[index],
            flags=re.I,
        )
    parts[1::2] = [part if part[0] in "\"'" else "" for part in parts[1::2]]
    return "".join(parts)


def _refuse_decimal_commas(text: str, path: PathLike) -> None:
    """Refuse them even where the TOML is valid: it would read [1,1, 1,2] as four whole numbers."""
    bare = _STRING_OR_COMMENT.sub(lambda found: "\n" * found[0].count("\n"), text)
    for number, line in enumerate(bare.split("\n"), 1):
        if _DECIMAL_COMMA.search(line):
            raise InputError(
                f"{path}, line {number}: {line.strip()[:60]!r} seems to have a decimal comma. "
                "Write 0.4 for 0,4, and part the values of a list by a comma and a space."
            )


def _warn_of_guessed_letters(lines: list[str], path: PathLike) -> None:
    for number, line in enumerate(lines, 1):
        if not line.isascii():
            warnings.warn(
                f"{path} is not UTF-8, so line {number} was read as Windows-1252: "
                f"{line.strip()[:60]!r}. If those letters are wrong, save the file as UTF-8.",
                stacklevel=2,
            )
            return


def read_toml(path: PathLike) -> dict[str, Any]:
    content = read_bytes(path, SIZE_LIMIT)
    text = _repaired(_without_title(text_of(content, path)))
    _refuse_decimal_commas(text, path)
    with suppress(ValueError, RecursionError):  # valid TOML is taken as it stands
        document = tomllib.loads(content.decode("utf-8-sig"))
        if all(key.islower() for key in document):  # else mend it, so that [[Solve]] is [[solve]]
            return document
    lines = text.split("\n")
    if is_legacy(content):
        _warn_of_guessed_letters(lines, path)
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError, ValueError) as error:
        found = re.search(r"at line (\d+)", str(error))
        line = f" in {lines[int(found[1]) - 1].strip()[:60]!r}" if found else ""
        raise InputError(
            f"{path} is not valid TOML: {error}{line}. Write key = value, with text in "
            'straight quotes ("…") and each task under [[solve]] or [[branch]].'
        ) from None
