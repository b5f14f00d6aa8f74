"""A digest of all in a campaign that could change a result."""

import hashlib
import json
import re
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

from ...io.files import read_bytes
from ...jobs.fingerprints import details_of, digest_of, run_details
from ...request.records import identifying_fields, identity_of
from ...request.values import only_prints, spelled_options
from .tasks import EvolveTask, ExploreTask, OwnWave, SteadyTask, Task, option_files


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
    """PETSc's options, without those that only print."""
    return sorted(item for item in spelled_options(options).items() if not only_prints(item[0]))


def fingerprint(tasks: list[Task], options: Mapping[str, str], as_spelled: bool = False) -> str:
    """The two digests that `jobs/fingerprints.py` describes. Comments and layout do not count.

    Files of format 1 took the names of PETSc's options `as_spelled`, with their capitals.
    """

    @cache
    def in_file(path: str) -> bytes:
        return b" ".join(re.sub(rb"#.*", b"", read_bytes(path)).split())

    digest, details = hashlib.sha256(json.dumps(_steering(options)).encode()), hashlib.sha256()

    def add(task: SteadyTask) -> None:
        digest.update(b"".join(_identity(task, as_spelled)))
        details.update((details_of(task.request.guess) if task.request.guess else b"") + b";")

    for task in tasks:
        if isinstance(task, EvolveTask):
            digest.update(b"".join(_identity_of_run(task)))
            sources = [source for source in task.sources if not isinstance(source, OwnWave)]
            details.update(run_details(task.request, sources) + b";")
        elif isinstance(task, ExploreTask):
            digest.update(repr(task.reach).encode())
            for start in task.starts:
                add(SteadyTask(*start, dict(task.request.petsc_options)))
        else:
            add(task)
        digest.update(b"".join(map(in_file, option_files(task))))
    return f"{digest.hexdigest()}:{details.hexdigest()}"
