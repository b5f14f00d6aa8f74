"""What SpectralWaveData's reader makes of our files, and how long ones are written."""

import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from file_readers import read_swd
from scipy.interpolate import BPoly
from support import cli, solved

import petscwave
from petscwave.io.exports.other_codes import swd

SWELL = {"height": 4, "period": 8, "depth": 10}


def test_the_command_and_the_file_say_what_is_lost_without_dc_bias():
    petscwave.save("w.h5", wave := solved(**SWELL))
    shown = " ".join(cli("export w.h5 --format swd -o w.swd").stdout.split())
    depth, g, _, dk, rows = read_swd("w.swd")
    (*_, c, c_t), k = rows[0], dk * np.arange(rows.shape[2])
    u = (k * c / np.cosh(k * depth)).imag.sum()
    without = -1000 * ((c_t / np.cosh(k * depth))[1:].real.sum() + u * u / 2 - g * depth)
    lost = wave.si.flow(0, -depth)["pressure"] - without
    assert without == pytest.approx(111800.8, abs=0.1)  # as that reader gives it
    for text in (shown, Path("w.swd").read_bytes().decode("latin1")):
        assert "dc_bias=True" in text and "494.41 Pa too low" in text
    report = petscwave.export(wave, "again.swd", format="swd")
    assert report["dc_bias_pressure"] == pytest.approx(lost, abs=0.05)


def test_deep_water_needs_no_dc_bias():
    report = petscwave.export(solved(**SWELL | {"depth": np.inf}), "w.swd", format="swd")
    assert "dc_bias" not in " ".join(report["notes"])


def as_read(values, rates, step, index, t):
    """An amplitude and its rate, from the step `index` on. A step before the first is made up."""
    before = values[0] + (rates[1] - 3 * rates[0]) * step / 2, 2 * rates[0] - rates[1]
    f, df = (np.vstack(pair).astype(complex) for pair in zip(before, (values, rates), strict=True))
    ends = []
    for i in (index + 1, index + 2):
        second = 2 * (f[i - 1] - 2 * f[i] + f[i + 1]) + (df[i - 1] - df[i + 1]) * step / 2
        ends.append([f[i], df[i], second / step**2])
    ends = np.array(ends)
    real, imaginary = (
        BPoly.from_derivatives(step * np.array([index, index + 1]), part)
        for part in (ends.real, ends.imag)
    )
    return [real(t, n) + 1j * imaginary(t, n) for n in (0, 1)]


def errors_as_read(wave, index):
    """The largest in one step: in η over H, in the velocity over the largest, and in p over ρgH."""
    depth, g, step, dk, rows = read_swd("w.swd")
    k, errors = dk * np.arange(rows.shape[2]), []
    x = np.linspace(0, 2 * np.pi / dk, 600)
    for t in step * (index + np.arange(1, 8) / 8):
        (h, _), (c, c_t) = (as_read(rows[:, r], rows[:, r + 1], step, index, t) for r in (0, 2))
        y = wave.si.elevation(x, t) - 1e-9
        along = np.exp(-1j * np.outer(x, k)) / np.cosh(k * depth)
        even, odd = (along * f(np.outer(y + depth, k)) for f in (np.cosh, np.sinh))
        u, v, true = (even @ (k * c)).imag, (odd @ (k * c)).real, wave.si.flow(x, y, t)
        pressure = -(even @ c_t).real - (u * u + v * v) / 2 - g * y
        surface = abs((along * np.cosh(k * depth) @ h).real - y) / 4
        velocity = np.hypot(u - true["u"], v - true["v"]) / np.hypot(true["u"], true["v"]).max()
        errors.append([surface, velocity, abs(pressure - true["pressure"] / 1000) / (4 * g)])
    return np.max(errors, axis=(0, 2))


def test_the_errors_between_steps_are_those_of_the_readers_interpolation(monkeypatch):
    # With few steps, the interpolation errs by much more than rounding does.
    monkeypatch.setattr(swd, "STEPS_PER_TERM", 0)
    monkeypatch.setattr(swd, "FEWEST_STEPS_PER_PERIOD", 12)
    report = petscwave.export(wave := solved(**SWELL), "w.swd", format="swd")
    stated = [report[f"{name}_error_between_steps"] for name in ("surface", "velocity", "pressure")]
    assert min(stated) > 1e-5
    assert stated == pytest.approx(errors_as_read(wave, 5), rel=0.02)
    assert report["error_in_end_steps"] == pytest.approx(max(errors_as_read(wave, 0)), rel=0.02)


def test_the_stated_error_of_the_pressure_grows_with_the_rounding_of_c_0():
    short, long = (
        petscwave.export(solved(**SWELL), f"{seconds}.swd", format="swd", duration=seconds)
        for seconds in (8, 5000)
    )
    assert long["pressure_error_between_steps"] > 5 * short["pressure_error_between_steps"]


def test_a_long_file_is_written_in_pieces_that_join():
    wave, peaks = solved(**SWELL), []
    for duration in (8, 16000):
        tracemalloc.start()
        petscwave.export(wave, "w.swd", format="swd", duration=duration, force=True)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] - peaks[0] < Path("w.swd").stat().st_size / 10
    _, _, step, _, rows = read_swd("w.swd")
    times = step * np.arange(0, len(rows), 97)
    assert rows[::97, 0].real.sum(axis=1) == pytest.approx(wave.si.elevation(0, times), abs=1e-5)
