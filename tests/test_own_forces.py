"""A user's force from end to end. Most waves here are known by another way to them."""

import logging
import math
import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np
import pytest
import reference
from forces import Foundation, Sheet, Skin, Spring, force_of
from support import ROOT, centre, cli, environment, solved, stopping_after, strict_json

import petscwave
from petscwave.cli.main import main
from petscwave.steady.search import STRATEGY_LOG

ON_A_FOUNDATION = {"froude": 1.15, "forces": (Foundation(0.5),)}
UNDER_A_SHEET = {"steepness": 0.05, "forces": (Sheet(1),)}


def test_reference_values():
    froude, stiffness, expected = reference.ON_A_FOUNDATION
    wave = petscwave.solve(froude=froude, forces=[Foundation(stiffness)])
    assert centre(wave) == pytest.approx(expected, abs=1e-10)
    for froude, rigidity, expected in reference.PULSES_UNDER_A_SHEET:
        wave = petscwave.solve(froude=froude, forces=[Sheet(rigidity)])
        assert wave.kind == "damped" and centre(wave) == pytest.approx(expected, abs=1e-10)
    for keywords, rigidity, expected in reference.TRAINS_UNDER_A_SHEET:
        wave = petscwave.solve(**keywords, forces=[Sheet(rigidity)])
        assert wave.speed == pytest.approx(expected, abs=1e-10)
    growth = petscwave.stability(solved(**UNDER_A_SHEET), floquet=0.5).growth_rate
    assert growth == pytest.approx(reference.GROWTH_UNDER_A_SHEET, abs=2e-8)


@pytest.mark.parametrize("rate", [3, -0.5])
def test_a_spring_is_more_gravity(rate):
    factor = math.sqrt(1 + rate)
    wave = petscwave.solve(froude=1.25 * factor, forces=[Spring(rate)])
    assert centre(wave) == pytest.approx(centre(solved(froude=1.25)), abs=1e-10)
    assert petscwave.stability(wave).verdict == "stable"
    train = petscwave.solve(steepness=0.1, kd=2, forces=[Spring(rate)], floquet=0.25)
    plain = solved(steepness=0.1, kd=2, floquet=0.25)
    assert train.speed == pytest.approx(factor * plain.speed, abs=1e-10)
    assert train.stability.growth_rate == pytest.approx(factor * plain.stability.growth_rate)


@pytest.mark.parametrize(
    "keywords",
    [{"froude": 0.83, "bond": 0.15, "humps": "0:-1"}, {"steepness": 0.05, "bond": 0.8, "kd": 2}],
    ids=str,
)
def test_tension_as_a_force_grows_at_the_rate_of_tension(keywords):
    own = petscwave.solve(**keywords | {"bond": 0}, forces=[Skin(keywords["bond"])], stability=True)
    expected = solved(**keywords, stability=True).stability
    assert own.stability.verdict == expected.verdict == "unstable"
    assert own.stability.growth_rate == pytest.approx(expected.growth_rate, rel=1e-7)


def test_at_a_resonance_the_force_is_turned_on(caplog):
    with caplog.at_level(logging.DEBUG, STRATEGY_LOG.name):
        wave = petscwave.solve(steepness=0.05, forces=[Skin(0.5)])
    assert caplog.messages[-1] == "forces turned on"
    assert wave.speed == pytest.approx(solved(steepness=0.05, bond=0.5).speed, abs=1e-11)


def test_a_pulse_under_a_sheet_in_deep_water_is_one_of_its_branch():
    """Low packets are no start for it, so it comes from the pulse under tension alone."""
    deep = {"depth": "inf", "gravity": 1, "density": 1, "surface_tension": 1, "forces": [Sheet(1)]}
    followed = petscwave.follow(petscwave.solve(**deep, height=-0.5), "speed", 1.5)[-1]
    assert centre(petscwave.solve(**deep, speed=1.5)) == pytest.approx(centre(followed), abs=1e-9)


@pytest.mark.parametrize(("square", "bond"), [(30, 0), (-3, 0), (-3, 0.6)])
def test_a_quadratic_pressure_changes_the_height_and_the_sign_of_long_waves(square, bond):
    """By Korteweg–de Vries's equation, Fr² − 1 = (1 + 2a/3)·height under the pressure ay²."""
    froude, forces = 0.999 if bond else 1.001, [force_of(lambda curve: square * curve.y**2)]
    height = centre(petscwave.solve(froude=froude, bond=bond, forces=forces))
    assert height == pytest.approx((froude**2 - 1) / (1 + 2 * square / 3), rel=0.02)
    again = petscwave.solve(amplitude=height, bond=bond, forces=forces)
    assert again.froude == pytest.approx(froude, abs=1e-10)


