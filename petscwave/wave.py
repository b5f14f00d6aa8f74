"""The immutable results: a wave, and a branch of waves."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from numpy.typing import ArrayLike

from .analysis.checks import DEFAULT_TOL, Checked
from .analysis.flow import Flow, as_numbers
from .analysis.summary import describe, in_si
from .errors import InputError
from .model.dispersion import linear_theory
from .model.fft import Array
from .model.units import Units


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


def _read_only(values: Array) -> Array:
    view = values.view()
    view.flags.writeable = False
    return view


class _Sampler:
    """The fields of a wave at any x, y and t. Scalars and arrays broadcast as in NumPy.

    `frame` is "lab", in which the wave passes to the right at `speed` and is centred on x = 0 at
    t = 0; "wave", in which the flow is steady; or "tail", with no mean current in the far field.
    """

    _flow: Flow

    def _scale(self, quantity: str) -> float:
        return 1.0

    def _scaled(self, quantity: str, value: Any) -> Any:
        scale = self._scale(quantity)
        return value if scale == 1 else as_numbers(value)[0] / scale

    @property
    def speed(self) -> float:
        """c, the speed of the wave in the lab frame; Fr unless the wave has a tail."""
        return self._flow.speed * self._scale("speed")

    def elevation(self, x: ArrayLike, t: ArrayLike = 0.0, *, frame: str = "lab") -> Any:
        """η; NaN at an x where the surface overhangs."""
        surface = self._flow.surface(self._scaled("x", x), self._scaled("t", t), frame)
        return surface["eta"] * self._scale("eta")

    def slope(self, x: ArrayLike, t: ArrayLike = 0.0, *, frame: str = "lab") -> Any:
        """∂η/∂x."""
        return self._flow.surface(self._scaled("x", x), self._scaled("t", t), frame)["slope"]

    def flow(
        self, x: ArrayLike, y: ArrayLike, t: ArrayLike = 0.0, *, frame: str = "lab"
    ) -> dict[str, Any]:
        """u, v, pressure, ax, ay, potential and stream_function; NaN outside the fluid."""
        places = self._scaled("x", x), self._scaled("y", y), self._scaled("t", t)
        fields = self._flow.fields(*places, frame)
        return {name: values * self._scale(name) for name, values in fields.items()}

    def velocity(
        self, x: ArrayLike, y: ArrayLike, t: ArrayLike = 0.0, *, frame: str = "lab"
    ) -> tuple[Any, Any]:
        """(u, v)."""
        fields = self.flow(x, y, t, frame=frame)
        return fields["u"], fields["v"]

    def acceleration(
        self, x: ArrayLike, y: ArrayLike, t: ArrayLike = 0.0, *, frame: str = "lab"
    ) -> tuple[Any, Any]:
        """(ax, ay) of a fluid particle."""
        fields = self.flow(x, y, t, frame=frame)
        return fields["ax"], fields["ay"]

    def pressure(
        self, x: ArrayLike, y: ArrayLike, t: ArrayLike = 0.0, *, frame: str = "lab"
    ) -> Any:
        """The pressure above the atmosphere's, hydrostatic part included."""
        return self.flow(x, y, t, frame=frame)["pressure"]

    def potential(
        self, x: ArrayLike, y: ArrayLike, t: ArrayLike = 0.0, *, frame: str = "lab"
    ) -> Any:
        """φ, with u = ∂φ/∂x and v = ∂φ/∂y."""
        return self.flow(x, y, t, frame=frame)["potential"]

    def stream_function(
        self, x: ArrayLike, y: ArrayLike, t: ArrayLike = 0.0, *, frame: str = "lab"
    ) -> Any:
        """ψ, with u = ∂ψ/∂y and v = −∂ψ/∂x."""
        return self.flow(x, y, t, frame=frame)["stream_function"]


class Wave(_Sampler):
    """One wave, in units of g = d = ρ = 1. Get it from `solve`, `follow` or `load`."""

    def __init__(self, checked: Checked, record: Record) -> None:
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

    def _with(self, **labels: Any) -> Wave:
        return Wave(self._checked, replace(self._record, **labels))

    @property
    def name(self) -> str:
        return self._record.name

    @property
    def status(self) -> str:
        """converged, or else not_converged, flat, under_resolved or unphysical."""
        return self._checked.status

    @property
    def kind(self) -> str:
        """classical, damped or generalised."""
        return linear_theory(self.froude, self.bond).kind

    @property
    def event(self) -> str | None:
        """On a branch: fold, tail_minimum or None."""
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
        return _read_only(self._checked.state.surface.eta)

    @property
    def si(self) -> _InSI:
        """The same wave with x, eta, speed and every field in SI units."""
        if self._record.units is None:
            raise InputError(f"{self.name!r} has no SI units: solve it with depth and speed.")
        return _InSI(self, self._record.units)

    @cached_property
    def _description(self) -> dict[str, Any]:
        return describe(self._checked)

    def summary(self) -> dict[str, Any]:
        """Every number that describes the wave, as strict JSON values."""
        record = self._record
        summary = {"name": record.name, **deepcopy(self._description), "tol": record.tol}
        summary |= {"solver": dict(record.solver), "event": record.event}
        summary |= {"branch": record.branch, "vary": record.vary}
        summary["si"] = in_si(summary, record.units) if record.units else None
        return summary


class _InSI(_Sampler):
    def __init__(self, wave: Wave, units: Units) -> None:
        self._flow, self._units = wave._flow, units
        self.x, self.eta = _read_only(wave.x * units.depth), _read_only(wave.eta * units.depth)

    def _scale(self, quantity: str) -> float:
        return self._units.scale(quantity)


class Branch(Sequence[Wave]):
    """The verified waves of a branch, in order. `reason` is None if it reached its target."""

    def __init__(self, waves: Sequence[Wave], reason: str | None) -> None:
        self._waves, self._reason = tuple(waves), reason

    def __len__(self) -> int:
        return len(self._waves)

    def __getitem__(self, index: Any) -> Any:
        return self._waves[index]

    def __iter__(self) -> Iterator[Wave]:
        return iter(self._waves)

    def __repr__(self) -> str:
        return f"<Branch of {len(self)} waves: {self.reason or 'complete'}>"

    @property
    def reason(self) -> str | None:
        return self._reason

    @property
    def events(self) -> tuple[Wave, ...]:
        """The waves at folds and at minima of the tail."""
        return tuple(wave for wave in self._waves if wave.event)


def failure_of(result: Wave | Branch) -> dict[str, Any] | None:
    """The entry for a list of failures, if the wave is not verified or the branch ended early."""
    if isinstance(result, Wave):
        return None if result.status == "converged" else result.summary()
    if result.reason is None:
        return None
    return {"name": result[-1]._record.branch, "status": "not_converged", "reason": result.reason}
