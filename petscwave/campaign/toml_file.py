"""Reading a campaign's TOML, forgiving the ways in which people save and type it."""

import re
import tomllib
from typing import Any

from ..base.errors import InputError
from ..io.files import MEBIBYTE, PathLike
from ..io.text import PLAIN_SIGNS, UNKNOWN, read_text

SIZE_LIMIT = 16 * MEBIBYTE
_STRING_OR_COMMENT = re.compile(r'''("""[\s\S]*?"""|"(?:\\.|[^"\\\n])*"|'[^'\n]*'|#.*)''')
_REPAIRS = (
    (re.compile(r"(?<![\w.])(\d+\.?\d*|\.\d+)[dD](?=[+-]?\d)"), r"\1e"),  # Fortran's 1.0D-3
    (re.compile(r"(?<![\w.])\.(?=\d)"), "0."),  # .5
    (re.compile(r"(?<![\w.])(\d+)\.(?![\d.])"), r"\1.0"),  # 5.
)


def _without_title(text: str) -> str:
    """Turn plain lines above the first table or key, and % or ! comments, into TOML comments."""
    lines = text.split("\n")
    for index, line in enumerate(lines):
        if re.match(r"""\s*(\[|["']?[\w-]+["']?\s*=)""", line):
            break
        lines[index] = "# " + line
    return re.sub(r"(?m)^[ \t]*(%|!|//)", "#", "\n".join(lines))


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
    return "".join(part if not part.startswith("#") else "" for part in parts)


def read_toml(path: PathLike) -> dict[str, Any]:
    text = _repaired(_without_title(read_text(path, SIZE_LIMIT)))
    lines = text.split("\n")
    for number, line in enumerate(lines, 1):
        if UNKNOWN in line:
            raise InputError(f"{path}, line {number}: this is not UTF-8. Save the file as UTF-8.")
        if re.search(
            r"=\s*[+-]?\d+,\d+\s*$|\d,\d+\s*;|[\[\s]-?\d+,\d+,\s", re.sub("[\"'].*", "", line)
        ):
            raise InputError(
                f"{path}, line {number}: {line.strip()[:60]!r} seems to have a decimal comma. "
                "Write 0.4 for 0,4, and part the values of a list by a comma and a space."
            )
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError, ValueError) as error:
        found = re.search(r"at line (\d+)", str(error))
        line = f" in {lines[int(found[1]) - 1].strip()[:60]!r}" if found else ""
        raise InputError(
            f"{path} is not valid TOML: {error}{line}. Write key = value, with text in "
            'straight quotes ("…") and each task under [[solve]] or [[branch]].'
        ) from None