def test_a_low_wave_far_from_theory_is_reached_along_its_branch(caplog):
    with caplog.at_level(logging.DEBUG, STRATEGY_LOG.name):
        wave = petscwave.solve(froude=1.0117, forces=[Foundation(-20)])
    assert caplog.messages[-1] == "easier wave"
    followed = petscwave.follow(petscwave.solve(froude=1.005, forces=wave.forces), "froude", 1.0117)
    assert wave.crest == pytest.approx(followed[-1].crest, abs=1e-9)


def test_the_pressure_under_the_surface_is_that_of_the_force():
    wave = solved(**ON_A_FOUNDATION)
    x = np.linspace(-3, 3, 7)
    eta = wave.elevation(x)
    np.testing.assert_allclose(wave.pressure(x, eta), 0.5 * eta**3, atol=1e-10)


def test_a_constant_pressure_changes_nothing_and_forces_add_up():
    offset = force_of(
        lambda curve: 2 + 0.1 * curve.y**3 * curve.d_ds(curve.x) / np.cos(curve.angle)
    )
    wave = petscwave.solve(froude=1.15, forces=[Foundation(0.1), Foundation(0.3), offset])
    assert centre(wave) == pytest.approx(centre(solved(**ON_A_FOUNDATION)), abs=1e-10)
    with pytest.raises(petscwave.InputError, match="Foundation#2"):
        petscwave.follow(wave, "stiffness", 1)
    last = petscwave.follow(wave, "Foundation#2.stiffness", -0.2)[-1]
    assert centre(last) == pytest.approx(centre(solved(froude=1.15)), abs=1e-10)


def test_a_branch_in_a_field_of_the_force():
    branch = petscwave.follow(solved(**ON_A_FOUNDATION), "stiffness", 1.0)
    assert branch[-1].forces == (Foundation(1.0),)
    expected = petscwave.solve(froude=1.15, forces=[Foundation(1)])
    assert centre(branch[-1]) == pytest.approx(centre(expected), abs=1e-10)
    assert branch.table()["forces.Foundation.stiffness"][[0, -1]].tolist() == [0.5, 1]
    assert branch.plot().get_xlabel() == "stiffness"


def test_a_map_finds_the_fork_that_tension_has():
    span = {"steepness": 0.031, "forks": 2, "generations": 1, "tol": 1e-10}
    own = petscwave.explore(**span, forces=[Skin(0.75)], vary="tension", between=(0.745, 0.755))
    plain = petscwave.explore(**span, bond=0.75, vary="bond", between=(0.745, 0.755))
    assert len(own) == len(plain) == 2
    assert own[1][0].forces[0].tension == pytest.approx(plain[1][0].bond, abs=1e-8)


def test_a_stopped_map_resumes_only_with_the_same_force():
    def explore(force):
        span = {"vary": "stiffness", "between": (0.4, 0.7)}
        return petscwave.explore(froude=1.15, forces=[force], output="map.h5", **span)

    with stopping_after(3, KeyboardInterrupt), pytest.raises(KeyboardInterrupt):
        explore(Foundation(0.5))
    edited = type("Foundation", (Foundation,), {"pressure": lambda _, curve: 0.6 * curve.y**3})
    with pytest.raises(petscwave.InputError, match="force"):
        explore(edited(0.5))
    assert cli("show map.h5", status=2).stdout
    (branch,) = explore(Foundation(0.5))
    assert [wave.forces[0].stiffness for wave in (branch[0], branch[-1])] == [0.4, 0.7]
    assert petscwave.load_atlas("map.h5", forces=[Foundation])[0][0].summary()["note"] is None


@pytest.mark.parametrize("keywords", [ON_A_FOUNDATION, UNDER_A_SHEET], ids=["pulse", "train"])
def test_it_travels_unchanged_and_keeps_its_energy(keywords):
    summary = petscwave.evolve(solved(**keywords), until=0.5, frames=2).summary()
    assert summary["shape_error"] < 1e-9 and max(summary["drift"].values()) < 1e-10
    assert summary["forces"] == solved(**keywords).summary()["forces"]


