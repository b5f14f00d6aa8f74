"""The binary format of SpectralWaveData, version 100: shape 1 in deep water, and 2 over a bed.

    η = Σ Re(h_j(t) exp(−ijkx)),      φ = Σ Re(c_j(t) exp(−ijkx))·cosh jk(y + d)/cosh jkd

After a header, each time step holds h_j, dh_j/dt, c_j and dc_j/dt for j = 0 … order, as complex
numbers of single precision. All is little-endian and in SI units.
"""

import math
import struct
import time
from collections.abc import Iterator

import numpy as np

from ....base.errors import InputError
from ....base.version import VERSION
from ....numerics.fft import Array
from ...files import MEBIBYTE
from .swd_reader import errors_between_steps
from .wave import Remarks, SeriesWave, Written

MAGIC, FORMAT_VERSION = 37.0221, 100
ALL_AMPLITUDES, FULLY_NONLINEAR = 1, -1
# Readers interpolate between the steps, so the shortest harmonic gets four of them in its period.
STEPS_PER_TERM, FEWEST_STEPS_PER_PERIOD = 4, 64
# The limit keeps a mistyped duration from filling the disk.
MOST_BYTES = 4096 * MEBIBYTE
PIECE_BYTES = MEBIBYTE
# The reader's error is measured over this many steps at each end of the file. It is the same in
# every step but for rounding, and that of c_0 grows with time.
STEPS_MEASURED = 32
# A pressure below this share of ρgH is lost in single precision. In deep water c_0 is 0.
NO_PRESSURE = 1e-7


def swd(wave: SeriesWave) -> Written:
    per_period = max(STEPS_PER_TERM * wave.series.order, FEWEST_STEPS_PER_PERIOD)
    step = float(np.float32(wave.period / per_period))  # as the reader will see it
    count = max(math.ceil(wave.duration / step), per_period) + 1
    step_bytes = _steps(wave, np.zeros(1)).nbytes
    if (size := count * step_bytes) > MOST_BYTES:
        raise InputError(
            f"the SWD file would take {size // MEBIBYTE} MiB, over the limit of "
            f"{MOST_BYTES // MEBIBYTE}: give a shorter duration or a lower order."
        )
    remarks, per_piece = _remarks(wave, count, step), PIECE_BYTES // step_bytes

    def pieces() -> Iterator[bytes]:
        yield _header(wave, remarks, count, step)
        for first in range(0, count, per_piece):
            yield _steps(wave, step * np.arange(first, min(first + per_piece, count))).tobytes()

    return pieces(), remarks


def _header(wave: SeriesWave, remarks: Remarks, count: int, step: float) -> bytes:
    about, is_deep = " ".join(wave.description(remarks)).encode("ascii"), math.isinf(wave.depth)
    header = [
        struct.pack("<fiii", MAGIC, FORMAT_VERSION, 1 if is_deep else 2, ALL_AMPLITUDES),
        f"petscwave-{VERSION}".ljust(30).encode("ascii"),
        time.strftime("%Y:%m:%d %H:%M:%S").ljust(20).encode("ascii"),
        struct.pack("<i", len(about)) + about,
        # Gravity, the units of length in a metre, and the steps stripped from the start.
        struct.pack("<ffi", wave.gravity, 1.0, 0),
        struct.pack("<ifiif", count, step, FULLY_NONLINEAR, wave.series.order, wave.k),
        b"" if is_deep else struct.pack("<f", wave.depth),
    ]
    return b"".join(header)


def _steps(wave: SeriesWave, times: Array) -> Array:
    """The rows h, dh/dt, c and dc/dt at each time, as stored."""
    rates, elevation, potential = wave.rates, wave.elevation_amplitudes, wave.potential_amplitudes
    turns = np.exp(np.outer(times, rates))
    steps = np.empty((len(times), 4, len(rates)), "<c8")
    for row, first in enumerate((elevation, rates * elevation, potential, rates * potential)):
        steps[:, row] = first * turns
    # A reader takes p/ρ = −φ_t − |∇φ|²/2 − gy, so c_0 carries Bernoulli's constant.
    steps[:, 2, 0], steps[:, 3, 0] = -wave.pressure_offset * times, -wave.pressure_offset
    return steps


def _remarks(wave: SeriesWave, count: int, step: float) -> Remarks:
    times = step * np.arange(STEPS_MEASURED)
    early, late = (
        errors_between_steps(wave, _steps(wave, start + times), start, step)
        for start in (0.0, step * (count - STEPS_MEASURED))
    )
    surface, velocity, pressure = np.hstack((early[:, 1:-1], late[:, 1:-1])).max(axis=1).tolist()
    at_ends = float(max(*early[:, 0], *late[:, -1]))
    notes = [
        f"Between its steps of {step:.4g} s, SpectralWaveData's reader errs by {surface:.1e} of "
        f"the height in the surface, by {velocity:.1e} of the largest velocity, and by "
        f"{pressure:.1e} of rho*g*H in the pressure. In the first and the last step it errs by up "
        f"to {at_ends:.1e}."
    ]
    dropped = wave.density * wave.pressure_offset
    if abs(wave.pressure_offset) > NO_PRESSURE * wave.gravity * wave.height:
        notes.append(
            "Open the file with dc_bias=True. By default that reader drops c_0, which holds "
            f"Bernoulli's constant, and every pressure is then {abs(dropped):.5g} Pa too "
            f"{'low' if dropped > 0 else 'high'} (rho = {wave.density:g} kg/m^3)."
        )
    figures = {
        "surface_error_between_steps": surface,
        "velocity_error_between_steps": velocity,
        "pressure_error_between_steps": pressure,
        "error_in_end_steps": at_ends,
        "dc_bias_pressure": dropped,
    }
    return Remarks(figures, notes)
