"""A digest of all in a campaign that could change a result."""

import hashlib
import json
import re
from collections.abc import Mapping
from functools import cache

from ...io.files import read_bytes
from .tasks import Task, steering


def fingerprint(tasks: list[Task], options: Mapping[str, str], as_typed: bool = False) -> str:
    """The two digests that `jobs/fingerprints.py` describes. Comments and layout do not count.

    Files of format 1 took the names of PETSc's options `as_typed`, with their capitals.
    """

    @cache
    def in_file(path: str) -> bytes:
        return b" ".join(re.sub(rb"#.*", b"", read_bytes(path)).split())

    digest, details = hashlib.sha256(json.dumps(steering(options)).encode()), hashlib.sha256()
    for task in tasks:
        digest.update(b"".join([*task.identity(as_typed), *map(in_file, task.option_files)]))
        details.update(task.details() + b";")
    return f"{digest.hexdigest()}:{details.hexdigest()}"
