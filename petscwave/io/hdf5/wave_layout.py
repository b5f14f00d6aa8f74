"""A wave as named arrays and attributes, and back. docs/files.md describes them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...analysis.checks.verify import DEFAULT_TOL, verify
from ...analysis.summary import flattened, plain
from ...linear_stability.audit import fault_in
from ...model.forces.own import MissingForce
from ...model.parameters import BY_NAME
from ...model.state import State
from ...model.units import Units
from ...numerics.fft import Array
from ...request.limits import FEWEST_POINTS, MOST_POINTS, RANGES
from ...results.wave import Record, Wave, checks_of, record_of
from .edits import CHANGED, WRONG_NUMBER, WRONG_SPECTRUM, Digest
from .spectrum_layout import arrays_of, findings_from

PROVENANCE = (
    *("petscwave_version", "petsc_version", "numpy_version", "python_version"),
    *("petsc_options", "request"),
)
# At most this many positions of humps are stored, so that an attribute stays below 64 KiB.
LONGEST_LIST = 4000
OTHER_CLASS = "the class of its force may have changed since it was stored"
SOLVER_KEYS = ("snes_type", "iterations", "jacobian_products", "seconds")
# Stored numbers that `verify` compares with fresh ones.
AUDITED = re.compile(
    r"(stability|si)\.(growth_rate|frequency)|stability\.(floquet|eigenvalues)|"
    r"eta_|c_squared|periodic\.|means\.|current\.(speed|mass|eulerian)|integrals\.|far_field\.(depth|bernoulli|froude|bond|tail_amp)"
)


@dataclass(frozen=True)
class StoredWave:
    """The datasets and the attributes of a wave's group. A dataset named "…_si" is in metres."""

    arrays: Mapping[str, Array]
    attrs: Mapping[str, Any]


def _unknowns_name(notes: Mapping[str, Any]) -> str:
    """The dataset from which a wave is rebuilt, given the notes of `State.to_plain`."""
    return "angle" if notes.get("map") == "crest" else "eta"


def to_stored(wave: Wave) -> StoredWave:
    record = record_of(wave)
    arrays = {"alpha": wave.alpha, "x": wave.x, "eta": wave.eta}
    state = checks_of(wave).state
    notes, unknowns = state.to_plain()
    arrays.setdefault(_unknowns_name(notes), unknowns)
    if forces := state.fluid.own_forces:  # with these the wave can be shown without their classes
        geometry = state.surface.geometry
        arrays["force_pressure"] = np.array([force.pressure_on(geometry) for force in forces])
        arrays["force_energy"] = np.array([force.stored_energy(geometry) for force in forces])
    if record.guess is not None:
        arrays["guess"] = record.guess
    if record.units:
        arrays |= {"x_si": wave.si.x, "eta_si": wave.si.eta}
    if record.stability:
        arrays |= arrays_of(record.stability)
    described = wave.summary() | {"nearest": None, "note": record.note, "named_by": record.held}
    described["state"] = notes | {"depth": state.domain.depth}
    attrs = {
        key: value
        for key, value in (*flattened(described), *record.provenance.items())
        if value is not None and not (isinstance(value, list) and len(value) > LONGEST_LIST)
    }
    if record.stability:
        attrs["spectrum_digest"] = _spectrum_digest(arrays, attrs)
    return StoredWave(arrays, attrs)


def _spectrum_digest(arrays: Mapping[str, Array], attrs: Mapping[str, Any]) -> str:
    """A digest of the spectrum and of η, so that the spectrum of another wave does not pass."""
    digest = Digest().add_named(arrays, "stability_").add([arrays["eta"]])
    return str(digest.add_named(attrs, "stability."))


def _fault_in_spectrum(wave: Wave, stored: StoredWave, audit: bool) -> str | None:
    written = stored.attrs.get("spectrum_digest")
    is_changed = written is not None and written != _spectrum_digest(stored.arrays, stored.attrs)
    if not (audit or is_changed or written is None):
        return None
    return fault_in(checks_of(wave), record_of(wave).stability) or (CHANGED if is_changed else None)


