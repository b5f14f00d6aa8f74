"""A user's force: in the solver's units, with its errors explained, and in and out of files."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...base.errors import InputError
from ...base.lazy import cached_property
from ...numerics.fft import Array
from .curve import Curve, Geometry
from .force import Force, SurfaceForce

# The classes that the user has handed over, by name. A stored force is looked up only here.
_SUPPLIED: ContextVar[Mapping[str, type]] = ContextVar("supplied", default={})  # noqa: B039


@contextmanager
def supplying(classes: Iterable[type | None]) -> Iterator[None]:
    """Within this block, a stored force gets the one of these classes that has its name."""
    token = _SUPPLIED.set({**_SUPPLIED.get(), **{kind.__name__: kind for kind in classes if kind}})
    try:
        yield
    finally:
        _SUPPLIED.reset(token)


@dataclass(frozen=True)
class OwnForce(Force):
    """The user's class `kind` with these `values` of its fields.

    `label` is the name of the class, with #2, #3 and so on if it acts more than once. A periodic
    wave is solved in other units than 1/k. In those, the force's own units of length and of
    pressure are `unit_length` and `unit_pressure`.
    """

    label: str
    values: tuple[tuple[str, float], ...]
    kind: type | None
    unit_length: float = 1.0
    unit_pressure: float = 1.0

    @property
    def name(self) -> str:
        return self.label.partition("#")[0]

    @cached_property
    def parameters(self) -> dict[str, float]:
        """Its fields, under names such as "Foundation.stiffness"."""
        return {f"{self.label}.{name}": value for name, value in self.values}

    def with_parameters(self, parameters: Mapping[str, float]) -> OwnForce:
        if all(parameters.get(key, own) == own for key, own in self.parameters.items()):
            return self
        # A field that keeps its value keeps its type too, as a whole number may have to.
        new = (
            (name, own, parameters.get(f"{self.label}.{name}", own)) for name, own in self.values
        )
        return replace(self, values=tuple((name, own if v == own else v) for name, own, v in new))

    def rescaled(self, lengths: float, speeds: float) -> OwnForce:
        """The same force after lengths and speeds are multiplied by these."""
        length, pressure = self.unit_length * lengths, self.unit_pressure * speeds**2
        return replace(self, unit_length=length, unit_pressure=pressure)

    @property
    def in_own_units(self) -> OwnForce:
        """As the user wrote it, before any `rescaled`."""
        return replace(self, unit_length=1.0, unit_pressure=1.0)

    def __str__(self) -> str:
        return f"{self.name}({', '.join(f'{name}={value:.8g}' for name, value in self.values)})"

    def require_class(self) -> type:
        if self.kind is None:
            raise InputError(
                f"this needs the class of the force {self.name}, which a file does not hold: in "
                f"Python, read the file with petscwave.load(path, forces=[{self.name}])."
            )
        return self.kind

    @cached_property
    def instance(self) -> SurfaceForce:
        """The user's object."""
        return self._guarded(f"making {self}", self.require_class(), **dict(self.values))

    @staticmethod
    def _guarded(action: str, function: Callable[..., Any], /, *given: Any, **named: Any) -> Any:
        try:
            with np.errstate(all="ignore"):
                return function(*given, **named)
        except Exception as error:
            raise InputError(
                f"{action} raised {type(error).__name__}: {error}. Correct the force's code."
            ) from error

    def _evaluated(self, method: str, curve: Curve) -> Array | None:
        """The user's method on copies of the arrays, in the force's own units."""
        length, shape = self.unit_length, curve.y.shape

        def d_ds(values: Array) -> Array:
            if values is own.x:  # x is not periodic, so a Fourier series cannot differentiate it
                return np.cos(curve.angle)
            return length * curve.d_ds(np.array(np.broadcast_to(values, shape), float))

        own = Curve(
            curve.x / length, curve.y / length, curve.angle.copy(), curve.curvature * length, d_ds
        )
        action = f"the {method} of {self}"
        if (result := self._guarded(action, getattr(self.instance, method), own)) is None:
            if method == "energy":
                return None
        elif (result := np.asarray(result)).dtype.kind in "fi" and result.shape in (shape, ()):
            return np.broadcast_to(result, shape) * self.unit_pressure
        raise InputError(f"{action} must return real numbers, one for each value of curve.y.")

    @cached_property
    def level_pressure(self) -> float:
        """A constant pressure moves no water, so this one is taken away."""
        return float(np.mean(self._evaluated("pressure", Geometry.level().curve)))  # type: ignore[arg-type]

    def pressure(self, curve: Curve) -> Array:
        return np.subtract(self._evaluated("pressure", curve), self.level_pressure)  # type: ignore[arg-type]

    def energy(self, curve: Curve) -> Array | None:
        if (density := self._evaluated("energy", curve)) is None:
            return None
        return density * self.unit_length - self.level_pressure * curve.y * np.cos(curve.angle)

    def to_plain(self) -> dict[str, Any]:
        """JSON values. With the stiffness, the kind of a wave is known without the class."""
        return {
            "label": self.label,
            "parameters": dict(self.values),
            "units": [self.unit_length, self.unit_pressure],
            "level_stiffness": list(self.level_stiffness),
            "level_hardening": self.level_hardening,
        }

    @staticmethod
    def from_plain(notes: Mapping[str, Any]) -> OwnForce:
        """With its class if that was supplied, and else a `MissingForce`. Nothing is imported.

        Raises KeyError, TypeError or ValueError for notes that no force has.
        """
        label, values = str(notes["label"]), tuple(notes["parameters"].items())
        length, pressure = map(float, notes["units"])
        stiffness = tuple(map(float, notes["level_stiffness"]))
        hardening = float(notes["level_hardening"])
        numbers = (
            hardening,
            *(value for _, value in values),
            *stiffness,
            math.log(length),
            math.log(pressure),
        )
        if not all(map(math.isfinite, numbers)):
            raise ValueError(f"numbers that the force {label} cannot have")
        if kind := _SUPPLIED.get().get(label.partition("#")[0]):
            return OwnForce(label, values, kind, length, pressure)
        return MissingForce(label, values, None, length, pressure, stiffness, hardening)


@dataclass(frozen=True)
class MissingForce(OwnForce):
    """A stored force whose class is not at hand. It knows only what its file has `recorded`.

    That is its `stiffness` and `hardening` on level water and, for one surface, y, its pressure and
    its energy.
    """

    stiffness: tuple[float, ...] = ()
    hardening: float = 0.0
    recorded: tuple[Array, Array, float] | None = field(default=None, compare=False)

    @cached_property
    def level_stiffness(self) -> tuple[float, ...]:
        return self.stiffness

    @cached_property
    def level_hardening(self) -> float:
        return self.hardening

    def _recorded_for(self, geometry: Geometry) -> tuple[Array, Array, float]:
        if not (self.recorded and np.array_equal(self.recorded[0], geometry.y)):
            self.require_class()
        assert self.recorded
        return self.recorded

    def pressure_on(self, geometry: Geometry) -> Array:
        return self._recorded_for(geometry)[1]

    def stored_energy(self, geometry: Geometry) -> float:
        return self._recorded_for(geometry)[2]
