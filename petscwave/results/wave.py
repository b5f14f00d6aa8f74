"""One verified wave. The functions at the end give the rest of the package its private parts."""

from __future__ import annotations

import json
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from ..analysis.checks.verify import DEFAULT_TOL, CheckedState
from ..analysis.flow.fields import Flow
from ..analysis.summary import describe, in_si
from ..base.errors import InputError
from ..display.naming import (
    as_keywords,
    event_in_words,
    in_words,
    naming_of,
    scope_of,
    title_in_lines,
)
from ..display.wave import Framing
from ..model.fluid import NOT_CHECKED
from ..model.forces.force import SurfaceForce
from ..model.units import Units, unit_of
from ..numerics.fft import Array
from .findings import Findings
from .sampler import FieldSampler
from .spectrum import Spectrum


@dataclass(frozen=True)
class Record:
    """All that belongs to a wave besides its shape: its labels, and how it was computed."""

    name: str = "wave"
    tol: float = DEFAULT_TOL
    units: Units | None = None
    solver: Mapping[str, Any] = field(default_factory=dict)
    branch: str | None = None
    vary: str | None = None
    event: str | None = None
    provenance: Mapping[str, str] = field(default_factory=dict)
    guess: Array | None = None  # the user's guess, as two rows: x or α, and η
    nearest: Wave | None = None
    note: str | None = None  # what a user might not expect of this wave, in words
    held: str | None = None  # what named a periodic wave: "wavelength" or "period"
    stability: Findings | None = None
    fork: dict[str, Any] | None = None  # at a fork: the kind and the multiple of the other branch


class _NoUnits(InputError, AttributeError):
    """The wave has no `si`. As an AttributeError, it lets `hasattr(wave, "si")` be False."""


def _read_only(values: Array) -> Array:
    view = values.view()
    view.flags.writeable = False
    return view


