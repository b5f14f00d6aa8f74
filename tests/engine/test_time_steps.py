import numpy as np
import pytest

import petscwave

X = np.arange(32) * (2 * np.pi / 32)
OMEGA = np.sqrt(np.tanh(1))


def standing_wave(**options):
    """The run, and its largest error against linear theory."""
    surface = [X, 1e-9 * np.cos(X)]
    run = petscwave.evolve(surface, until=2, frames=1, gauges=0, petsc_options=options)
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
    "options", [{"ts_type": "nonsense"}, {"ts_dt": -1}, {"ts_rtol": 0}, {"ts_max_time": 1}]
)
def test_a_bad_option_is_named(options):
    with pytest.raises(petscwave.InputError, match=next(iter(options))):
        standing_wave(**options)
