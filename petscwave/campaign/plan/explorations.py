"""From the keywords of `explore`, be they flags, arguments or a table, to its task."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

from ...base.errors import InputError
from ...io.files import path_and_name
from ...io.hdf5 import store
from ...jobs.requests import make_explored_start
from ...request.exploration import EXPLORE_DEFAULTS, FOR_ANY_START, make_reach
from ...results.wave import Wave, record_of
from .tasks import ExploreTask


def stored_starts(source: Any) -> list[dict[str, Any]]:
    """The keywords of each start in a file, a wave, or any collection of waves and branches."""
    if isinstance(source, str | os.PathLike):
        path, name = path_and_name(os.fspath(source))
        source = store.read(path, name).some(path)
    if isinstance(source, Wave):
        if source.status != "converged":
            raise InputError(f"{source.name} is not a verified wave: leave it out of the starts.")
        return [{"guess": source, "tol": record_of(source).tol}]
    if not isinstance(source, Iterable) or isinstance(source, bytes):
        raise InputError(f"explore starts from waves or from a file of waves, not from {source!r}.")
    parts = source.values() if isinstance(source, Mapping) else source
    return [start for part in parts for start in stored_starts(part)]


def explore_task(
    keywords: Mapping[str, Any],
    starts: list[dict[str, Any]] | None = None,
    files: Iterable[str] = (),
) -> ExploreTask:
    """Without `starts`, the `keywords` name the one wave to start from."""
    given = {key: value for key, value in keywords.items() if value is not None}
    given.setdefault("name", EXPLORE_DEFAULTS["name"])
    if starts is not None:
        if not starts:
            raise InputError("explore needs at least one wave to start from.")
        for key in given:
            if key not in FOR_ANY_START:
                raise InputError(f"the starts are named already: leave out {key}, or the waves.")
    reach = make_reach(given)
    routes = tuple(make_explored_start(start | given) for start in starts or [{}])
    return ExploreTask(routes[0][0], routes, reach, tuple(files))
