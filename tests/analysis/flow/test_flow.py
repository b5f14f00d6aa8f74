import datetime

import numpy as np
import pytest
from reference import FLOW_AT_FROUDE_1_2, FLOW_FIELDS
from support import KINDS, python, solved

import petscwave
from petscwave.results.wave import checks_of

WAVES = KINDS | {
    "steep": {"amplitude": 0.75},
    "deep": {"froude": 0.3, "bond": 0.5},
    "asymmetric": KINDS["generalised"] | {"humps": "-5,0,7"},
}


@pytest.fixture(params=WAVES)
def wave(request):
    return solved(**WAVES[request.param])


def along(wave):
    """Points under the pulse, and well beyond the box on both sides."""
    uniform = np.random.default_rng(0).uniform
    return np.concatenate([uniform(-3, 3, 200), uniform(-3, 3, 200) * wave.half_length])


def test_the_authors_values():
    x, y, *expected = np.transpose(FLOW_AT_FROUDE_1_2)
    fields = solved(froude=1.2).flow(x, y)
    np.testing.assert_allclose([fields[name] for name in FLOW_FIELDS], expected, rtol=0, atol=1e-11)


def test_eulers_equations_hold_inside(wave):
    x = along(wave)
    y = -1 + np.random.default_rng(1).uniform(0.1, 0.9, x.size) * (1 + wave.elevation(x))
    here, step = wave.flow(x, y), 5e-5

    def derivative(*direction):
        near = [
            wave.flow(*(np.array([x, y, 0 * x]).T + n * step * np.array(direction)).T)
            for n in (-2, -1, 1, 2)
        ]
        return {
            key: np.array([1, -8, 8, -1]) @ [f[key] for f in near] / (12 * step) for key in here
        }

    dx, dy, dt = derivative(1, 0, 0), derivative(0, 1, 0), derivative(0, 0, 1)
    u, v = here["u"], here["v"]
    zeros = [
        *(dx["u"] + dy["v"], dy["u"] - dx["v"]),
        *(dx["potential"] - u, dy["potential"] - v),
        *(dy["stream_function"] - u, dx["stream_function"] + v),
        *(here["ax"] + dx["pressure"], here["ay"] + dy["pressure"] + 1),
        dt["u"] + u * dx["u"] + v * dy["u"] - here["ax"],
        dt["v"] + u * dx["v"] + v * dy["v"] - here["ay"],
    ]
    assert np.abs(zeros).max() < 1e-7


def test_nothing_flows_through_the_bed_or_the_surface(wave):
    x = along(wave)
    assert np.abs(wave.velocity(x, -1)[1]).max() < 1e-12
    u, v = wave.velocity(x, wave.elevation(x))
    assert np.abs(v - (u - wave.speed) * wave.slope(x)).max() < 1e-10


