"""The one test of whether two waves are the same, and of whether two arms of a fork are."""

import numpy as np
import pytest
from support import solved

from petscwave.analysis.arms import Arm
from petscwave.analysis.checks.verify import verify
from petscwave.analysis.distinct import Signature, distinct, lies_along
from petscwave.analysis.summary import describe
from petscwave.analysis.symmetry import repeated
from petscwave.results.wave import checks_of


def of(state):
    return Signature.of(describe(verify(state, 1e-12)))


def images(state):
    """Shifted, mirrored, and on a finer grid."""
    surface = state.surface
    mirrored = surface.from_values(surface.grid, np.roll(surface.values[::-1], -1))
    surfaces = surface.centred_on(1.234), mirrored, surface.resampled(2 * surface.points)
    return map(state.with_surface, surfaces)


def test_a_signature_ignores_shift_mirror_grid_box_and_repetition_but_not_a_gap():
    pair = checks_of(solved(froude=0.83, bond=0.15, humps="-4,4")).state
    assert all(of(pair).matches(of(image)) for image in images(pair))
    far, farther = (solved(froude=0.83, bond=0.15, humps=f"-{x},{x}") for x in (20, 22))
    assert len(distinct(w.summary() for w in (far, farther, solved(froude=0.83, bond=0.15)))) == 3
    boxes = (solved(froude=0.75, bond=0.4, half_length=length) for length in (30, 45))
    assert len(distinct(wave.summary() for wave in boxes)) == 1
    train = checks_of(solved(steepness=0.1)).state
    assert of(train).matches(of(repeated(train, 3)))


@pytest.mark.parametrize("other", [{"gravity": 1.62}, {"density": 1025}, {"current_kind": "mass"}])
def test_the_same_shape_in_other_water_is_another_wave(other):
    swell = {"height": 2, "wavelength": 70, "depth": 10}
    waves = solved(**swell), solved(**swell, **other), solved(**swell, points=256)
    assert len(distinct(wave.summary() for wave in waves)) == 2


def test_a_track_holds_the_points_of_its_curve_and_ends_where_that_does():
    def on_circle(angle, radius=1.0):
        return radius * np.cos(angle), radius * np.sin(angle)

    track = [on_circle(angle) for angle in np.linspace(0, 2, 8)]
    assert all(lies_along(on_circle(angle), track) for angle in np.linspace(0, 2, 50))
    assert not any(lies_along(on_circle(*place), track) for place in [(2.01,), (-0.01,), (1, 1.2)])


@pytest.mark.parametrize(("times", "order"), [(2, 3), (3, 2), (3, 4), (4, 3), (5, 4), (5, 7)])
def test_an_arm_is_known_by_its_phase_however_the_wave_is_placed(times, order):
    """A harmonic whose phase moves by 2π/times gives a shifted copy, and by π/times another arm."""
    fork = repeated(checks_of(solved(steepness=0.05)).state, times)

    def beside(phase, size=1e-3):
        spectrum = fork.surface.spectrum.copy()
        spectrum[order] = size * np.exp(1j * np.pi * phase / times)
        return fork.with_surface(fork.surface.with_unknowns(spectrum))

    arm = Arm.between(fork, beside(0))
    assert (arm.times, arm.turns) == (times, min(order % times, -order % times))
    assert all(arm.matches(Arm.between(fork, image)) for image in images(beside(2, 1e-2)))
    assert not any(arm.matches(Arm.between(fork, image)) for image in images(beside(1)))
    assert Arm.between(fork, checks_of(solved(steepness=0.051)).state) is None
