import numpy as np
import pytest
from support import KINDS, solved

from petscwave.analysis.checks.verify import verify
from petscwave.analysis.distinct import distinct
from petscwave.analysis.shape import asymmetry_about, crosses_itself, hump_positions, symmetry_axis
from petscwave.analysis.summary import describe
from petscwave.model.fluid import Fluid
from petscwave.model.state import State
from petscwave.model.surfaces.surface import Surface
from petscwave.numerics.series import nodes
from petscwave.results.wave import checks_of

ALPHA = nodes(20, 256)


def bumps(*pairs):
    distance = [(ALPHA - place + 20) % 40 - 20 for place, _ in pairs]
    return Surface.from_nodes(
        20, sum(h * np.exp(-(d**2)) for d, (_, h) in zip(distance, pairs, strict=True))
    )


def test_extrema_are_those_of_the_interpolant():
    # The lower bump sits on a node, and the higher one between two.
    surface = bumps((-5, 0.999), (5.078, 1), (12.03, -0.4))
    assert surface.eta.max() < 0.9991
    assert surface.highest_point() == pytest.approx((5.078, 1), abs=1e-12)
    assert surface.highest_point(-1) == pytest.approx((12.03, -0.4), abs=1e-12)


def test_a_level_surface_has_extrema_too():
    for level in np.random.default_rng(0).uniform(-1, 1, 20):
        assert Surface.from_nodes(20, np.full(64, level)).highest_point()[1] == pytest.approx(level)


def test_humps_are_counted_above_half_height_and_round_the_ends():
    found = hump_positions(bumps((-7, 1), (0, 0.45), (6, -0.6), (19.8, 0.8)), 0.0)
    np.testing.assert_allclose(found, [-7, 6, 19.8], atol=0.02)


def test_asymmetry_is_the_least_over_all_centres():
    for shift in np.random.default_rng(0).uniform(-15, 15, 10):
        even = bumps((shift - 2, 1), (shift + 2, 1))
        assert symmetry_axis(even) == pytest.approx(shift, abs=1e-10)
        assert asymmetry_about(even, shift) < 1e-13
    uneven = bumps((-2, 1), (1, 0.5))
    scan = [
        np.linalg.norm(uneven.sample(s + ALPHA) - uneven.sample(s - ALPHA))
        / np.linalg.norm(uneven.eta)
        for s in np.linspace(-3, 1, 201)
    ]
    assert asymmetry_about(uneven, symmetry_axis(uneven)) == pytest.approx(min(scan), abs=1e-3)


def test_a_shift_a_mirror_image_or_another_grid_is_the_same_wave():
    wave = solved(**KINDS["generalised"], humps="-5,0,7")
    surface = checks_of(wave).state.surface
    copies = [
        surface.centred_on(1.234),
        Surface.from_nodes(surface.half_length, surface.eta[::-1]),
        surface.resampled(2 * surface.points),
    ]
    summaries = [describe(verify(State(copy, 1.1, Fluid(0.25)), 1e-12)) for copy in copies]
    assert [summary["status"] for summary in summaries] == ["converged"] * 3
    assert len(distinct([wave.summary(), *summaries])) == 1


def test_the_same_humps_at_other_gaps_are_another_wave():
    pairs = [
        solved(**KINDS["depression"], humps=humps) for humps in ("-10,10", "-11,11", "0,20", None)
    ]
    assert len(distinct(wave.summary() for wave in pairs)) == 3


@pytest.mark.parametrize(("size", "crosses"), [(0.45, False), (0.46, True)])
def test_many_overhanging_ripples_cross_only_where_crappers_wave_does(size, crosses):
    """Crapper (1957): the surface overhangs from A = 0.414, and touches itself at A = 0.4547."""
    k = 500 * np.pi / 10
    turn = size * np.exp(-1j * k * nodes(10.0, 64000))
    eta = (4j / k / (1 + turn)).imag
    assert crosses_itself(Surface.from_nodes(10.0, eta - eta.mean())) == crosses
