import warnings

import numpy as np
import pytest

import petscwave
from petscwave.engine import runtime
from petscwave.engine.time_steps import STABLE_REACH, USABLE, TimeStepper

X = np.arange(32) * (2 * np.pi / 32)
OMEGA = np.sqrt(np.tanh(1))


def standing_wave(**options):
    """The run, and its largest error against linear theory."""
    surface = [X, 1e-9 * np.cos(X)]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        run = petscwave.evolve(surface, until=2, frames=1, gauges=0, petsc_options=options)
    assert [str(each.message) for each in caught] == run.summary()["warnings"]
    times, records = run.gauge_records()
    return run, np.abs(records[:, 0] / 1e-9 - np.cos(OMEGA * times)).max()


@pytest.mark.parametrize(
    ("options", "method", "error"),
    [
        ({}, "rk 8vr", 1e-8),
        ({"ts_rk_type": "5dp"}, "rk 5dp", 1e-8),
        ({"ts_rk_type": "4"}, "rk 4", 1e-3),
        ({"ts_type": "ssp", "ts_dt": 0.02}, "ssp", 1e-3),
        ({"ts_type": "cn", "ts_dt": 0.05}, "cn", 1e-3),
        ({"ts_type": "bdf", "ts_rtol": 1e-6}, "bdf", 1e-3),
        ({"ts_type": "arkimex", "ts_rtol": 1e-7}, "arkimex", 1e-4),
    ],
)
def test_the_user_chooses_the_method(options, method, error):
    run, found = standing_wave(**options)
    assert run.summary()["solver"]["ts_type"] == method
    assert found < error
    assert bool(run.summary()["warnings"]) == (error > 1e-8)


@pytest.mark.parametrize("kind", ["alpha", "beuler", "cn", "euler", "ssp", "theta"])
def test_a_method_without_error_control_says_so(kind):
    try:
        run, _ = standing_wave(ts_type=kind)
    except petscwave.EvolutionError as stopped:  # of first order, it loses too much energy
        run = stopped.evolution
    assert "no error control" in run.summary()["warnings"][0]


def test_every_other_type_is_refused_before_it_can_crash():
    types = {name for key, name in vars(runtime.start().TS.Type).items() if key.isupper()}
    assert {"mimex", "discgrad", "alpha2"} < types - set(USABLE)
    for kind in types - set(USABLE):
        with pytest.raises(petscwave.InputError, match=f"ts_type {kind} .* one of rk"):
            standing_wave(ts_type=kind)


def test_a_fixed_step_is_kept_or_its_change_is_told():
    kept, changed = (standing_wave(ts_adapt_type="none", ts_dt=dt)[0] for dt in (0.25, 0.3))
    assert np.diff(kept.gauge_records()[0]) == pytest.approx(0.25)
    assert len(kept.summary()["warnings"]) == 1
    assert np.diff(changed.gauge_records()[0]) == pytest.approx(2 / 7)
    assert "0.285714 long and not -ts_dt = 0.3" in changed.summary()["warnings"][1]


def test_a_fixed_step_converges_at_the_order_of_its_method():
    runs = [standing_wave(ts_rk_type="4", ts_dt=step) for step in (0.2, 0.1)]
    assert [run.summary()["steps"] for run, _ in runs] == [10, 20]
    assert runs[0][1] / runs[1][1] == pytest.approx(16, rel=0.15)


def test_one_tolerance_is_enough_to_loosen_the_control():
    tight, loose = (standing_wave(ts_rk_type="3bs", ts_rtol=tol)[0] for tol in (1e-8, 1e-5))
    assert tight.summary()["steps"] > 5 * loose.summary()["steps"]


def test_monitors_print_each_step_once(capfd):
    run, _ = standing_wave(ts_monitor=True, ts_view=True)
    printed = capfd.readouterr().out
    assert printed.count(" TS dt ") == run.summary()["steps"]
    assert printed.count("TS Object") == 1


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"ts_max_steps": 2}, "ts_max_steps"),
        ({"ts_type": "euler", "ts_dt": 0.2}, "has drifted.*-ts_dt"),
    ],
)
def test_poor_options_stop_the_run(options, reason):
    with pytest.raises(petscwave.EvolutionError, match=reason):
        standing_wave(**options)


@pytest.mark.parametrize(
    "options",
    [
        {"ts_type": "nonsense"},
        {"ts_dt": -1},
        {"ts_rtol": 0},
        {"ts_max_time": 1},
        {"ts_adapt_type": "basic", "ts_type": "cn"},
        {"ts_adapt_type": "history"},
        {"ts_rk_multirate": True},
    ],
)
def test_a_bad_option_is_named(options):
    with pytest.raises(petscwave.InputError, match=next(iter(options))):
        standing_wave(**options)


@pytest.mark.parametrize("tableau", STABLE_REACH)
def test_the_reach_of_a_method_is_inside_its_region_of_stability(tableau):
    shares = np.append(np.linspace(0, 1, 40), 2)
    rates = STABLE_REACH[tableau] * np.outer(shares, 1j - np.linspace(0, 0.3, 4)).ravel()

    def turning(t, z):
        change = rates * (z[0] + 1j * z[1])
        return np.array([change.real, change.imag])

    start = np.array([np.ones(rates.size), np.zeros(rates.size)])
    options = {"ts_rk_type": tableau, "ts_adapt_type": "none"}
    with runtime.options_in_force(options), TimeStepper(1e-8, True) as stepper:
        step = stepper.step(turning, 0.0, start, turning(0.0, start), 1.0)
    growth = np.hypot(*step.unknowns).reshape(len(shares), -1).max(axis=1)
    assert growth[:-1].max() < 1.01 < growth[-1]


def ramp(t, z):
    return np.full_like(z, t)


@pytest.mark.parametrize(("kind", "gain"), [("rk", 1.125), ("cn", 1.125), ("beuler", 1.25)])
def test_the_rate_may_depend_on_time(kind, gain):
    start = np.ones(3)
    with runtime.options_in_force({"ts_type": kind}), TimeStepper(1e-8, False) as stepper:
        step = stepper.step(ramp, 2.0, start, ramp(2.0, start), 0.5)
        cheap = stepper.cheap_steps(ramp, 2.0, start, ramp(2.0, start), 0.5, 2)
    assert step.unknowns == pytest.approx(start + gain)
    assert cheap == pytest.approx(start + 1.125)


def test_a_step_that_overflows_in_any_unknown_is_rejected():
    def rate(t, z):
        return np.array([np.nan if t > 0.5 else 1.0, 1.0])

    with runtime.options_in_force({}), TimeStepper(1e-8, False) as stepper:
        step = stepper.step(rate, 0.0, np.ones(2), np.ones(2), 1.0)
    assert step.length <= 0.5
