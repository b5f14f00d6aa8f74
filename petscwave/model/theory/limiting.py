"""The highest waves."""

import math
from typing import NamedTuple

import numpy as np

# The solitary gravity wave: its greatest height, and its greatest speed, rounded up.
HIGHEST_SOLITARY = 0.83319908452
FASTEST_SOLITARY = 1.294211
# H/λ at which Crapper's wave touches itself.
STEEPEST_CRAPPER = 0.72976422
# Chebyshev series in 2t − 1, t = tanh kd, of kH/t, kc²/gt and −k⟨η⟩/t² of the highest periodic
# gravity wave. scripts/limiting_wave.py computes them, to about 2e-9.
_HEIGHT = (
    0.8263707679, 0.0292086168, 0.0330596252, -0.0028661212, 0.0002738334, 0.0002631373,
    5.51448e-05, -4.79757e-05, 6.8321e-06, 7.3109e-06, -3.4655e-06, -2.828e-07, 9.047e-07,
    -3.285e-07, -6.76e-08, 1.185e-07, -4.51e-08, -7.3e-09, 1.71e-08, -8.4e-09, 2e-10, 2.4e-09,
    -1.7e-09, 4e-10, 3e-10, -4e-10, 2e-10, 0.0,
)  # fmt: skip
_SPEED_SQUARED = (
    1.3558880897, -0.230915604, 0.07137561, -0.0054934174, 0.0023982203, -0.0002426038,
    7.59878e-05, -3.5398e-06, 4.4675e-06, -6.626e-07, 3.7e-09, 6.95e-08, 1.91e-08, -1.52e-08,
    6e-10, 2.7e-09, -7e-10, -4e-10, 3e-10, 0.0, -1e-10, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0,
)  # fmt: skip
_SINKING = (
    0.0771897698, -0.0180179126, 0.0057748927, -0.000954524, 0.0002175266, -2.813e-05,
    1.04636e-05, -2.2286e-06, 1.951e-07, 7.38e-08, 3.24e-08, -2.62e-08, 1.2e-09, 4.3e-09,
    -1e-09, -6e-10, 4e-10, 0.0, -1e-10, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0,
)  # fmt: skip
_SERIES, _ORDERS = np.array([_HEIGHT, _SPEED_SQUARED, _SINKING]), np.arange(len(_HEIGHT))


class Highest(NamedTuple):
    """The highest periodic gravity wave, in units of g = 1. `mean` is that of η over α."""

    height: float
    speed_eulerian: float
    mean: float


def highest_periodic(wavelength: float, depth: float) -> Highest:
    k = 2 * math.pi / wavelength
    t = math.tanh(k * depth)
    height, squared, sinking = (_SERIES @ np.cos(_ORDERS * math.acos(2 * t - 1))).tolist()
    return Highest(height * t / k, math.sqrt(squared * t / k), -sinking * t * t / k)
