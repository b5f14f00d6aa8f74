"""A digest of all in a campaign that could change a result."""

import hashlib
import json
import re
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

from ...engine.runtime.option_sources import FILE_OPTIONS
from ...io.files import read_bytes
from ...jobs.evolution import digest_of
from ...request.records import identifying_fields, identity_of
from ...request.values import only_prints, spelled_options
from .tasks import EvolveTask, OwnWave, SteadyTask, Task


def _identity(task: SteadyTask, as_spelled: bool) -> Iterable[bytes]:
    request = task.request
    options = task.spelled_options if as_spelled else request.petsc_options
    fields = identifying_fields(request) | {"petsc_options": _steering(options)}
    yield repr((fields, identity_of(task.route))).encode()
    if request.guess is not None:
        yield request.guess.abscissa.tobytes() + request.guess.eta.tobytes()


def _identity_of_run(task: EvolveTask) -> Iterable[bytes]:
    yield repr((task.request, _steering(task.request.petsc_options))).encode()
    for source in task.sources:
        if isinstance(source, OwnWave):
            yield repr((source.task.name, source.point)).encode()
        else:
            yield digest_of(source)


def _steering(options: Mapping[str, Any]) -> list:
    return sorted(item for item in spelled_options(options).items() if not only_prints(item[0]))


def fingerprint(tasks: list[Task], options: Mapping[str, str], as_spelled: bool = False) -> str:
    """Does not change with comments or layout.

    In files of format 1 it took the names of PETSc's options `as_spelled`, capitals and all.
    """

    @cache
    def in_file(path: str) -> bytes:
        return b" ".join(re.sub(rb"#.*", b"", read_bytes(path)).split())

    digest = hashlib.sha256(json.dumps(_steering(options)).encode())
    for task in tasks:
        if isinstance(task, SteadyTask):
            digest.update(b"".join(_identity(task, as_spelled)))
        else:
            digest.update(b"".join(_identity_of_run(task)))
        for option in FILE_OPTIONS:
            if (path := task.request.petsc_options.get(option)) and path != "false":
                digest.update(in_file(path))
    return digest.hexdigest()
