"""The binary format of SpectralWaveData, version 100: shape 1 in deep water, and 2 over a bed.

    η = Σ Re(h_j(t) exp(−ijkx)),      φ = Σ Re(c_j(t) exp(−ijkx))·cosh jk(y + d)/cosh jkd

After a header, each time step holds h_j, dh_j/dt, c_j and dc_j/dt for j = 0 … order, as complex
numbers of single precision. All is little-endian and in SI units.
"""

import math
import struct
import time

import numpy as np

from ....base.errors import InputError
from ....base.version import VERSION
from ...files import MEBIBYTE
from .wave import SeriesWave

MAGIC, FORMAT_VERSION = 37.0221, 100
ALL_AMPLITUDES, FULLY_NONLINEAR = 1, -1
# Readers interpolate between the steps, so the shortest harmonic gets four of them in its period.
STEPS_PER_TERM, FEWEST_STEPS_PER_PERIOD = 4, 64
MOST_BYTES = 512 * MEBIBYTE


def swd(wave: SeriesWave) -> bytes:
    series, is_deep = wave.series, math.isinf(wave.depth)
    per_period = max(STEPS_PER_TERM * series.order, FEWEST_STEPS_PER_PERIOD)
    step = float(np.float32(wave.period / per_period))  # as the reader will see it
    count = max(math.ceil(wave.duration / step), per_period) + 1
    if (size := count * 32 * (series.order + 1)) > MOST_BYTES:
        raise InputError(
            f"the SWD file would take {size // MEBIBYTE} MiB, over the limit of "
            f"{MOST_BYTES // MEBIBYTE}: give a shorter duration or a lower order."
        )
    about = " ".join(wave.description()).encode("ascii")
    header = [
        struct.pack("<fiii", MAGIC, FORMAT_VERSION, 1 if is_deep else 2, ALL_AMPLITUDES),
        f"petscwave-{VERSION}".ljust(30).encode("ascii"),
        time.strftime("%Y:%m:%d %H:%M:%S").ljust(20).encode("ascii"),
        struct.pack("<i", len(about)) + about,
        # Gravity, the units of length in a metre, and the steps stripped from the start.
        struct.pack("<ffi", wave.gravity, 1.0, 0),
        struct.pack("<ifiif", count, step, FULLY_NONLINEAR, series.order, wave.k),
        b"" if is_deep else struct.pack("<f", wave.depth),
    ]
    rates = 2j * math.pi / wave.period * np.arange(series.order + 1)
    elevation = np.append(0, series.surface.conj()) / wave.k
    potential = 1j * np.append(0, series.stream.conj()) * math.sqrt(wave.gravity / wave.k**3)
    times = np.arange(count) * step
    turns = np.exp(np.outer(times - wave.phase / (2 * math.pi) * wave.period, rates))
    steps = np.empty((count, 4, len(rates)), "<c8")
    for row, first in enumerate((elevation, rates * elevation, potential, rates * potential)):
        steps[:, row] = first * turns
    # A reader takes p/ρ = −φ_t − |∇φ|²/2 − gy, so c_0 carries Bernoulli's constant.
    steps[:, 2, 0], steps[:, 3, 0] = -wave.pressure_offset * times, -wave.pressure_offset
    return b"".join([*header, steps.tobytes()])
