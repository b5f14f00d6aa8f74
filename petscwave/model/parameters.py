"""The parameters of the fluid, each declared once.

Requests, flags, files, summaries, fingerprints, pictures and branches all go through `PARAMETERS`.
A new one needs its entry here, its field in `Fluid`, and its line among the typed keywords.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from .forces.force import Force, Tension


class Dimension(NamedTuple):
    """An SI unit, and its powers of length, acceleration and density."""

    unit: str
    length: float
    acceleration: float
    density: float


@dataclass(frozen=True)
class Parameter:
    """One number of the fluid, which is 0 unless it is given."""

    # Its keyword, flag and key when it is dimensionless.
    name: str
    # The same in SI units.
    si_name: str
    # Its field in `Fluid`, and in the files of runs.
    field: str
    dimension: Dimension
    # Its value after lengths and speeds are multiplied by the second and the third argument.
    rescaled: Callable[[float, float, float], float]
    limits: tuple[float, float]
    si_limits: tuple[float, float]
    # A change from 0 that alters a wave by about its own size.
    typical: float
    # What a wave has if the number is not 0.
    noun: str
    # For `--help`: the word that stands for its value, and what it means.
    metavar: str
    meaning: str
    # What to give instead, if a periodic wave in SI units has it out of range.
    cure: str
    # The force on the surface that it stands for, if it is one.
    force: Callable[[float], Force] | None = None
    # Whether notes and digests hold it even when it is 0, as they have since the first release.
    always_stored: bool = False
    # Whether it changes sign in a mirror, and when time runs backward.
    has_direction: bool = False

    @property
    def signed(self) -> bool:
        return self.limits[0] < 0


PARAMETERS = (
    Parameter(
        name="bond",
        si_name="surface_tension",
        field="tension",
        dimension=Dimension("N/m", 2, 1, 1),
        rescaled=lambda tension, lengths, speeds: tension * lengths**2,  # gravity stays 1
        limits=(0.0, 1e4),
        si_limits=(0.0, 1e6),
        typical=0.3,
        noun="surface tension",
        metavar="B",
        meaning="the surface tension",
        cure="gravity 0 for a capillary wave",
        force=Tension,
        always_stored=True,
    ),
    Parameter(
        name="shear",
        si_name="shear",
        field="shear",
        dimension=Dimension("1/s", -0.5, 0.5, 0),
        rescaled=lambda shear, lengths, speeds: shear * speeds / lengths,
        limits=(-100.0, 100.0),
        si_limits=(-1e9, 1e9),
        typical=1.0,
        noun="a sheared current",
        metavar="S",
        meaning="the current is U0 + S y, and speeds and currents refer to U0",
        cure="a weaker shear",
        has_direction=True,
    ),
)
BY_NAME = {parameter.name: parameter for parameter in PARAMETERS}
# These have one keyword, which is in SI units if the wave is.
IN_EITHER_UNITS = {name: p for name, p in BY_NAME.items() if name == p.si_name}


def typical_change(name: str) -> float:
    """`Parameter.typical`. Of a user's force nothing is known but that it is dimensionless."""
    return BY_NAME[name].typical if name in BY_NAME else 1.0


def is_signed(name: str) -> bool:
    """Whether this parameter of a state may be negative, as any field of a user's force may."""
    return BY_NAME[name].signed if name in BY_NAME else "." in name


def force_parameters(summary: Mapping[str, Any]) -> dict[str, float]:
    """The fields of a summary's own forces, under names such as "Foundation.stiffness"."""
    forces = summary.get("forces") or {}
    return {f"{label}.{name}": forces[label][name] for label in forces for name in forces[label]}