def test_a_collision_under_a_force_is_that_under_more_gravity():
    def crest(factor, **own):
        wave = petscwave.solve(froude=1.1 * factor, **own)
        named = {"at": [-12, 12], "heading": ["right", "left"], "frames": 2, "tol": 1e-8}
        return petscwave.evolve([wave, wave], until=12 / factor, **named).summary()["eta_max"]

    assert crest(2, forces=[Spring(3)]) == pytest.approx(crest(1), abs=1e-6)


def test_waves_under_different_forces_do_not_share_a_run():
    with pytest.raises(petscwave.InputError, match="force"):
        petscwave.evolve([solved(**ON_A_FOUNDATION), solved(froude=1.15)], at=[-40, 40], until=1)


def test_a_file_is_checked_with_the_class_and_says_so_without(capfd):
    wave = solved(**ON_A_FOUNDATION)
    run = petscwave.evolve(wave, until=0.1, frames=2)
    petscwave.save("f.h5", {"wave": wave, "train": solved(**UNDER_A_SHEET), "run": run})
    checked = petscwave.load("f.h5", forces=[Foundation, Sheet])
    assert checked["wave"].summary() == wave.summary()
    assert petscwave.evolve(checked["run"], until=0.2, frames=2).status == "completed"
    unchecked = petscwave.load("f.h5")
    summary = unchecked["wave"].summary()
    assert "not checked again" in summary["note"]
    assert summary | {"note": None} == wave.summary()
    for use in (
        lambda: petscwave.follow(unchecked["wave"], "froude", 1.2),
        lambda: petscwave.solve(guess=unchecked["wave"]),
        lambda: petscwave.stability(unchecked["wave"]),
        lambda: petscwave.evolve(unchecked["wave"], until=1),
        lambda: petscwave.evolve(unchecked["run"], until=1),
        lambda: petscwave.Problem(unchecked["wave"]),
    ):
        with pytest.raises(petscwave.InputError, match=r"forces=\[Foundation\]"):
            use()
    assert main(["merge", "f.h5", "-o", "merged.h5"]) == 0
    assert petscwave.load("merged.h5", forces=[Foundation])["wave"].summary()["note"] is None
    for line, status in [("show merged.h5", 0), ("show f.h5::wave", 0), ("verify f.h5", 3)]:
        capfd.readouterr()
        assert main(line.split()) == status and "not checked again" in capfd.readouterr().out


def test_another_class_of_the_same_name_does_not_pass():
    petscwave.save("f.h5", solved(**ON_A_FOUNDATION))
    edited = type("Foundation", (Foundation,), {"pressure": lambda _, curve: 0.6 * curve.y**3})
    wave = petscwave.load("f.h5", forces=[edited])["wave"]
    assert wave.status != "converged" and "class of its force" in wave.summary()["reason"]


def test_reading_a_file_imports_nothing():
    Path("trap.py").write_text("raise SystemExit(9)")
    named = type("trap", (Foundation,), {"__module__": "trap"})
    petscwave.save("f.h5", petscwave.solve(froude=1.15, forces=[named(0.5)]))
    (summary,) = strict_json(cli("show f.h5 --json", env={"PYTHONPATH": os.getcwd()}))["waves"]
    assert summary["forces"] == {"trap": {"stiffness": 0.5}}


def test_only_a_file_with_a_force_needs_format_4():
    petscwave.save("plain.h5", solved(froude=1.15))
    petscwave.save("own.h5", solved(**ON_A_FOUNDATION))
    for path, version in (("plain.h5", 3), ("own.h5", 4)):
        with h5py.File(path) as file:
            assert file.attrs["format_version"] == version


def test_the_kept_file_of_format_4():
    shutil.copy(ROOT / "tests/data/format_4.h5", "old.h5")
    results = petscwave.load("old.h5", forces=[Foundation, Sheet])
    assert [result.status for result in results.values()] == ["converged"] * 2 + ["completed"]
    assert centre(results["pulse"]) == pytest.approx(reference.ON_A_FOUNDATION[2], abs=1e-8)
    assert results["train"].stability.growth_rate == pytest.approx(reference.GROWTH_UNDER_A_SHEET)
    assert "not checked again" in cli("show old.h5").stdout


def test_a_script_with_a_force_ends_cleanly():
    """PETSc must not call the force, or print, once Python has begun to shut down."""
    script = """
import petscwave
class Fails(petscwave.SurfaceForce):
    def pressure(self, curve):
        assert len(curve.y) <= 512, "too many nodes"
        return curve.y**3
problem = petscwave.Problem(petscwave.solve(froude=1.2), froude=1.19)
problem.snes.solve(None, problem.solution)
petscwave.solve(froude=1.15, points=1024, forces=[Fails()])
"""
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, env=environment())
    assert result.returncode == 1 and b"PETSC ERROR" not in result.stderr
    assert b"raised AssertionError: too many nodes" in result.stderr.splitlines()[-1]


