"""Joining the page's own files and the data of the waves into one HTML file."""

import base64
import hashlib
import json
from collections.abc import Collection, Sequence
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

from ...display.marks import Lists
from ...results.wave import Wave
from ..files import PathLike, suffix_of, writing
from .contents import contents_of
from .profiles import packed_profiles

PAGE_SUFFIXES = (".html", ".htm")
SCRIPTS = (
    *("axes.js", "diagram.js", "picking.js", "details.js"),
    *("controls.js", "gestures.js", "main.js"),
)
# The profiles are thinned until the page is about this size, which browsers still open at once.
PAGE_BYTES = 16_000_000


def _own_file(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _as_json(value: Any) -> str:
    """With no "<" in it, no name can end the script element that holds the data."""
    text = json.dumps(value, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    return text.replace("<", "\\u003c")


def _digest(text: str) -> str:
    """By this the page's security policy allows its own script and style, and no other."""
    return "sha256-" + base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()


def write_page(
    path: PathLike,
    waves: Sequence[Wave],
    file: str | None,
    force: bool,
    x: str | None = None,
    y: str | None = None,
    hidden: Collection[str] = (),
    lists: Lists | None = None,
) -> None:
    """`file` is where the waves are stored, for the command that exports one; None if nowhere.

    `x` and `y` name what the axes show at first, and `hidden` the kinds of mark that are switched
    off at first. The `lists` of the file tell what failed, and how the branches end.
    """
    suffix_of(path, PAGE_SUFFIXES)
    contents = contents_of([wave.summary() for wave in waves], file, (x, y), hidden, lists or {})
    room = PAGE_BYTES - len(_as_json(contents).encode(errors="replace"))
    contents["profiles"] = packed_profiles(waves, room)
    style, script = _own_file("page.css"), "\n".join(map(_own_file, SCRIPTS))
    text = Template(_own_file("page.html")).substitute(
        title=escape(Path(file or path).name),
        style=style,
        style_digest=_digest(style),
        script=script,
        script_digest=_digest(script),
        data=_as_json(contents),
    )
    with writing(path, force) as page:
        page.write(text.encode(errors="replace"))  # a file's name need not be valid UTF-8
