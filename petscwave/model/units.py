"""The scales that turn dimensionless values into SI units."""

from __future__ import annotations

from dataclasses import dataclass

from .parameters import PARAMETERS

STANDARD_GRAVITY = 9.80665
WATER_DENSITY = 1000.0
# The keywords of a solitary wave that have one name in SI units, and another without.
VARIED_IN_SI = {"speed": "froude", "height": "amplitude"} | {
    parameter.si_name: parameter.name
    for parameter in PARAMETERS
    if parameter.si_name != parameter.name
}

# name: the unit, and its powers of length, acceleration and density. Integrals are per metre of
# crest, and means per square metre of surface.
DIMENSIONS = {
    "length": ("m", 1, 0, 0),
    "wavenumber": ("1/m", -1, 0, 0),
    "time": ("s", 0.5, -0.5, 0),
    "rate": ("1/s", -0.5, 0.5, 0),
    "speed": ("m/s", 0.5, 0.5, 0),
    "speed_squared": ("m^2/s^2", 1, 1, 0),
    "acceleration": ("m/s^2", 0, 1, 0),
    "potential": ("m^2/s", 1.5, 0.5, 0),
    "pressure": ("Pa", 1, 1, 1),
    "line_force": ("N/m", 2, 1, 1),
    "density": ("kg/m^3", 0, 0, 1),
    "mass": ("kg/m", 2, 0, 1),
    "impulse": ("kg/s", 2.5, 0.5, 1),
    "energy": ("J/m", 3, 1, 1),
    "mean_impulse": ("kg/(m s)", 1.5, 0.5, 1),
    "mean_energy": ("J/m^2", 2, 1, 1),
    "flux": ("W/m", 2.5, 1.5, 1),
    "number": ("1", 0, 0, 0),
    **{parameter.field: parameter.dimension for parameter in PARAMETERS},
}
_QUANTITIES = {
    "length": "depth height x y alpha eta eta_centre eta_min eta_max tail_amplitude wavelength "
    "crest trough unit_length",
    "wavenumber": "tail_wavenumber",
    "time": "t period unit_time",
    "rate": "growth_rate frequency",
    "speed": "speed u v speed_eulerian speed_mass current",
    "speed_squared": "bernoulli",
    "acceleration": "gravity ax ay",
    "potential": "circulation potential stream_function",
    "pressure": "pressure dynamic_pressure",
    "line_force": "radiation_stress force",
    "density": "density",
    "mass": "mass",
    "impulse": "impulse",
    "energy": "kinetic_energy potential_energy capillary_energy force_energy",
    "mean_impulse": "mean_impulse",
    "mean_energy": "mean_kinetic_energy mean_potential_energy mean_capillary_energy "
    "mean_force_energy",
    "flux": "energy_flux",
    "number": "steepness kd multiple",
    **{parameter.field: parameter.si_name for parameter in PARAMETERS},
}
DIMENSION_OF = {name: kind for kind, names in _QUANTITIES.items() for name in names.split()}
# A scale factor this close to 1 is taken as exactly 1, so that rounding does not change the g or
# the wavelength that the user gave.
SAME_SCALE = 1e-14


def unit_of(quantity: str) -> str:
    return DIMENSIONS[DIMENSION_OF[quantity]][0]


@dataclass(frozen=True)
class Units:
    """The SI values of a wave's three units.

    `length` is the depth, 1/k or √(σ/ρg). `acceleration` is g or, without gravity, σk²/ρ.
    """

    length: float
    acceleration: float = STANDARD_GRAVITY
    density: float = WATER_DENSITY

    def scale(self, quantity: str) -> float:
        """The SI value of a dimensionless 1 of this quantity."""
        _, length, acceleration, density = DIMENSIONS[DIMENSION_OF[quantity]]
        return self.length**length * self.acceleration**acceleration * self.density**density

    def rescaled(self, lengths: float, speeds: float) -> Units:
        """The units of the same wave, after its lengths and speeds were multiplied by these."""
        ratio = lengths / speeds**2
        unchanged = abs(ratio - 1) < SAME_SCALE
        acceleration = self.acceleration * (1 if unchanged else ratio)
        return Units(self.length / lengths, acceleration, self.density)
