"""The table of a wave's numbers, each in that wave's own units.

One page may hold a swell in metres, a pulse in depths and a ripple in 1/k. Waves of one system of
units share a table, which lists keys with their words and their units.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ...display.naming import Summary
from ...display.quantities import Quantities, words_for
from ...model.units import DIMENSION_OF, DIMENSIONS

PRINCIPAL = (
    *("speed", "speed_eulerian", "height", "steepness", "kd", "wavelength", "period"),
    *("eta_max", "eta_min", "energy", "humps", "asymmetry", "growth_rate", "residual"),
)
# Keys whose last part does not tell their dimension, or tells a wrong one.
DIMENSION_OF_KEY = {
    "half_length": "length",
    "c_squared": "speed_squared",
    "current.eulerian": "speed",
    "current.mass": "speed",
    "far_field.tail_noise": "length",
    "stability.across": "wavenumber",
    "stability.width": "length",
    "stability.error": "rate",
    "stability.resolution": "rate",
}
# The unit of length as a symbol and its power.
LENGTHS = {"depth": ("d", 1), "wavenumber": ("k", -1), "capillary": ("ℓ", 1)}
SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


class System(NamedTuple):
    """All that decides the units of a wave's numbers."""

    length_unit: str
    has_gravity: bool
    is_periodic: bool
    is_in_si: bool

    @staticmethod
    def of(summary: Summary) -> "System":
        integrals = summary["integrals"]
        has_tension_alone = integrals["potential_energy"] == 0 and integrals["capillary_energy"]
        is_periodic, is_in_si = bool(summary["periodic"]), bool(summary["si"])
        return System(summary["length_unit"], not has_tension_alone, is_periodic, is_in_si)

    def unit(self, key: str) -> str:
        """Such as "m/s" for a key in SI units, and "× √(gd)" for its dimensionless twin."""
        group, _, name = key.rpartition(".")
        if name == "energy":
            name = "mean_kinetic_energy" if self.is_periodic else "kinetic_energy"
        elif group == "means" and f"mean_{name}" in DIMENSION_OF:
            name = f"mean_{name}"
        dimension = DIMENSION_OF_KEY.get(key) or DIMENSION_OF.get(name, "number")
        if dimension == "number":
            return ""
        in_si, length, acceleration, density = DIMENSIONS[dimension]
        if group == "si":
            return in_si.replace("^2", "²").replace("^3", "³")
        symbol, sign = LENGTHS[self.length_unit]
        powers: dict[str, float] = {"ρ": density, "g": acceleration, "σ": 0}
        powers[symbol] = sign * length
        if not self.has_gravity:  # σk²/ρ then takes the place of g
            powers["g"], powers["σ"] = 0, acceleration
            powers["ρ"] -= acceleration
            powers["k"] += 2 * acceleration
        return "× " + _product(powers)


def _product(powers: dict[str, float]) -> str:
    """Symbols with whole or half powers, as in "ρg/k²" or "√(d/g)"."""
    if any(power % 1 for power in powers.values()):
        return f"√({_product({symbol: 2 * power for symbol, power in powers.items()})})"
    above, below = (
        "".join(
            symbol + ("" if abs(power) == 1 else f"{abs(power):g}".translate(SUPERSCRIPTS))
            for symbol, power in powers.items()
            if sign * power > 0
        )
        for sign in (1, -1)
    )
    return (above or "1") + (f"/{below}" if below else "")


def table_for(system: System, quantities: Quantities, keys: Sequence[str]) -> dict[str, Any]:
    """`principal` holds the keys to list first, and `rows` the words and the unit of every key."""

    def own_key(name: str) -> str | None:
        if system.is_in_si and f"si.{name}" in keys:
            return f"si.{name}"
        return quantities.find(name, in_si=False)

    return {
        "principal": [key for key in map(own_key, PRINCIPAL) if key],
        "rows": {key: [words_for(key), system.unit(key)] for key in keys},
    }
