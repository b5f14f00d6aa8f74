"""Which campaign a file belongs to."""

import json
import re
from dataclasses import dataclass
from typing import Any

from ...base.errors import InputError
from ...io.files import PathLike
from ...io.hdf5.groups import read_attrs, write_attrs
from ...io.hdf5.opening import opening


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

    @staticmethod
    def is_one(text: str) -> bool:
        form = r'{"fingerprint": "[0-9a-f]{64}", "part": \d+, "parts": \d+}'
        return re.fullmatch(form, text) is not None

    @staticmethod
    def of(file: Any) -> "Stamp | None":
        text = read_attrs(file).get("campaign")
        return None if text is None else Stamp(**json.loads(text))


def stamp_of(path: PathLike) -> Stamp | None:
    try:
        with opening(path) as file:
            return Stamp.of(file)
    except InputError:
        return None
