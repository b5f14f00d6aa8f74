"""One immutable wave. The functions at the end open it to the other rooms, not to users."""

from __future__ import annotations

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from ..analysis.checks.verify import DEFAULT_TOL, CheckedState
from ..analysis.flow.fields import Flow
from ..analysis.summary import describe, in_si
from ..base.errors import InputError
from ..model.units import Units
from ..numerics.fft import Array
from .findings import Findings
from .sampler import FieldSampler
from .spectrum import Spectrum


@dataclass(frozen=True)
class Record:
    """What a wave carries besides its shape: its labels, and how it was computed."""

    name: str = "wave"
    tol: float = DEFAULT_TOL
    units: Units | None = None
    solver: Mapping[str, Any] = field(default_factory=dict)
    branch: str | None = None
    vary: str | None = None
    event: str | None = None
    provenance: Mapping[str, str] = field(default_factory=dict)
    guess: Array | None = None  # rows of abscissa and η
    nearest: Wave | None = None
    note: str | None = None  # what a user might not expect of this wave, in words
    held: str | None = None  # what named a periodic wave: "wavelength" or "period"
    stability: Findings | None = None


class _NoUnits(InputError, AttributeError):
    """Also an AttributeError, so that `hasattr` and `inspect` can ask."""


def _read_only(values: Array) -> Array:
    view = values.view()
    view.flags.writeable = False
    return view


class Wave(FieldSampler):
    """One wave, from `solve`, `follow` or `load`, in units of g = ρ = 1.

    The unit of length is the depth, 1/k for a periodic wave, and √(σ/ρg) for a pulse in deep water.
    """

    def __init__(self, checked: CheckedState, record: Record) -> None:
        self._checked, self._record, self._flow = checked, record, Flow(checked)

    def __setattr__(self, name: str, value: object) -> None:
        if not name.startswith("_"):
            raise AttributeError(f"a Wave cannot be changed, so {name!r} cannot be set")
        super().__setattr__(name, value)

    def __reduce__(self) -> tuple:
        return Wave, (self._checked, self._record)

    def __repr__(self) -> str:
        return (
            f"<Wave {self.name!r}: {self.status}, {self.kind}, "
            f"Fr = {self.froude:.8g}, Bo = {self.bond:.8g}, {self.points} points>"
        )

    @property
    def name(self) -> str:
        return self._record.name

    @property
    def status(self) -> str:
        """converged, or else not_converged, flat, under_resolved or unphysical."""
        return self._checked.status

    @property
    def kind(self) -> str:
        """classical, damped, generalised or periodic."""
        return self._checked.state.linear.kind

    @property
    def event(self) -> str | None:
        """On a branch: fold, tail_minimum, stability_change or None."""
        return self._record.event

    @property
    def froude(self) -> float:
        return self._checked.state.froude

    @property
    def bond(self) -> float:
        return self._checked.state.bond

    @property
    def half_length(self) -> float:
        return self._checked.state.surface.half_length

    @property
    def points(self) -> int:
        return self._checked.state.surface.points

    @property
    def alpha(self) -> Array:
        """The nodes in the conformal variable."""
        return _read_only(self._checked.state.surface.alpha)

    @property
    def x(self) -> Array:
        return _read_only(self._checked.state.surface.x)

    @property
    def eta(self) -> Array:
        return _read_only(self._checked.state.surface.listed_eta)

    @property
    def si(self) -> _InSI:
        """The same wave with x, eta, speed and every field in SI units."""
        if self._record.units is None:
            raise _NoUnits(f"{self.name!r} has no SI units: solve it with depth, in metres.")
        return _InSI(self, self._record.units)

    @property
    def nearest(self) -> Wave | None:
        """Of a wave that was not found: the nearest verified one that was reached, if any."""
        return self._record.nearest

    @property
    def stability(self) -> Spectrum | None:
        """Its spectrum, if that has been computed."""
        findings = self._record.stability
        return Spectrum(self, findings, self._checked.state.surface) if findings else None

    @cached_property
    def _description(self) -> dict[str, Any]:
        return describe(self._checked)

    def summary(self) -> dict[str, Any]:
        """Every number that describes the wave, as strict JSON values."""
        record, domain = self._record, self._checked.state.domain
        summary = {"name": record.name, **deepcopy(self._description), "tol": record.tol}
        summary |= {"solver": dict(record.solver), "event": record.event}
        summary |= {"branch": record.branch, "vary": record.vary, "note": record.note}
        summary["stability"] = record.stability and record.stability.summary()
        summary["si"] = in_si(summary, record.units, domain) if record.units else None
        summary["outcome"] = None if self._checked.converged else self._checked.outcome
        summary["nearest"] = self.nearest and self.nearest.summary()
        return summary


class _InSI(FieldSampler):
    def __init__(self, wave: Wave, units: Units) -> None:
        self._flow, self._units = wave._flow, units
        self.x, self.eta = _read_only(wave.x * units.length), _read_only(wave.eta * units.length)

    def _scale(self, quantity: str) -> float:
        return self._units.scale(quantity)


def checks_of(wave: Wave) -> CheckedState:
    return wave._checked


def record_of(wave: Wave) -> Record:
    return wave._record


def flow_of(wave: Wave) -> Flow:
    return wave._flow


def relabelled(wave: Wave, **labels: Any) -> Wave:
    """The same wave with other fields in its record."""
    return Wave(wave._checked, replace(wave._record, **labels))
