"""A wave of a large file, which is built and checked again only when its flow is needed.

Its summary and its arrays come straight from the file, so thousands of waves load in a moment.
"""

import math
from collections.abc import Callable, Mapping
from copy import deepcopy
from typing import Any

from ..numerics.fft import Array
from .wave import Wave


def _recorded(key: str) -> Any:
    return property(lambda wave: wave._summary[key], doc=getattr(Wave, key).__doc__)


def _stored(key: str) -> Any:
    return property(lambda wave: wave._array(key), doc=getattr(Wave, key).__doc__)


class DeferredWave(Wave):
    """`read` gives one stored array by name, and `build` the whole checked wave.

    Use it only for a file whose checksum proves that `summary` and the arrays belong together.
    """

    name, status, kind, event = map(_recorded, ("name", "status", "kind", "event"))
    froude, bond, points = map(_recorded, ("froude", "bond", "points"))
    alpha, x, eta = map(_stored, ("alpha", "x", "eta"))

    def __init__(
        self, summary: Mapping[str, Any], read: Callable[[str], Array], build: Callable[[], Wave]
    ) -> None:
        self._summary, self._read, self._build = summary, read, build
        self._arrays: dict[str, Array] = {}

    @property
    def half_length(self) -> float:
        return self._summary["half_length"] or math.inf

    def _array(self, key: str) -> Array:
        if key not in self._arrays:
            self._arrays[key] = self._read(key)
        view = self._arrays[key].view()
        view.flags.writeable = False
        return view

    def summary(self) -> dict[str, Any]:
        return deepcopy(dict(self._summary))

    def __getattr__(self, name: str) -> Any:
        """Python calls this for the members that `Wave.__init__` would have set. Build them, and
        turn into a plain Wave."""
        if name.startswith("_") and not name.startswith("__"):
            vars(self).update(vars(self._build()))
            self.__class__ = Wave  # type: ignore[assignment]
        return object.__getattribute__(self, name)