class Wave(FieldSampler):
    """One steady wave, as `solve`, `follow` and `load` give it. It cannot be changed.

    All its values are dimensionless, even if it was named in SI units: g = ρ = 1, and the unit of
    length is the depth for a solitary wave, 1/k for a periodic wave, and √(σ/ρg) for a solitary
    wave in deep water. `wave.si` is the same wave in metres and seconds.

    The surface is in the arrays `x` and `eta`. `elevation`, `velocity`, `pressure` and `flow`
    evaluate it anywhere, `summary` gives all its numbers, and `plot` draws it.

    Examples
    --------
    >>> swell = petscwave.solve(height=2, period=8, depth=10)
    >>> print(f"{swell.si.wavelength:.2f} m; kH = {swell.height:.3f}")
    71.93 m; kH = 0.175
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
        hint = "; metres and seconds are under .si" if self._record.units else ""
        hint += f"; {NOT_CHECKED}" if self._checked.state.fluid.unchecked else ""
        humps = f"{count} humps, " if (count := self.summary()["humps"]) > 1 else ""
        return (
            f"<Wave {self.name!r}: {self.status}, {self.kind}, "
            f"{as_keywords(naming(self))}, {humps}{self.points} points{hint}>"
        )

    def _whole_wave(self) -> Wave:
        return self

    def _plot(self, axes: Any, style: dict[str, Any]) -> Any:
        return framing_of(self).plot(axes, title_of(self, width=65), style)

    def _overview(self) -> tuple[str, Mapping[str, Any]]:
        summary, units = self.summary(), self._record.units
        rows: dict[str, Any] = {"status": self.status, "reason": summary["reason"], **naming(self)}
        for name in ("height", "crest", "trough", "wavelength", "period", "speed"):
            if (value := getattr(self.si if units else self, name)) is not None:
                rows.setdefault(name, in_words(value, unit_of(name) if units else ""))
        rows["event"] = event_in_words(summary)
        if found := summary["stability"]:
            rows["stability"] = f"{found['verdict']} {scope_of(found, summary['si'])}"
        rows |= {"points": self.points, "residual": in_words(summary["residual"], digits=2)}
        hint = "; these values in SI units are under .si" if units else ""
        return f"Wave {self.name!r}: {self.kind}{hint}", rows | {"note": summary["note"]}

    @property
    def name(self) -> str:
        """Its name in a file and in the titles of pictures."""
        return self._record.name

    @property
    def status(self) -> str:
        """The word "converged" if it passed every check, as all that `solve` returns have.

        The attempt in a `SolveError` is "not_converged", "flat", "under_resolved" or "unphysical".
        """
        return self._checked.status

    @property
    def kind(self) -> str:
        """The word "periodic", or for a solitary wave how it meets the far field.

        A "classical" wave decays monotonically and a "damped" one with oscillations. A
        "generalised" wave keeps a tail of ripples that does not decay.
        """
        return self._checked.state.linear.kind

    @property
    def event(self) -> str | None:
        """What happens to its branch at this wave, or None.

        One of "fold", "fork", "jump", "tail_minimum" and "stability_change".
        """
        return self._record.event

    @property
    def froude(self) -> float:
        """The Froude number c/√(gd) of a solitary wave.

        Its square is Bernoulli's constant. For a periodic wave that is all it means: use `speed`.
        """
        return self._checked.state.froude

    @property
    def bond(self) -> float:
        """The Bond number: σ/(ρgd²) for a solitary wave, and σk²/(ρg) for a periodic one."""
        return self._checked.state.bond

    @property
    def forces(self) -> tuple[SurfaceForce, ...]:
        """Your own forces, with the values that their fields have for this wave."""
        return tuple(force.instance for force in self._checked.state.fluid.own_forces)

    @property
    def half_length(self) -> float:
        """Λ: the wave was computed on −Λ < α ≤ Λ. Infinite for a solitary wave in deep water."""
        return self._checked.state.surface.half_length

    @property
    def points(self) -> int:
        """The number of nodes on the surface."""
        return self._checked.state.surface.points

    @property
    def alpha(self) -> Array:
        """The conformal coordinate α of the nodes: a read-only array of shape (points,)."""
        return _read_only(self._checked.state.surface.alpha)

    @property
    def x(self) -> Array:
        """x at the nodes, unevenly spaced: read-only, of shape (points,); in metres on `si`."""
        return _read_only(self._checked.state.surface.x)

    @property
    def eta(self) -> Array:
        """The elevation η at the nodes: read-only, of shape (points,); in metres on `si`."""
        return _read_only(self._checked.state.surface.listed_eta)

    @property
    def si(self) -> WaveInSI:
        """The same wave in SI units. A wave that was not named in them raises InputError.

        It has `x`, `eta`, `speed`, `height`, `crest`, `trough`, `wavelength`, `period`, `plot` and
        all the methods for the flow, which then take metres and seconds too.
        """
        if self._record.units is None:
            raise _NoUnits(f"{self.name!r} has no SI units: solve it with depth, in metres.")
        return WaveInSI(self, self._record.units)

    @property
    def nearest(self) -> Wave | None:
        """For a failed attempt, the nearest verified wave that the search reached; else None."""
        return self._record.nearest

    @property
    def stability(self) -> Spectrum | None:
        """Its `Spectrum`, if it was computed or stored with one; else None."""
        findings = self._record.stability
        return Spectrum(self, findings, self._checked.state.surface) if findings else None

    @cached_property
    def _description(self) -> dict[str, Any]:
        return describe(self._checked)

    def summary(self) -> dict[str, Any]:
        """Every number that describes the wave: what `petscwave solve --json` prints.

        Returns
        -------
        dict
            A new one, of strict JSON values; None stands for infinity too. The values are
            dimensionless but for those under "si". docs/commands.md explains each key.

        Examples
        --------
        >>> summary = petscwave.solve(depth=0.5, height=0.2).summary()
        >>> print(f"{summary['eta_max']:.3f} depths, or {summary['si']['eta_max']:.3f} m")
        0.400 depths, or 0.200 m
        """
        record, state = self._record, self._checked.state
        summary = {"name": record.name, **deepcopy(self._description), "tol": record.tol}
        summary |= {"solver": dict(record.solver), "event": record.event}
        summary["fork"] = record.fork and dict(record.fork)
        summary |= {"branch": record.branch, "vary": record.vary, "note": record.note}
        if unchecked := state.fluid.unchecked:
            summary["note"] = "; ".join(filter(None, [record.note, unchecked]))
        summary["stability"] = record.stability and record.stability.summary()
        summary["si"] = in_si(summary, record.units, state) if record.units else None
        summary["outcome"] = None if self._checked.converged else self._checked.outcome
        summary["nearest"] = self.nearest and self.nearest.summary()
        return summary


class WaveInSI(FieldSampler):
    """A wave in metres, seconds and kilograms, as `wave.si` gives it.

    Examples
    --------
    >>> swell = petscwave.solve(height=2, period=8, depth=10).si
    >>> print(f"from {swell.trough:.2f} m to {swell.crest:.2f} m, at {swell.speed:.2f} m/s")
    from -0.85 m to 1.15 m, at 8.99 m/s
    """

    def __init__(self, wave: Wave, units: Units) -> None:
        self._wave, self._flow, self._units = wave, wave._flow, units

    def __repr__(self) -> str:
        return f"<Wave {self._wave.name!r} in SI units: {as_keywords(naming(self._wave))}>"

    def _scale(self, quantity: str) -> float:
        return self._units.scale(quantity)

    def _whole_wave(self) -> Wave:
        return self._wave

    def _overview(self) -> tuple[str, Mapping[str, Any]]:
        return f"Wave {self._wave.name!r} in SI units: {self._wave.kind}", self._wave._overview()[1]

    @cached_property
    def x(self) -> Array:
        """x at the nodes, in metres: a read-only array of shape (points,)."""
        return _read_only(self._wave.x * self._units.length)

    @cached_property
    def eta(self) -> Array:
        """The elevation η at the nodes, in metres: a read-only array of shape (points,)."""
        return _read_only(self._wave.eta * self._units.length)


def naming(wave: Wave, digits: int = 8) -> dict[str, str]:
    """The keywords by which the user named the wave, each with its value in words."""
    record = wave._record
    asked = [record.vary, record.held, *json.loads(record.provenance.get("request", "{}"))]
    values = naming_of(wave.summary(), [name for name in asked if name], digits)
    if not wave._checked.state.fluid.gravity:  # the tension then sets the units, and Bo is 1
        values.pop("bond", None)
        values["gravity"] = "0"
    return values


def title_of(wave: Wave, width: int = 85) -> str:
    return title_in_lines(wave.summary(), naming(wave, digits=6), width)


def framing_of(wave: Wave) -> Framing:
    return Framing.of(wave._checked, wave._record.units)


def checks_of(wave: Wave) -> CheckedState:
    return wave._checked


def record_of(wave: Wave) -> Record:
    return wave._record


def flow_of(wave: Wave) -> Flow:
    return wave._flow


def relabelled(wave: Wave, **labels: Any) -> Wave:
    """The same wave with other fields in its record."""
    return Wave(wave._checked, replace(wave._record, **labels))
