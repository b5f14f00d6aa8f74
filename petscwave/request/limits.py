"""The stated limits of the input."""

MOST_POINTS = 2**22
MOST_HUMPS = 100
RANGES = {
    "froude": (0.01, 3.0),
    "amplitude": (-0.9999, 2.0),
    "bond": (0.0, 1e4),
    "half_length": (0.1, 1e6),
    "tol": (1e-16, 1e-3),
    "depth": (1e-9, 1e6),
    "speed": (1e-9, 1e5),
    "height": (-1e6, 1e6),
    "surface_tension": (0.0, 1e6),
    "density": (1e-6, 1e6),
    "gravity": (1e-9, 1e6),
    "step": (1e-12, 1e6),
}
