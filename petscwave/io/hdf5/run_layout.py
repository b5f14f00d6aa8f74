"""A run in its HDF5 group. docs/evolution.md describes the layout."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Iterator, Mapping
from dataclasses import astuple, dataclass, replace
from itertools import chain
from typing import Any

import numpy as np

from ...analysis.summary import flattened
from ...base.errors import InputError
from ...evolution.departure import Drift
from ...model.units import Units
from ...model.unsteady.water import Water
from ...numerics.fft import Array
from ...results.evolution import (
    INVARIANTS,
    STATUSES,
    Evolution,
    EvolutionRecord,
    Frame,
    frames_of,
    record_of_run,
)
from ..files import PathLike
from .edits import CHANGED, WRONG_FRAMES, Digest
from .groups import (
    check_chunks,
    group_or_empty,
    link_name,
    read_array,
    read_attrs,
    read_json,
    write_array,
    write_attrs,
    write_json,
)
from .opening import opening

NODE_ROWS = ("x", "eta", "u")
CHUNK = 2**13  # numbers in each chunk of a dataset that grows frame by frame
# Stored numbers and fresh ones may differ by the rounding of the nodal values.
AUDIT_MARGIN = 1e-11
# The same for a gauge, as a share of the height. Rounding in x adds to it, far from the origin.
GAUGE_MARGIN = 1e-8


def _growing(group: Any, name: str, *columns: int) -> Any:
    rows = max(1, CHUNK // math.prod(columns))
    return group.create_dataset(
        name,
        (0, *columns),
        float,
        chunks=(rows, *columns),
        maxshape=(None, *columns),
        fletcher32=True,
    )


def _append(dataset: Any, values: Array) -> None:
    if len(values):
        dataset.resize(len(dataset) + len(values), axis=0)
        dataset[-len(values) :] = values


def _numbers_of(frame: Frame) -> tuple:
    return frame.time, frame.length, frame.nodes, frame.readings


def _completed(digest: Digest, record: EvolutionRecord, attrs: Mapping[str, Any]) -> str:
    """The digest of the frames, continued over the rest of the run but for its name."""
    summary = json.dumps({**record.summary, "name": None}).encode()
    digest.add([record.gauges, list(summary)])
    return str(digest.add_named(attrs, ("water.", "si.", "frame_speed", "current")))


def write_evolution(group: Any, run: Evolution) -> None:
    """Write a run one frame at a time, so that it need never fit into memory."""
    record = record_of_run(run)
    rows = [_growing(group, name) for name in NODE_ROWS]
    readings = _growing(group, "readings", 1 + len(record.gauges) + len(record.water.ends.walls))
    table, digest = [], Digest()
    for frame in frames_of(run):
        digest.add(_numbers_of(frame))
        for dataset, values in zip(rows, frame.nodes, strict=True):
            _append(dataset, values)
        _append(readings, frame.readings)
        table.append((frame.time, frame.length, frame.nodes.shape[1], len(frame.readings)))
    if len(table) != record.summary["frames"]:
        raise InputError(f"frames of {run.name} are missing: compute it again.")
    names = ("time", "length", "node_counts", "reading_counts")
    for name, column in zip(names, zip(*table, strict=True), strict=True):
        write_array(group, name, column)
    write_array(group, "gauges", np.array(record.gauges, float))
    write_json(group, "summary", record.summary)
    attrs: dict[str, Any] = {
        key: value for key, value in flattened(record.summary) if np.isscalar(value)
    }
    attrs |= {f"water.{key}": value for key, value in record.water.to_plain().items()}
    attrs |= {"frame_speed": record.frame_speed, "current": record.current}
    if record.units:
        attrs |= {"si.scales": astuple(record.units), "si.unit_time": record.scale("t")}
        attrs |= {"si.unit_length": record.scale("x")}
    attrs["digest"] = _completed(digest, record, attrs)
    write_attrs(group, attrs | {"fingerprint": record.fingerprint, **record.provenance})


def _frames_in(group: Any) -> Iterator[Frame]:
    times, lengths, nodes, readings = (
        read_array(group[name]) for name in ("time", "length", "node_counts", "reading_counts")
    )
    rows, gauged = [group[name] for name in NODE_ROWS], group["readings"]
    for dataset, counts in zip([*rows, gauged], [nodes] * 3 + [readings], strict=True):
        check_chunks(dataset)
        if len(dataset) != counts.sum() or not len(times) == len(lengths) == len(counts):
            raise ValueError(f"{dataset.name} does not match the list of frames")
    node = reading = 0
    for time, length, count, steps in zip(times, lengths, nodes, readings, strict=True):
        values = np.array([dataset[node : node + count] for dataset in rows])
        if count < 2 or count % 2 or not (np.isfinite(values).all() and 0 < length < np.inf):
            raise ValueError(f"the frame at {time:g} in {group.name} is no surface")
        yield Frame(float(time), float(length), values, gauged[reading : reading + steps])
        node, reading = node + count, reading + steps


@dataclass(frozen=True)
class StoredFrames:
    path: str
    name: str
    fingerprint: str

    def __call__(self) -> Iterator[Frame]:
        with opening(self.path) as file:
            group = group_or_empty(group_or_empty(file, "evolutions"), link_name(self.name))
            if not group or group.attrs["fingerprint"] != self.fingerprint:
                raise InputError(f"{self.path} no longer holds {self.name!r}: load it again.")
            yield from _frames_in(group)


def _gauges_agree(record: EvolutionRecord, frame: Frame, before: float, margin: float) -> bool:
    """Whether the readings since the time `before` lead up to this frame's surface."""
    if not record.gauges:
        return True
    times, heights = frame.readings[:, 0], frame.readings[:, 1 : 1 + len(record.gauges)]
    highest, lowest = (record.summary[key] / record.scale("x") for key in ("eta_max", "eta_min"))
    on_surface = frame.elevation(record.water, np.array(record.gauges))
    return bool(
        times[-1:].tolist() == [frame.time]
        and (np.diff(times, prepend=before) > 0).all()
        and (abs(heights[-1] - on_surface) <= margin + GAUGE_MARGIN * (highest - lowest)).all()
        and lowest - margin <= heights.min() <= heights.max() <= highest + margin
    )


