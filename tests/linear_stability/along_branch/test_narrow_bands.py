import pytest
from support import solved

import petscwave


def test_a_band_that_is_narrower_than_a_step_is_found():
    """At Bo = 2 the wave feeds two of twice its length. Small steps meet that band anyway."""
    start, how = solved(steepness=0.001, bond=1.7), {"stability": True, "floquet": 0.5}
    branch = petscwave.follow(start, "bond", 2.3, **how)
    fine = petscwave.follow(solved(steepness=0.001, bond=1.98), "bond", 2.02, step=0.005, **how)
    assert [wave.event for wave in branch.events] == ["stability_change"] * 2
    edges = [[wave.bond for wave in each.events] for each in (branch, fine)]
    assert edges[0] == pytest.approx(edges[1], abs=1e-6)
    fastest = max(wave.stability.growth_rate or 0 for wave in branch)
    assert fastest == pytest.approx(6.8e-4, rel=0.01)
