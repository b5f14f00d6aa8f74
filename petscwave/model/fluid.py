"""The fluid: its weight, its current, and the forces on its surface."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, replace
from itertools import zip_longest
from typing import Any

from ..base.lazy import cached_property
from .forces.force import Force, Tension
from .forces.own import OwnForce
from .parameters import PARAMETERS

NOT_CHECKED = "it was not checked again"


@dataclass(frozen=True)
class Fluid:
    """In the units of the wave, with density 1. `parameters.py` declares its numbers.

    `tension` is τ, the Bond number. `gravity` is 1, or 0 for a pure capillary wave. `shear` is S in
    the current U₀ + Sy, with y upward from the still level and the wave going right.
    """

    tension: float = 0.0
    _: KW_ONLY
    gravity: float = 1.0
    shear: float = 0.0
    own_forces: tuple[OwnForce, ...] = ()

    @cached_property
    def forces(self) -> tuple[Force, ...]:
        """All that act on the surface."""
        values = self.parameters
        declared = [p.force(values[p.name]) for p in PARAMETERS if p.force and values[p.name]]
        return *declared, *self.own_forces

    @cached_property
    def other_forces(self) -> tuple[Force, ...]:
        """All but tension, for which the innermost loops have a fused kernel."""
        return tuple(force for force in self.forces if not isinstance(force, Tension))

    @property
    def is_gravity_capillary(self) -> bool:
        """Whether only gravity and tension act, for which ranges and good starts are known."""
        return not (self.shear or self.other_forces)

    @cached_property
    def parameters(self) -> dict[str, float]:
        """The numbers that a solve or a branch may change, by their keywords."""
        values = {parameter.name: getattr(self, parameter.field) for parameter in PARAMETERS}
        for force in self.own_forces:
            values |= force.parameters
        return values

    @property
    def own_parameters(self) -> dict[str, dict[str, float]] | None:
        """The fields of each of the user's forces, as a summary has them."""
        return {force.label: dict(force.values) for force in self.own_forces} or None

    @property
    def unchecked(self) -> str | None:
        """Why a stored result in this fluid was not checked again, if a class is missing."""
        if not (missing := dict.fromkeys(f.name for f in self.own_forces if f.kind is None)):
            return None
        return (
            f"{NOT_CHECKED}, as that needs the class of its force: in Python, read it "
            f"with petscwave.load(path, forces=[{', '.join(missing)}])"
        )

    def require_classes(self) -> None:
        """Refuse to compute with a stored force whose class is missing."""
        for force in self.own_forces:
            force.require_class()

    def with_parameters(self, values: Mapping[str, float]) -> Fluid:
        """With those of its `parameters` changed that are among the values."""
        if all(values.get(name, own) == own for name, own in self.parameters.items()):
            return self
        fields: dict[str, Any] = {p.field: values[p.name] for p in PARAMETERS if p.name in values}
        forces = tuple(force.with_parameters(values) for force in self.own_forces)
        return replace(self, own_forces=forces, **fields)

    def mirrored(self) -> Fluid:
        """As it is in a mirror, or with time running backward."""
        values = self.parameters
        return self.with_parameters(
            {p.name: 0.0 - values[p.name] for p in PARAMETERS if p.has_direction}
        )

    @property
    def has_direction(self) -> bool:
        """Whether it differs from its mirror image."""
        return any(getattr(self, p.field) for p in PARAMETERS if p.has_direction)

    def current_at(self, y: Any) -> Any:
        """The current at this height, less that at y = 0."""
        return self.shear * y

    def speed_factor(self, lengths: float) -> float:
        """The factor on speeds that keeps g (without gravity, τ) at 1 as lengths are multiplied."""
        return lengths**0.5 if self.gravity else (lengths * self.tension) ** -0.5

    def rescaled(self, lengths: float) -> Fluid:
        """The same fluid after lengths are multiplied by this, and speeds by `speed_factor`."""
        speeds = self.speed_factor(lengths)
        fields: dict[str, Any] = {
            p.field: p.rescaled(getattr(self, p.field), lengths, speeds) for p in PARAMETERS
        }
        if not self.gravity:
            fields["tension"] = 1.0
        forces = tuple(force.rescaled(lengths, speeds) for force in self.own_forces)
        return replace(self, own_forces=forces, **fields)

    @cached_property
    def stiffness(self) -> tuple[float, ...]:
        """W₀, W₁, … in the pressure W₀ + W₁k² + … that opposes a small wave of unit height.

        With gravity and tension alone they are g and τ. There are always two at least.
        """
        terms = [(self.gravity, 0.0), *(force.level_stiffness for force in self.forces)]
        total = [sum(column) for column in zip_longest(*terms, fillvalue=0.0)]
        while len(total) > 2 and not total[-1]:
            total.pop()
        return tuple(total)

    @cached_property
    def has_ripples(self) -> bool:
        """Whether short waves are the faster the shorter they are, as under tension."""
        return self.stiffness[-1] > 0

    @property
    def is_sound(self) -> bool:
        """False if a step along a branch has passed to where the shortest waves are unstable."""
        return self.tension >= 0 and self.stiffness[-1] >= 0

    def bending(self, k_squared: Any) -> Any:
        """W₁k² + W₂k⁴ + …, the part of that pressure that depends on the wavenumber."""
        total = 0.0
        for coefficient in self._highest_first:
            total = (total + coefficient) * k_squared
        return total

    @cached_property
    def _highest_first(self) -> tuple[float, ...]:
        return self.stiffness[:0:-1]

    def bending_slope(self, k_squared: Any) -> Any:
        """The derivative of `bending` by k²."""
        return sum(m * w * k_squared ** (m - 1) for m, w in enumerate(self.stiffness[1:], 1))

    def restoring(self, speed: float) -> float:
        """W₀ − Sc, which takes the place of gravity for a small wave that travels at c."""
        return self.stiffness[0] - self.shear * speed

    def phase_speed(self, k: float, depth: float) -> float:
        """Of a small wave, relative to U₀: the root c > 0 of c²k coth kd + Sc = W₀ + W₁k² + …"""
        tanh = math.tanh(k * depth)
        drift = self.shear * tanh / (2 * k)
        return math.sqrt((self.stiffness[0] + self.bending(k * k)) * tanh / k + drift**2) - drift

    @cached_property
    def long_wave_speed(self) -> float:
        """The phase speed as k → 0 in unit depth, which is 1 for gravity and tension alone."""
        return math.sqrt(max(self.stiffness[0] + self.shear**2 / 4, 0)) - self.shear / 2

    @property
    def critical_tension(self) -> float:
        """Above this W₁ the long waves are the slowest, in unit depth. It is 1/3 without shear."""
        return self.long_wave_speed**2 / 3

    @property
    def long_waves_are_slowest(self) -> bool:
        return self.stiffness[1] >= self.critical_tension

    @property
    def steepening(self) -> float:
        """The quadratic term of the long-wave equation, 1 under gravity and tension alone."""
        hardening = sum(force.level_hardening for force in self.other_forces)
        plain = self.stiffness[0] + self.shear**2 / 3
        total = plain + 2 * hardening / 3
        # Where a force all but cancels it, higher terms set the height, which stays finite.
        return math.copysign(max(abs(total), plain / 10), total)

    @property
    def polarity(self) -> float:
        """1 if a pulse that outruns the long waves is a crest; a force may make it a trough."""
        return math.copysign(1, self.steepening)

    def to_plain(self, key: str = "name") -> dict[str, Any]:
        """Numbers and text for a file, under each parameter's "name" or "field".

        Saved work is known by a digest of these notes, so a new number is left out if it is 0.
        """
        notes: dict[str, Any] = {"gravity": self.gravity}
        for parameter in PARAMETERS:
            if (value := getattr(self, parameter.field)) or parameter.always_stored:
                notes[getattr(parameter, key)] = value
        if self.own_forces:
            notes["forces"] = json.dumps([force.to_plain() for force in self.own_forces])
        return notes

    @staticmethod
    def from_plain(notes: Mapping[str, Any], key: str = "name") -> Fluid:
        """The inverse of `to_plain`. Bad notes raise KeyError, TypeError or ValueError."""
        fields: dict[str, Any] = {"gravity": float(notes.get("gravity", 1))}
        for parameter in PARAMETERS:
            name = getattr(parameter, key)
            value = float(notes[name] if parameter.always_stored else notes.get(name, 0))
            if not math.isfinite(value) or (value < 0 and not parameter.signed):
                raise ValueError(f"{name} = {value}")
            fields[parameter.field] = value
        forces = tuple(map(OwnForce.from_plain, json.loads(notes.get("forces", "[]"))))
        return Fluid(own_forces=forces, **fields)


PURE_GRAVITY = Fluid()