def _units(attrs: Mapping[str, Any]) -> Units | None:
    if "si.density" not in attrs:
        return None
    length = float(attrs["si.unit_length" if "si.unit_length" in attrs else "si.depth"])
    density = float(attrs["si.density"])
    capillary = float(attrs.get("si.surface_tension", 0)) / density / length**2
    return Units(length, float(attrs["si.gravity"]) or capillary, density)


def _fork(attrs: Mapping[str, Any]) -> dict[str, Any] | None:
    if "fork.kind" not in attrs:
        return None
    return {"kind": str(attrs["fork.kind"]), "multiple": plain(attrs["fork.multiple"])}


def _with_recorded_forces(state: State, arrays: Mapping[str, Array]) -> State:
    """Each force whose class is missing gets the pressure and the energy that were stored."""
    forces = list(state.fluid.own_forces)
    for index, force in enumerate(forces):
        if isinstance(force, MissingForce):
            recorded = arrays["force_pressure"][index], float(arrays["force_energy"][index])
            forces[index] = replace(force, recorded=(state.surface.eta, *recorded))
    return replace(state, fluid=replace(state.fluid, own_forces=tuple(forces))) if forces else state


def from_stored(name: str, stored: StoredWave, audit: bool = False, sealed: bool = True) -> Wave:
    """The wave, checked again; `audit` also compares the stored numbers with fresh ones.

    Its spectrum is checked for an `audit`, and unless its file is `sealed`.
    Raises KeyError, TypeError or ValueError for content that no wave has.
    """
    arrays, attrs = stored.arrays, stored.attrs
    shape = arrays["eta"].shape
    if len(shape) != 1 or shape[0] % 2 or not FEWEST_POINTS <= shape[0] <= MOST_POINTS:
        raise ValueError(f"eta of {name} has the shape {shape}")
    notes = {key.removeprefix("state."): attrs[key] for key in attrs if key.startswith("state.")}
    notes |= {key: attrs[key] for key in ("froude", "half_length", *BY_NAME) if key in attrs}
    values = np.asarray(arrays[_unknowns_name(notes)], float)
    tol = float(attrs.get("tol", DEFAULT_TOL))
    if values.shape != shape or not 0 < tol <= RANGES["tol"][1]:
        raise ValueError(f"{name} holds numbers that no wave has")
    state = _with_recorded_forces(State.from_plain(notes, values), arrays)
    checked = verify(state, tol)
    if state.fluid.own_forces and not (checked.converged or state.fluid.unchecked):
        checked = replace(checked, reason=f"{checked.reason}; {OTHER_CLASS}")
    if "smallest_tail" in attrs:
        checked = replace(checked, smallest_tail=bool(attrs["smallest_tail"]))
    if (status := attrs.get("status", "converged")) != "converged":
        checked = checked.rejected(str(attrs.get("reason", "")), str(status))
    record = Record(
        name,
        tol,
        _units(attrs),
        {key: plain(attrs.get(f"solver.{key}")) for key in SOLVER_KEYS},
        **{key: attrs.get(key) for key in ("branch", "vary", "event", "note")},
        provenance={key: attrs[key] for key in PROVENANCE if key in attrs},
        guess=arrays.get("guess"),
        held=attrs.get("named_by"),
        fork=_fork(attrs),
        stability=findings_from(arrays, attrs, checked.state.domain),
    )
    wave = Wave(checked, record)
    written = {key: arrays[key] for key in ("alpha", "x", "eta")}
    fresh = {"alpha": wave.alpha, "x": wave.x, "eta": wave.eta}
    if audit and checked.converged:
        fresh |= {k: v for k, v in flattened(wave.summary()) if AUDITED.match(k) and k in attrs}
        written |= {key: attrs[key] for key in fresh if key in attrs}
    for key, values in fresh.items():
        if checked.converged and not np.allclose(written[key], values, 1e-8, 1e-8):
            return Wave(
                checked.rejected(f"{WRONG_NUMBER} {key} does not belong to the stored eta"), record
            )
    is_doubted = checked.converged and (audit or not sealed) and not state.fluid.unchecked
    if is_doubted and (fault := _fault_in_spectrum(wave, stored, audit)):
        return Wave(checked.rejected(f"{WRONG_SPECTRUM}: {fault}"), replace(record, stability=None))
    return wave
