"""A table is read as it was meant: exact seas are kept, noise goes, and stray rows are refused."""

import numpy as np
import pytest

from petscwave import InputError
from petscwave.analysis.measured.noise import noise_of_surface
from petscwave.analysis.measured.surface import read_surface
from petscwave.io.tables.run_sources import read_source


def read(x, eta, ends="auto", smooth=True, **more):
    profile = read_source({"x": x, "eta": eta, **more}, None, moving=bool(more))
    return read_surface(profile, ends, smooth, 1e-10)


def sea(seed, modes, peak, power=1.25, rayleigh=False):
    """η(x) of period 20, with a spectrum that falls slowly from its peak to the last mode."""
    random, m = np.random.default_rng(seed), np.arange(1, modes + 1)
    size = 1e-3 * (m / peak) ** -power * np.exp(-0.6 * (peak / m) ** 4)
    size *= random.rayleigh(size=modes) if rayleigh else 1
    phase = random.uniform(0, 2 * np.pi, modes)
    return lambda x: np.cos(np.outer(x, m * np.pi / 10) + phase) @ size


@pytest.mark.parametrize("repeated_end", [False, True])
@pytest.mark.parametrize(("rows", "peak"), [(64, 8), (128, 10), (255, 30), (1024, 1)])
def test_an_exact_irregular_sea_is_kept_between_its_rows_too(rows, peak, repeated_end):
    x, between = np.arange(rows + repeated_end) * (20 / rows), np.linspace(-3, 23, 301)
    for seed in range(10):
        true = sea(seed, (rows - 1) // 2, peak, rayleigh=seed % 2)
        table = read(x, true(x))
        assert table.ends == "periodic" and table.change < 1e-15
        assert table.eta.at(between) == pytest.approx(true(between), abs=1e-14)


def test_waves_of_four_rows_do_not_make_the_ends_of_a_sea_look_still():
    x = np.arange(64) * (20 / 64)
    for seed in range(100):
        assert read(x, sea(seed, 15, 16)(x)).ends == "periodic"


@pytest.mark.parametrize("rows", [60, 300, 3000])
def test_noise_and_rounding_are_not_taken_for_waves(rows):
    x = np.arange(rows) * (20 / rows)
    for true in (0.1 * np.cos(np.pi * x / 5), 0.1 * np.exp(-((x - 10) ** 2) / 6)):
        noisy = [true + np.random.default_rng(seed).normal(0, 1e-3, rows) for seed in range(15)]
        for eta in noisy:
            assert np.std(read(x, eta).eta.at(x) - true) < 0.7 * np.std(eta - true)
        assert noise_of_surface(x, true.round(3)) is not None


@pytest.mark.parametrize("uneven", [0, 0.3])
def test_without_smoothing_the_series_passes_through_every_row(uneven):
    random = np.random.default_rng(3)
    x = (np.arange(100) + random.uniform(-uneven, uneven, 100)) / 5
    eta = 0.1 * np.exp(-((x - 10) ** 2) / 4) + random.normal(0, 1e-3, 100)
    assert read(x, eta).change > 1e-3
    for ends in ("open", "periodic"):
        assert read(x, eta, ends, smooth=False).change < (1e-8 if uneven else 1e-9)


@pytest.mark.parametrize("spacing", ["smooth", "random"])
def test_the_period_of_uneven_rows_without_the_repeated_end(spacing):
    phase = np.arange(80) * (2 * np.pi / 80)
    jitter = np.random.default_rng(0).uniform(-0.03, 0.03, 80)
    x = phase + (0.4 * np.sin(phase + 1) if spacing == "smooth" else jitter)
    table = read(x, 0.05 * np.cos(x) + 0.01 * np.sin(2 * x))
    assert table.eta.period == pytest.approx(2 * np.pi, abs=1e-8)


def test_rounded_rows_at_random_places_do_not_make_the_curve_swing():
    def hump(x):
        return 0.2 / np.cosh(0.5 * (x - 16)) ** 2

    between = np.linspace(1, 29, 999)
    for seed in range(10):
        x = np.sort(np.random.default_rng(seed).uniform(0, 30, 200)).round(4)
        assert read(x, hump(x).round(3)).eta.at(between) == pytest.approx(hump(between), abs=0.01)


def test_a_long_record_keeps_its_short_waves():
    x = np.arange(150_000) * 0.25
    table = read(x, 0.005 * np.cos(np.pi * x))
    strongest = np.abs(table.eta.spectrum).argmax()
    assert table.eta.period / strongest == pytest.approx(2, rel=1e-12) and table.change < 1e-10


@pytest.mark.parametrize("current", [0, 0.3])
@pytest.mark.parametrize("rows", [64, 65])
def test_the_velocity_is_the_slope_of_the_potential_with_its_current(current, rows):
    x, true = np.arange(rows) * (20 / 64), sea(1, 12, 4)
    table = read(x, true(x), phi=true(x + 1) + current * x + 7)
    slope = (true(x + 1 + 1e-5) - true(x + 1 - 1e-5)) / 2e-5
    assert table.velocity.at(x) == pytest.approx(slope + current, abs=1e-10)


def test_between_walls_the_table_is_continued_evenly():
    x = np.linspace(3, 13, 41)
    half_wave = np.cos(np.pi * (x - 3) / 10)
    table = read(x, 0.01 * half_wave, "walls", phi=half_wave)
    assert (table.eta.left, table.eta.period) == (3, 20)
    assert table.eta.at(6 - x) == pytest.approx(0.01 * half_wave, abs=1e-12)
    assert table.velocity.at(x[[0, -1]]) == pytest.approx(0, abs=1e-12)


X = np.linspace(-10, 10, 41)
HUMP = 0.3 / np.cosh(0.6 * X) ** 2
TURN = np.linspace(0, 2 * np.pi, 60)


@pytest.mark.parametrize(
    ("x", "eta", "message"),
    [
        (np.r_[0, X], np.r_[0, 0.9 + HUMP], "line 2: x has the same value in line 23"),
        (np.r_[X, 0], np.r_[HUMP, 0], "line 43: x has the same value in line 22"),
        (np.r_[0.2, X], np.r_[0, 0.9 + HUMP], "line 2: "),
        (np.r_[0, X + 100], np.r_[0, HUMP], "line 2: this row lies far off"),
        (np.r_[X, 10.5], np.r_[HUMP, 0.2], "line 43: this row lies far off"),
        (X, np.where(X == 7, 0.15, HUMP), "line 36: eta lies far off"),
        (TURN + 1.8 * np.sin(TURN), 0.5 * np.cos(TURN), "line 23: x turns back"),
    ],
)
def test_rows_that_are_not_of_one_surface_are_refused_by_line(x, eta, message):
    np.savetxt("t.txt", np.c_[x, eta], header="x eta")
    with pytest.raises(InputError, match=message):
        read_source("t.txt", None)


def test_repeated_readings_that_agree_are_averaged():
    noise = np.random.default_rng(0).normal(0, 3e-3, (3, len(X)))
    profile = read_source([np.tile(X, 3), (HUMP + noise).ravel()], None)
    assert profile.eta == pytest.approx(HUMP + noise.mean(axis=0), abs=1e-15)
