"""Text as people save it: in Unicode or a code page, with any line ending and typographic signs."""

import codecs
import re
from typing import Any

from ...base.errors import InputError
from ..files import PathLike

_MARKS = (  # byte-order marks; those of UTF-32 first, as one begins like UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PACKED = (b"PK\x03\x04", b"\x1f\x8b")  # zip, which a spreadsheet is, and gzip
# The format of a file is judged by this many of its first bytes.
SAMPLE_BYTES = 4096
FENCE = "```"  # around text that was pasted from Markdown
# Minus signs, no-break spaces, and the full-width signs and digits of East Asian keyboards.
PLAIN_SIGNS = str.maketrans("\u2212\u2013\u00a0\u202f\u2009", "--   ") | {
    wide: wide - 0xFEE0 for wide in range(0xFF0B, 0xFF1A)
}


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:400]
    if start.count(0) > len(start) / 4:  # UTF-16 without a mark
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return "utf-8"


def _as_western(error: Any) -> tuple[str, int]:
    """A file does not name its code page, so take the commonest. Digits are the same in all."""
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("petscwave.western", _as_western)


def is_legacy(content: bytes) -> bool:
    """Whether some of its bytes are not Unicode, and so come from an old code page."""
    try:
        content.decode(_encoding(content))
    except UnicodeDecodeError:
        return True
    return False


def _decoded(content: bytes) -> str:
    encoding = _encoding(content)
    return content.decode(encoding, "petscwave.western" if encoding == "utf-8" else "replace")


def is_text(content: bytes) -> bool:
    return not content.startswith(_PACKED) and "\0" not in _decoded(content[:SAMPLE_BYTES])


def text_of(content: bytes, source: PathLike) -> str:
    """The decoded text, with "\\n" for every line ending and no byte-order mark."""
    if not is_text(content) or "\0" in (text := _decoded(content).replace("\ufeff", "")):
        raise InputError(f"{source} is not a text file. From a spreadsheet, save it as CSV.")
    return re.sub("\r\r?\n|[\r\x85\u2028]", "\n", text).rstrip("\x1a")
