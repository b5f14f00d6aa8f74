"""How SpectralWaveData's reader interpolates in time by default (ipol = 0), and how far it errs.

Between two steps, each amplitude is the quintic that has the stored values and rates at both, and
second derivatives that are estimated from the neighbouring steps.
"""

import math
from dataclasses import replace

import numpy as np
from numpy.polynomial import polynomial

from ....numerics.fft import Array
from .wave import SeriesWave

# The error is measured at these fractions of each step.
FRACTIONS = np.arange(9) / 8


def errors_between_steps(wave: SeriesWave, rows: Array, start: float, step: float) -> Array:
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
    """The values and their rates, by fraction, interval and term."""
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