def test_the_pressure_on_the_surface_is_that_of_the_tension(wave):
    k = np.arange(wave.points // 2 + 1) * np.pi / wave.half_length

    def derivative(values):
        return np.fft.irfft(1j * k * np.fft.rfft(values))

    mean = 1 + wave.eta.mean()
    x_alpha, y_alpha = mean + derivative(wave.x - mean * wave.alpha), derivative(wave.eta)
    curvature = derivative(np.arctan2(y_alpha, x_alpha)) / np.hypot(x_alpha, y_alpha)
    assert np.abs(wave.elevation(wave.x) - wave.eta).max() < 1e-12
    assert np.abs(wave.pressure(wave.x, wave.eta) + wave.bond * curvature).max() < 1e-10


def test_outside_the_fluid_all_is_nan(wave):
    x = along(wave)
    assert np.isnan(wave.pressure(x, wave.elevation(x) + 1e-8)).all()
    assert np.isnan(wave.pressure(x, wave.elevation(x) + 0.3)).all()
    assert np.isnan(wave.pressure([0, 0, np.nan, np.inf], [-1 - 1e-8, np.nan, -0.95, -0.95])).all()


def test_beyond_the_box_the_tail_is_that_of_a_longer_box():
    short = solved(**KINDS["generalised"])
    half_period = np.pi / checks_of(short).tail.wavenumber
    long = petscwave.solve(guess=short, half_length=short.half_length + 41 * half_period)
    x = np.linspace(-60, 60, 501)
    np.testing.assert_allclose(short.elevation(x), long.elevation(x), atol=1e-10)
    np.testing.assert_allclose(short.potential(x, -0.1), long.potential(x, -0.1), atol=1e-10)


def test_far_from_a_classical_wave_the_water_is_at_rest():
    wave = solved(froude=1.2)
    assert (*wave.velocity(1e4, -0.25), wave.pressure(-1e4, -0.25)) == pytest.approx(
        (0, 0, 0.25), abs=1e-12
    )
    jump = wave.potential(100, -0.5) - wave.potential(-100, -0.5)
    assert jump == pytest.approx(wave.summary()["integrals"]["circulation"], abs=1e-10)


def test_a_very_long_wave_has_the_flow_of_shallow_water():
    wave = solved(froude=1 + 1e-7)
    x = np.linspace(-1e4, 1e4, 9)
    np.testing.assert_allclose(wave.velocity(x, -0.5)[0], wave.elevation(x), rtol=1e-6)


def test_frames():
    wave = solved(**KINDS["generalised"])
    assert wave.elevation(1 + 7 * wave.speed, 7) == pytest.approx(
        wave.elevation(1, 99, frame="wave")
    )
    assert wave.velocity(1, -0.5)[0] - wave.velocity(1, -0.5, frame="wave")[0] == pytest.approx(
        wave.speed
    )
    period = 2 * np.pi / wave.summary()["far_field"]["tail_wavenumber"]
    assert (
        abs(wave.velocity(50 + period * np.arange(64) / 64, -0.3, frame="tail")[0].mean()) < 1e-12
    )
    with pytest.raises(petscwave.InputError, match="Did you mean 'wave'"):
        wave.elevation(0, frame="waves")


def test_scalars_and_arrays_broadcast():
    wave = solved(froude=1.2)
    assert isinstance(wave.elevation(0), float)
    assert isinstance(wave.stream_function(0, -0.5), float)
    grid = wave.acceleration(np.zeros((2, 1, 1)), [[-0.5], [-0.2], [0]], t=[0, 1, 2, 3])[1]
    assert grid.shape == (2, 3, 4)
    assert grid[1, 1, 2] == pytest.approx(wave.acceleration(0, -0.2, 2)[1])
    assert wave.pressure([], []).shape == wave.elevation([]).shape == (0,)


def test_under_an_overhang_there_is_air():
    wave = solved(froude=0.47, bond=0.1)
    back = np.flatnonzero(np.diff(wave.x) < 0)
    index = back[len(back) // 4]
    x, y = wave.x[index], wave.eta[index]
    with pytest.warns(UserWarning, match="overhangs"):
        assert np.isnan(wave.elevation(x))
    assert np.isfinite(wave.pressure(x, y + np.array([1e-3, -1e-3]))).tolist() == [True, False]
    assert np.isfinite(wave.pressure(wave.x, wave.eta)).all()


def test_a_million_points_take_less_than_a_gigabyte():
    petscwave.save("w.h5", solved(froude=1.25, points=4096))
    script = """
import numpy, petscwave, tracemalloc
wave = petscwave.load("w.h5")["wave"]
tracemalloc.start()
u = wave.velocity(numpy.linspace(-20, 20, 1000), numpy.linspace(-1, 0, 1000)[:, None])[0]
print(numpy.isfinite(u).sum(), tracemalloc.get_traced_memory()[1])
"""
    finite, peak = map(int, python(script).split())
    assert finite == 10**6
    assert peak < 5e8


@pytest.mark.parametrize(
    "t",
    [
        np.timedelta64(1500, "ms"),
        np.arange(3).astype("timedelta64[s]"),
        np.ma.masked_array(np.arange(3).astype("timedelta64[s]")),
        np.datetime64("2020-01-01"),
        datetime.timedelta(seconds=1),
        [0.5, np.timedelta64(1, "s")],
        np.array([1 + 1j]),
        "soon",
    ],
    ids=repr,
)
@pytest.mark.parametrize("in_si", [False, True])
def test_what_is_no_number_is_not_read_as_one(t, in_si):
    wave = solved(depth=1.0, height=0.3)
    wave = wave.si if in_si else wave
    for ask in (wave.elevation, lambda x, t: wave.velocity(x, -0.5, t), wave.pressure):
        with pytest.raises(petscwave.InputError, match="must be numbers"):
            ask(0, t)


def test_a_masked_point_has_no_value():
    x = np.ma.masked_array([0.0, 1.0], [False, True])
    assert np.isnan(solved(froude=1.2).elevation(x)).tolist() == [False, True]


@pytest.mark.parametrize("keywords", [{"froude": 1.1, "bond": 0.25}, {"steepness": 0.12}])
def test_the_velocity_is_the_same_alone_in_a_crowd_and_in_the_flow(keywords):
    wave, uniform = solved(**keywords), np.random.default_rng(2).uniform
    x, y = uniform(-60, 60, 20000), uniform(-1.1, 0.6, 20000)
    y[:3] = -np.inf, np.inf, -50
    flow, (u, v) = wave.flow(x, y, 0.3), wave.velocity(x, y, 0.3)
    np.testing.assert_allclose([u, v], [flow["u"], flow["v"]], rtol=0, atol=1e-14)
    bed = -np.inf if "steepness" in keywords else -1
    assert np.array_equal(np.isfinite(u), (y > bed) & (y < wave.elevation(x, 0.3)))
    alone = [wave.velocity(x[i], y[i], 0.3)[0] for i in range(20)]
    np.testing.assert_array_equal(alone, u[:20])
