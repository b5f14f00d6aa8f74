"""Text as people save it: any Unicode encoding, any line ending, typographic signs."""

import codecs
import re

from ..base.errors import InputError
from .files import PathLike, read_bytes

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Stands for a byte of some legacy code page, which cannot be told from the file.
UNKNOWN = "\ufffd"
# A minus sign and no-break spaces.
PLAIN_SIGNS = str.maketrans({"\u2212": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " "})


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:400]
    if start.count(0) > len(start) / 4:  # UTF-16 without a mark
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return "utf-8"


def read_text(path: PathLike, limit: int) -> str:
    """The file with "\\n" for every line ending and no byte-order mark."""
    content = read_bytes(path, limit)
    text = content.decode(_encoding(content), errors="replace").replace("\ufeff", "")
    if "\0" in text or content.startswith((b"PK\x03\x04", b"\x1f\x8b")):
        raise InputError(f"{path} is not a text file. From a spreadsheet, save it as CSV.")
    return re.sub("\r\r?\n|[\r\x85\u2028]", "\n", text).rstrip("\x1a")
