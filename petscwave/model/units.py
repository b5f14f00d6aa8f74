"""The scales that turn g = d = ρ = 1 into SI units."""

from dataclasses import dataclass

STANDARD_GRAVITY = 9.80665
WATER_DENSITY = 1000.0
VARIED_IN_SI = {"speed": "froude", "height": "amplitude", "surface_tension": "bond"}

# name: the unit, and its powers of depth, gravity and density. Integrals are per metre of crest.
DIMENSIONS = {
    "length": ("m", 1, 0, 0),
    "wavenumber": ("1/m", -1, 0, 0),
    "time": ("s", 0.5, -0.5, 0),
    "speed": ("m/s", 0.5, 0.5, 0),
    "speed_squared": ("m^2/s^2", 1, 1, 0),
    "acceleration": ("m/s^2", 0, 1, 0),
    "potential": ("m^2/s", 1.5, 0.5, 0),
    "pressure": ("Pa", 1, 1, 1),
    "tension": ("N/m", 2, 1, 1),
    "density": ("kg/m^3", 0, 0, 1),
    "mass": ("kg/m", 2, 0, 1),
    "impulse": ("kg/s", 2.5, 0.5, 1),
    "energy": ("J/m", 3, 1, 1),
}
_QUANTITIES = {
    "length": "depth height x y alpha eta eta_centre eta_min eta_max tail_amplitude",
    "wavenumber": "tail_wavenumber",
    "time": "t",
    "speed": "speed u v",
    "speed_squared": "bernoulli",
    "acceleration": "gravity ax ay",
    "potential": "circulation potential stream_function",
    "pressure": "pressure",
    "tension": "surface_tension",
    "density": "density",
    "mass": "mass",
    "impulse": "impulse",
    "energy": "kinetic_energy potential_energy capillary_energy",
}
DIMENSION_OF = {name: kind for kind, names in _QUANTITIES.items() for name in names.split()}


def unit_of(quantity: str) -> str:
    return DIMENSIONS[DIMENSION_OF[quantity]][0]


@dataclass(frozen=True)
class Units:
    depth: float
    gravity: float = STANDARD_GRAVITY
    density: float = WATER_DENSITY

    def scale(self, quantity: str) -> float:
        """The SI value of a dimensionless 1 of this quantity."""
        _, depth, gravity, density = DIMENSIONS[DIMENSION_OF[quantity]]
        return self.depth**depth * self.gravity**gravity * self.density**density
