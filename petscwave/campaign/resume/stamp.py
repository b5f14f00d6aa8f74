"""Which campaign a file belongs to."""

import json
import re
from dataclasses import dataclass
from typing import Any

from ...base.errors import InputError
from ...io.files import PathLike
from ...io.hdf5.groups import read_attrs, write_attrs
from ...io.hdf5.opening import opening
from ...io.journal.workspace import is_same_work


@dataclass(frozen=True)
class Stamp:
    """Which campaign a file holds, and which of its `parts`, counted from 0."""

    fingerprint: str
    part: int = 0
    parts: int = 1

    def __str__(self) -> str:
        return json.dumps(vars(self))

    def put_on(self, file: Any) -> None:
        write_attrs(file, {"campaign": str(self)})

    def owns(self, saved: "Stamp | None") -> bool:
        """Whether work that was saved under that stamp belongs to this one."""
        if saved is None or (saved.part, saved.parts) != (self.part, self.parts):
            return False
        return is_same_work(saved.fingerprint, self.fingerprint)

    @staticmethod
    def from_text(text: str | None) -> "Stamp | None":
        """None unless the text is a stamp, whole."""
        form = r'{"fingerprint": "[0-9a-f]{64}(:[0-9a-f]{64})?", "part": \d+, "parts": \d+}'
        return Stamp(**json.loads(text)) if text and re.fullmatch(form, text) else None

    @staticmethod
    def of(file: Any) -> "Stamp | None":
        text = read_attrs(file).get("campaign")
        return None if text is None else Stamp(**json.loads(text))


def stamp_of(path: PathLike) -> Stamp | None:
    """None also for a file that is absent or damaged."""
    try:
        with opening(path) as file:
            return Stamp.of(file)
    except InputError:
        return None
