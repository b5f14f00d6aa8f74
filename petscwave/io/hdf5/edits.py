"""Noticing that a run or a spectrum was edited.

A wave is checked again from its profile, but a gauge's readings or a scan's curve could be checked
only by computing them again. So each run and each spectrum has a digest of its numbers, which
survives an edit elsewhere in the file. Files of format 2 have none, and are audited instead.
"""

import hashlib
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ...base.errors import InputError

# How the reason begins for a result whose stored numbers do not belong together.
WRONG_NUMBER = "the stored"
WRONG_SPECTRUM = "its stored spectrum is wrong"
WRONG_FRAMES = "its frames contradict its summary"
CHANGED = "its numbers have been changed since they were written"


class Digest:
    """SHA-256 of numbers, whatever their type and however they are cut into arrays."""

    def __init__(self) -> None:
        self._hash = hashlib.sha256()

    def add(self, arrays: Iterable[Any]) -> "Digest":
        for values in arrays:
            kind = "<c16" if np.iscomplexobj(values) else "<f8"
            self._hash.update(np.ascontiguousarray(values, kind).tobytes())
        return self

    def add_named(self, named: Mapping[str, Any], prefix: str | tuple[str, ...]) -> "Digest":
        """The numeric values whose names begin with `prefix`."""
        values = (np.asarray(named[key]) for key in sorted(named) if key.startswith(prefix))
        return self.add(value for value in values if value.dtype.kind in "biufc")

    def __str__(self) -> str:
        return self._hash.hexdigest()


def refuse_edited(path: object, summary: Mapping[str, Any]) -> None:
    """Before a result is copied under a new seal, which would make its old numbers believed."""
    if (summary["reason"] or "").startswith((WRONG_NUMBER, WRONG_SPECTRUM, WRONG_FRAMES)):
        raise InputError(
            f"{summary['name']} in {path} has been edited: {summary['reason']}. Restore the file "
            "from a copy, or compute it again."
        )
