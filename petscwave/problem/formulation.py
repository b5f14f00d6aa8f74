"""What a solve may change, and what it must hold."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

from ..numerics.fft import Array


@dataclass(frozen=True)
class Constraint:
    """⟨shape, unknowns⟩ + Σ slopes[name]·value of name = value, for parameters and measures.

    `shape` is a Fourier series, and ⟨·,·⟩ the mean of the product over the nodes.
    """

    value: float
    slopes: Mapping[str, float]
    shape: Array | None = None


@dataclass(frozen=True)
class Formulation:
    """The unknown `parameters` besides the surface, and the `constraints` that determine them.

    A surface that is not `even` could shift sideways. It stays where it starts or, if `centred`,
    keeps a crest or a trough at α = 0, so that the amplitude is not measured on a flank. Each of
    the `pins` is a Fourier series along which the surface must not move.

    For steep ripples: the modes from number `modes` on are held at zero against aliasing, and if
    `sliding`, Newton's steps slide the ripples along as `sliding.py` describes.

    If humps are `weakly_bound`, a step that corrects their gap first raises the residual. Newton's
    steps are then taken whole, and go on to rounding, as a larger residual leaves the gap wrong.
    """

    even: bool = True
    parameters: tuple[str, ...] = ()
    constraints: tuple[Constraint, ...] = ()
    pins: tuple[Array, ...] = ()
    centred: bool = False
    modes: int | None = None
    sliding: bool = False
    weakly_bound: bool = False

    @classmethod
    def at_amplitude(cls, amplitude: float | None, even: bool = True) -> Formulation:
        """The speed is unknown if an amplitude is given."""
        if amplitude is None:
            return cls(even)
        return cls(even, centred=True).holding("amplitude", amplitude, "froude")

    @property
    def underdetermined(self) -> bool:
        """Whether there are more unknowns than equations, which only least squares can solve."""
        return len(self.parameters) > len(self.constraints)

    @property
    def held(self) -> dict[str, float]:
        """The measures that are held at a value."""
        plain = [item for item in self.constraints if item.shape is None]
        return {name: item.value for item in plain for name in item.slopes}

    def holding(self, measure: str, value: float, unknown: str) -> Formulation:
        """With this measure held at a value, and the parameter `unknown` freed to meet it."""
        return self.constrained(Constraint(value, {measure: 1.0}), unknown)

    def constrained(self, constraint: Constraint, unknown: str) -> Formulation:
        """With one more constraint, and one more parameter to meet it."""
        parameters, constraints = (*self.parameters, unknown), (*self.constraints, constraint)
        return replace(self, parameters=parameters, constraints=constraints)

    def releasing(self, measure: str) -> Formulation:
        """Without the constraint that holds this measure, and the parameter that met it."""
        kept = [index for index, item in enumerate(self.constraints) if measure not in item.slopes]
        parameters = tuple(self.parameters[index] for index in kept)
        return replace(
            self, parameters=parameters, constraints=tuple(self.constraints[i] for i in kept)
        )

    def with_free_box(self) -> Formulation:
        """With Λ as one more unknown and no more constraints, so that a tail can find its box."""
        return replace(self, parameters=(*self.parameters, "half_length"))