@dataclass(frozen=True)
class Named(Foundation):
    amplitude: float = 0.0


class Plain(petscwave.SurfaceForce):
    def __init__(self, stiffness):
        self.stiffness = stiffness

    def pressure(self, curve):
        return self.stiffness * curve.y**3


@pytest.mark.parametrize(
    ("force", "message"),
    [
        (force_of(lambda c: 0.1 * c.angle), "not conservative"),
        (force_of(lambda c: 1e-3 * c.d_ds(c.curvature) - c.curvature), "not conservative"),
        (force_of(lambda c: c.y**3 + 0.01 * c.d_ds(c.y) ** 2), "not conservative"),
        (force_of(lambda c: c.d_ds(c.d_ds(c.curvature)) + c.y * c.curvature), "not conservative"),
        (force_of(lambda c: -c.curvature * (1 + np.sin(c.angle) / 2)), "left from right"),
        (force_of(lambda c: c.y - np.roll(c.y, 40)), "not local"),
        (force_of(lambda c: c.y * np.mean(c.y**2)), "not local"),
        (force_of(lambda c: 0.01 * np.exp(-(c.x**2))), "depends on x"),
        (force_of(lambda c: 1 / c.y), "not finite"),
        (force_of(lambda c: np.sqrt(c.y)), "not finite"),
        (force_of(lambda c: c.height), "raised AttributeError"),
        (force_of(lambda c: math.exp(c.y)), "raised TypeError"),
        (force_of(lambda c: None), "must return real numbers"),
        (force_of(lambda c: c.y[1:]), "must return real numbers"),
        (force_of(lambda c: 1j * c.y), "must return real numbers"),
        (force_of(lambda c: c.y**3, lambda c: c.y**4 / 4), "energy that does not fit"),
        (force_of(lambda c: -(c.curvature**3) * c.y**2), "not conservative"),
        (force_of(lambda c: -c.curvature * np.sin(c.angle) ** 2), "drops out on level water"),
        (Spring(-1.5), "level water is unstable"),
        (Skin(-0.1), "level water is unstable"),
        (Foundation(math.nan), "finite real number"),
        (Foundation("stiff"), "finite real number"),
        (Plain(0.5), "dataclass"),
        (Foundation, "objects of a subclass"),
        (lambda curve: curve.y, "objects of a subclass"),
    ],
)
def test_a_force_that_cannot_be_used_is_refused(force, message):
    with pytest.raises(petscwave.InputError, match=message):
        petscwave.solve(froude=1.15, forces=[force])


def test_a_force_that_is_not_finite_on_a_high_wave_is_blamed():
    capped = force_of(lambda curve: np.where(curve.y < 0.1, 0.0, np.nan))
    with pytest.raises(petscwave.SolveError, match="not finite"):
        petscwave.solve(froude=1.15, forces=[capped])


def test_what_a_force_cannot_do_is_refused():
    pulse, forces = solved(**ON_A_FOUNDATION), [Foundation(0.5)]
    in_metres = petscwave.solve(height=1, wavelength=50, depth=9, forces=forces)
    ambiguous = petscwave.solve(froude=1.15, forces=[Named(0.5)])
    for use, message in [
        (lambda: petscwave.solve(height=1, period=6, depth=9, forces=forces), "its wavelength"),
        (lambda: petscwave.follow(in_metres, "wavelength", 60), "units of 1/k"),
        (lambda: petscwave.stability(pulse, across=0.5), "only for a curve"),
        (lambda: petscwave.solve(amplitude=0.5, grid="mapped", forces=forces), "leave out grid"),
        (lambda: petscwave.follow(pulse, "stifness", 1), "Did you mean 'stiffness'"),
        (lambda: petscwave.follow(ambiguous, "amplitude", 0.4), "vary Named.amplitude"),
        (lambda: petscwave.follow(solved(**UNDER_A_SHEET), "rigidity", -1), "unstable"),
        (lambda: petscwave.solve(froude=1.2, forces=[Spring(1)]), "Fr > 1.414214"),
        (lambda: petscwave.load("any.h5", forces=[float]), "subclasses"),
    ]:
        with pytest.raises(petscwave.InputError, match=message):
            use()
    with pytest.warns(UserWarning, match="the guess has forces"):
        petscwave.solve(guess=pulse, froude=1.16)
