"""The stated limits of the input."""

import math

MOST_POINTS = 2**22
MOST_STEPS = 10**5
MOST_HUMPS = 100
# In deep water, in capillary lengths; the trough closes well before.
DEEP_AMPLITUDES = (-3.0, 3.0)
# Against a strong shear, waves grow many depths high and fast.
SHEARED_RANGES = {"froude": (0.001, 1e3), "amplitude": (-0.9999, 100.0), "steepness": (1e-7, 5.0)}
RANGES = {
    "froude": (0.01, 3.0),
    "amplitude": (-0.9999, 2.0),
    "bond": (0.0, 1e4),
    "half_length": (0.1, 1e6),
    "tol": (1e-16, 1e-3),
    "depth": (1e-9, math.inf),
    "speed": (1e-9, 1e5),
    "height": (-1e6, 1e6),
    "surface_tension": (0.0, 1e6),
    "density": (1e-6, 1e6),
    "gravity": (1e-9, 1e6),
    "steepness": (1e-7, 1.0),
    "kd": (0.005, math.inf),
    "wavelength": (1e-9, 1e9),
    "period": (1e-9, 1e9),
    "current": (-1e4, 1e4),
    "shear": (-100.0, 100.0),
    "step": (1e-12, 1e6),
}
# In 1/s, before the size of the wave is known.
SI_SHEARS = (-1e9, 1e9)
FEWEST_POINTS = 8
LONGEST_NAME = 200
FARTHEST_HUMP, GREATEST_SCALE = 1e4, 10
