import pytest
from branches import five_crests, followed

from petscwave.continuation import guard
from petscwave.continuation.tracer import Tracer


def test_a_step_that_fails_at_a_kink_ends_on_it_and_the_branch_is_the_same(monkeypatch):
    waves = list(five_crests())
    start = waves[waves.index(five_crests().events[1]) - 1]
    across = followed(start, "bond", 0.6502, max_steps=4)

    onto, to_kink = [], Tracer._to_kink
    monkeypatch.setattr(guard, "GREATEST_MISS", 0.05)
    monkeypatch.setattr(Tracer, "_to_kink", lambda *a: onto.append(to_kink(*a)) or onto[-1])
    stopping = followed(start, "bond", 0.6502, max_steps=12)
    assert any(onto)
    folds = [[wave.bond for wave in branch.events] for branch in (across, stopping)]
    assert len(folds[0]) == 1
    assert folds[1] == pytest.approx(folds[0], abs=1e-11)