def _disagreement(record: EvolutionRecord, frames: Iterator[Frame]) -> str | None:
    """How the frames contradict the summary, if they do.

    The summary's extremes and drifts are over all steps, of which the frames are only a few. So
    the frames must stay within those numbers, but need not reach them.
    """
    summary, drift, time = record.summary, None, 0.0
    highest, lowest = (summary[key] / record.scale("x") for key in ("eta_max", "eta_min"))
    margin = (2 * summary["tol"] + AUDIT_MARGIN) * (highest - lowest)
    before = -math.inf
    for frame in frames:
        surface, time = frame.surface(record.water), frame.time * record.scale("t")
        drift = drift or Drift(surface)
        for name, value in zip(INVARIANTS, drift(surface), strict=True):
            if not value <= summary["drift"][name] + AUDIT_MARGIN:
                return f"the {name} of the frame at t = {time:g} has drifted by {value:.1e}"
        if not lowest - margin <= surface.eta.min() <= surface.eta.max() <= highest + margin:
            return f"the frame at t = {time:g} passes eta_max or eta_min"
        if not _gauges_agree(record, frame, before, margin):
            return f"the gauges' readings up to t = {time:g} are not those of the surface"
        forces = frame.readings[-1:, 1 + len(record.gauges) :].ravel()
        if not np.allclose(forces, record.water.ends.forces(surface), GAUGE_MARGIN, 0):
            return f"the forces on the walls at t = {time:g} are not those of the surface"
        before = frame.time
    last = summary["until" if summary["status"] == "completed" else "time"]
    return None if np.isclose(time, last, 1e-12, 0) else f"the last frame is at t = {time:g}"


def _fault_in(record: EvolutionRecord, group: Any, audit: bool) -> str | None:
    attrs, is_changed = read_attrs(group), False
    if "digest" in attrs:
        digest = Digest().add(chain.from_iterable(map(_numbers_of, _frames_in(group))))
        is_changed = attrs["digest"] != _completed(digest, record, attrs)
        if not (audit or is_changed):
            return None
    if record.water.fluid.unchecked:  # the energy of a frame needs the class of the force
        return CHANGED if is_changed else None
    with np.errstate(all="ignore"):
        return _disagreement(record, _frames_in(group)) or (CHANGED if is_changed else None)


def read_evolution(name: str, group: Any, path: PathLike, audit: bool, sealed: bool) -> Evolution:
    """The run. Its frames are checked for an `audit`, and unless its file is `sealed`.

    Raises KeyError, TypeError or ValueError for a group that holds no run.
    """
    attrs, summary = read_attrs(group), read_json(group, "summary", None) | {"name": name}
    if summary["status"] not in STATUSES or summary["frames"] != len(group["time"]):
        raise ValueError(f"the summary of {name} does not fit its frames")
    water = {k.removeprefix("water."): v for k, v in attrs.items() if k.startswith("water.")}
    record = EvolutionRecord(
        Water.from_plain(water),
        Units(*map(float, attrs["si.scales"])) if "si.scales" in attrs else None,
        tuple(map(float, read_array(group["gauges"]))),
        float(attrs["frame_speed"]),
        float(attrs["current"]),
        attrs["fingerprint"],
        summary,
        {
            k: v
            for k, v in attrs.items()
            if k.endswith("_version") or k in ("petsc_options", "request")
        },
    )
    if (audit or not sealed) and (why := _fault_in(record, group, audit)):
        verdict = {"status": "unphysical", "reason": f"{WRONG_FRAMES}: {why}"}
        record = replace(record, summary=summary | verdict)
    return Evolution(record, StoredFrames(os.path.abspath(path), name, record.fingerprint))
