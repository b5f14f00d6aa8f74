"""One wave out of its group: at once, or when it is first used."""

import json
import re
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any
from urllib.parse import unquote

import h5py

from ...results.deferred import DeferredWave
from ...results.wave import Wave
from .groups import CHECKSUMS, link_name, read_arrays, read_attrs, read_json, read_whole
from .opening import Source
from .wave_layout import StoredWave, from_stored

_STATUS = {"status": "converged|not_converged|flat|under_resolved|unphysical"}
# The form of each text attribute. Format 1 has no checksum on text, so only this shows damage.
_TEXT_OF_FORMAT_1 = _STATUS | {
    "kind": "classical|damped|generalised",
    "vary": "froude|bond|half_length|amplitude",
    "event": "fold|tail_minimum",
    "solver.snes_type": r"[\w+, ]+",
    **dict.fromkeys(("reason", "branch"), r"[^\x00\ud800-\udfff]+"),
    **dict.fromkeys(("request", "petsc_options"), r"{[ -~]*}"),
    **dict.fromkeys(
        ("petscwave_version", "petsc_version", "numpy_version", "python_version"),
        r"\d+\.\d+\.\d[\w.+]*",
    ),
}


def _require_forms(owner: str, texts: Mapping[str, Any], forms: Mapping[str, str]) -> None:
    for label, form in forms.items():
        if texts.get(label) is not None and not re.fullmatch(form, texts[label]):
            raise ValueError(f"the {label} of {owner!r} is {texts[label]!r}")


def read_wave(key: str, group: Any, audit: bool, untouched: bool) -> Wave:
    attrs = read_attrs(group, untouched)
    if not untouched:
        _require_forms(key, attrs, _STATUS if CHECKSUMS in attrs else _TEXT_OF_FORMAT_1)
        json.loads(attrs.get("request", "{}"))
    stored = StoredWave(read_arrays(group, untouched), attrs)
    return from_stored(unquote(key), stored, audit, untouched)


def read_failures(file: Any) -> list[dict[str, Any]]:
    failed = read_json(file, "failed", [])
    if failed and "checksum" not in file["failed"].attrs:
        for failure in failed:
            texts = {key: failure[key] for key in ("status", "reason")}
            _require_forms(failure["name"], texts, _TEXT_OF_FORMAT_1)
    return failed


class _Image:
    """A file's bytes in memory, so that its waves can be read after it has been replaced."""

    def __init__(self, source: Source) -> None:
        source.raw.seek(0)
        self._content: Any = source.raw.read()

    def _file(self) -> Any:
        if isinstance(content := self._content, bytes):
            self._content = h5py.h5f.open_file_image(content)
        return self._content

    def array(self, key: str, name: str) -> Any:
        return read_whole(self._file(), f"waves/{key}/{name}")

    def wave(self, key: str) -> Wave:
        group = h5py.Group(h5py.h5g.open(self._file(), f"waves/{key}".encode()))
        return read_wave(key, group, audit=False, untouched=True)


def deferred_waves(source: Source, summaries: Iterable[dict[str, Any]]) -> dict[str, Wave]:
    image, waves = _Image(source), dict[str, Wave]()
    for summary in summaries:
        key = link_name(summary["name"])
        waves[summary["name"]] = DeferredWave(
            summary, partial(image.array, key), partial(image.wave, key)
        )
    return waves
