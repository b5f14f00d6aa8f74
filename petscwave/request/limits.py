"""The stated limits of the input."""

import math

from ..model.parameters import PARAMETERS

MOST_POINTS = 2**22
MOST_STEPS = 10**5
MOST_HUMPS = 100
# In deep water, in capillary lengths; the trough closes well before.
DEEP_AMPLITUDES = (-3.0, 3.0)
# Where more than gravity and tension act, waves may grow many depths high, and fast.
WIDE_RANGES = {"froude": (0.001, 1e3), "amplitude": (-0.9999, 100.0), "steepness": (1e-7, 5.0)}
RANGES = {
    "froude": (0.01, 3.0),
    "amplitude": (-0.9999, 2.0),
    "half_length": (0.1, 1e6),
    "tol": (1e-16, 1e-3),
    "depth": (1e-9, math.inf),
    "speed": (1e-9, 1e5),
    "height": (-1e6, 1e6),
    "density": (1e-6, 1e6),
    "gravity": (1e-9, 1e6),
    "steepness": (1e-7, 1.0),
    "kd": (0.005, math.inf),
    "wavelength": (1e-9, 1e9),
    "period": (1e-9, 1e9),
    "current": (-1e4, 1e4),
    "step": (1e-12, 1e6),
    **{parameter.si_name: parameter.si_limits for parameter in PARAMETERS},
    **{parameter.name: parameter.limits for parameter in PARAMETERS},
}
# Of a field of a user's force, on a branch.
FORCE_RANGE = (-1e9, 1e9)
FEWEST_POINTS = 8
LONGEST_NAME = 200
FARTHEST_HUMP = 1e4
GREATEST_HUMP_SCALE = 10
