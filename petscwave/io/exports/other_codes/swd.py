"""The binary format of SpectralWaveData, version 100: shape 1 in deep water, and 2 over a bed.

    η = Σ Re(h_j(t) exp(−ijkx)),      φ = Σ Re(c_j(t) exp(−ijkx))·cosh jk(y + d)/cosh jkd

After a header, each time step holds h_j, dh_j/dt, c_j and dc_j/dt for j = 0 … order, as complex
numbers of single precision. All is little-endian and in SI units.
"""

import math
import struct
import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.polynomial import polynomial

from ....base.errors import InputError
from ....base.version import VERSION
from ....numerics.fft import Array
from ...files import MEBIBYTE
from .wave import Remarks, SeriesWave, Written

# The number with which every SWD file begins.
MAGIC = 37.0221
FORMAT_VERSION = 100
# The header's code for a file that holds the amplitudes of both η and φ.
ALL_AMPLITUDES = 1
# Its code for a wave that is exact, and not of some order in the steepness.
FULLY_NONLINEAR = -1
# Readers interpolate between the steps, so the shortest harmonic gets four of them in its period.
STEPS_PER_TERM = 4
# A short series still gets this many steps in the period of the wave.
FEWEST_STEPS_PER_PERIOD = 64
# The limit keeps a mistyped duration from filling the disk.
MOST_BYTES = 4096 * MEBIBYTE
# The reader's error is measured over this many steps at each end of the file. It is the same in
# every step but for rounding, and that of c_0 grows with time.
STEPS_MEASURED = 32
# A pressure below this share of ρgH, or a current below this share of c, is lost in the file.
SINGLE_PRECISION = 1e-7
# The reader's error is measured at these fractions of each step.
FRACTIONS = np.arange(9) / 8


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
    remarks, per_piece = _remarks(wave, count, step), MEBIBYTE // step_bytes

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
    # A reader takes p/ρ = −φ_t − |∇φ|²/2 − gy, so c_0 holds Bernoulli's constant.
    steps[:, 2, 0], steps[:, 3, 0] = -wave.pressure_offset * times, -wave.pressure_offset
    return steps


def _remarks(wave: SeriesWave, count: int, step: float) -> Remarks:
    times = step * np.arange(STEPS_MEASURED)
    early, late = (
        _errors_between_steps(wave, _steps(wave, start + times), start, step)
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
    if abs(wave.pressure_offset) > SINGLE_PRECISION * wave.gravity * wave.height:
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


def _errors_between_steps(wave: SeriesWave, rows: Array, start: float, step: float) -> Array:
    """For each interval, the largest errors in η, the velocity and the pressure on the surface.

    `rows` are consecutive steps as stored, from the time `start`, and are read as a whole file.
    The three rows of errors are shares of the height, of the largest velocity and of ρgH.
    """
    rows, true = rows.astype(complex), wave.true_surface
    elevation, _ = _interpolated(rows[:, 0], rows[:, 1], step)
    potential, potential_rate = _interpolated(rows[:, 2], rows[:, 3], step)
    times = start + step * np.add.outer(FRACTIONS, np.arange(len(rows) - 1))
    # At points that travel with the wave, the true values are those of t = 0.
    travelled = np.exp(-np.multiply.outer(times, wave.rates))

    def summed(amplitudes: Array, terms: Array) -> Array:
        return ((amplitudes * travelled) @ terms.T).real

    # The file has k in single precision too.
    as_read = replace(wave, wavelength=2 * math.pi / float(np.float32(wave.k)))
    potential_terms, u_terms, v_terms = as_read.terms(true.x, true.eta)
    eta = summed(elevation, as_read.along(true.x))
    u, v = summed(potential, u_terms), summed(potential, v_terms)
    # p/ρ + gy = −φ_t − |∇φ|²/2, and the true φ_t is −cu less Bernoulli's constant.
    pressure = -summed(potential_rate, potential_terms) - (u**2 + v**2) / 2
    true_pressure = wave.speed * true.u + wave.pressure_offset - (true.u**2 + true.v**2) / 2
    errors = (
        np.abs(eta - true.eta) / wave.height,
        np.hypot(u - true.u, v - true.v) / true.largest_velocity,
        np.abs(pressure - true_pressure) / (wave.gravity * wave.height),
    )
    return np.array([error.max(axis=(0, 2)) for error in errors])


def _interpolated(values: Array, rates: Array, step: float) -> tuple[Array, Array]:
    """The values and rates that SpectralWaveData's reader gives, by fraction, interval and term.

    By default (ipol = 0) it takes the quintic that has the stored values and rates at both ends of
    a step, and second derivatives that are estimated from the neighbouring steps.
    """
    slopes = rates * step  # derivatives with respect to t/step
    second = np.empty_like(values)
    second[1:-1] = 2 * np.diff(values, 2, axis=0) - (slopes[2:] - slopes[:-2]) / 2
    # At the ends of the file, it is that of a parabola, which is much less accurate.
    second[0] = 2 * (values[1] - values[0] - slopes[0])
    second[-1] = 2 * (values[-2] - values[-1] + slopes[-1])
    given = np.array([end for rows in (values, slopes, second) for end in (rows[:-1], rows[1:])])
    conditions = np.vstack([_powers(np.array([0.0, 1.0]), derivative) for derivative in range(3)])
    quintic = np.tensordot(np.linalg.inv(conditions), given, 1)
    value, slope = (np.tensordot(_powers(FRACTIONS, n), quintic, 1) for n in (0, 1))
    return value, slope / step


def _powers(s: Array, derivative: int) -> Array:
    """That derivative of 1, s, … s⁵, in a row for each s."""
    return polynomial.polyval(s, polynomial.polyder(np.eye(6), derivative)).T
