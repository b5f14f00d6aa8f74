import math

import pytest

from petscwave.continuation.least_tail import toward_least_tail


def descent(floor, exists=lambda offset: True):
    """Here a wave is just its offset, and its tail grows as 1/cos of its phase."""
    return toward_least_tail(
        0.0,
        lambda waves, offsets, offset: offset if exists(offset) else None,
        lambda wave: 1 / math.cos(0.1 * (wave - floor)),
        longest_move=4,
    )


@pytest.mark.parametrize("floor", [-2.5, -0.2, 0.7, 3.0])
def test_a_near_minimum_is_reached(floor):
    found = descent(floor)
    assert found.settled
    assert found.wave == pytest.approx(floor, abs=0.15)


def test_a_short_step_next_to_a_resonance_is_not_taken_for_the_minimum():
    assert descent(1.5).is_least
    found = descent(14)
    assert found.settled and not found.is_least


def test_a_far_minimum_is_approached_by_the_longest_move():
    assert descent(-9) == (-4, 4, False, False)


def test_failed_solves_leave_the_best_wave_found():
    assert descent(-2, exists=lambda offset: offset < 0).wave == pytest.approx(-2, abs=0.1)
    assert descent(3, exists=lambda offset: offset == 1) == (1, 1, False, False)
    assert descent(3, exists=lambda offset: False) == (0, 0, False, False)
