"""A map has every arm of every fork and every start, or says why not; `verify` checks that."""

import json
from functools import cache

import h5py
import pytest
from branches import two_packets
from support import solved

import petscwave
from petscwave.cli.main import main
from petscwave.io.hdf5.groups import write_json
from petscwave.results.wave import relabelled

TOL = {"tol": 1e-10}
NEAR_THIRD = {"vary": "bond", "between": (0.355, 0.365), **TOL}


def multiples(atlas):
    return [branch[len(branch) // 2].summary()["periodic"]["multiple"] for branch in atlas]


def left_out(atlas):
    (exploration,) = atlas.summary()["explorations"]
    return [(entry["limit"], entry.get("arms")) for entry in exploration["left_out"]]


def verified(atlas):
    petscwave.save("map.h5", atlas, force=True)
    return main(["verify", "map.h5"])


@cache
def through_a_third():
    """Waves of three crests end on those of a third of their length, at Bo = 0.361596."""
    ripple = petscwave.follow(solved(steepness=0.03, bond=0.3, **TOL), "bond", 0.356)[-1]
    return petscwave.explore(ripple, **NEAR_THIRD)


def test_forks_that_coincide_each_lead_to_their_branch():
    """Over a bed the crests barely feel each other, so all multiples fork at one height."""
    keywords = {"vary": "steepness", "between": (0.1168, 0.1171), "forks": 3, "generations": 1}
    atlas = petscwave.explore(steepness=0.1168, kd=1.5, **keywords, **TOL)
    assert sorted(multiples(atlas)) == [1, 2, 3]
    places = [wave.summary()["periodic"]["steepness"] for wave in atlas[0].events]
    assert places == pytest.approx([0.116934752] * 2, abs=1e-8)
    assert not left_out(atlas)


def test_a_fork_that_is_reached_from_its_longer_waves_has_four_arms_from_either_side():
    first = through_a_third()
    again = petscwave.explore(first[2][len(first[2]) // 2], **NEAR_THIRD)
    for atlas in (first, again):
        assert multiples(atlas) == pytest.approx([1, 1 / 3, 1])
        assert atlas[0].events[-1].bond == pytest.approx(0.361596345, abs=1e-7)
        assert not left_out(atlas) and verified(atlas) == 0
    ends = [sorted(b[end].froude for b in atlas for end in (0, -1)) for atlas in (first, again)]
    assert ends[0] == pytest.approx(ends[1], abs=1e-7)


def test_two_branches_that_end_at_one_fork_are_both_kept_and_so_is_the_third():
    keywords = {"vary": "bond", "between": (0.57, 0.72), "forks": 2}
    atlas = petscwave.explore(steepness=0.025, bond=0.72, **keywords, **TOL)
    assert multiples(atlas) == pytest.approx([1, 2, 2, 2 / 3])
    assert [branch[-1].bond for branch in atlas[1:3]] == pytest.approx([0.574257243] * 2, abs=1e-7)
    assert left_out(atlas) == [("generations", 1)]  # the last has a fork to two of its lengths


def test_a_stored_fork_leads_to_its_other_branch_even_from_a_branch_that_is_known():
    start = solved(steepness=0.084, bond=0.6, **TOL)
    (fork,) = petscwave.follow(start, "steepness", 0.0845, forks=3).events
    keywords = {"vary": "steepness", "between": (0.084, 0.0845), "generations": 1}
    for starts in ([fork], [start, fork]):
        atlas = petscwave.explore(starts, **keywords)
        assert multiples(atlas) == [1, 3] and verified(atlas) == 0
    assert [s["branch"] for s in atlas.summary()["explorations"][0]["starts"]] == ["branch.1"] * 2
    assert left_out(petscwave.explore(fork, **keywords | {"generations": 0})) == [
        ("generations", 2)
    ]


def test_a_stored_end_on_shorter_waves_leads_to_all_arms_too():
    atlas = petscwave.explore(through_a_third()[0].events[-1], **NEAR_THIRD)
    assert multiples(atlas) == pytest.approx([1 / 3, 1]) and not left_out(atlas)
    assert atlas.summary()["branches"][1]["end_names"] == ["range", "range"]


def test_from_a_fold_both_ways_are_followed():
    fold, fork = two_packets().events
    pair, lopsided = petscwave.explore(fold, vary="froude", between=(0.8665, 0.869))
    assert pair[0].froude == pair[-1].froude == pytest.approx(0.8665)
    assert abs(pair[0].trough - pair[-1].trough) > 1e-3
    assert lopsided[0].froude == pytest.approx(fork.froude, abs=1e-8)


def test_the_range_of_a_period_is_doubled_with_the_wave():
    ripple = {"height": 4.6e-4, "period": 0.09, "depth": 0.01, "surface_tension": 0.072}
    atlas = petscwave.explore(**ripple, vary="period", between=(0.09, 0.0912), forks=2, **TOL)
    assert multiples(atlas) == [1, 2] and not atlas.summary()["failed"]
    assert min(abs(atlas[1][-1].si.period - 2 * bound) for bound in (0.09, 0.0912)) < 1e-9


@pytest.mark.parametrize("other", [{"gravity": 1.62}, {"density": 1025}, {"current_kind": "mass"}])
def test_a_start_in_other_water_has_a_branch_of_its_own(other):
    swell = {"height": 2, "wavelength": 70, "depth": 10}
    starts = [solved(**swell), solved(**swell, **other), solved(**swell)]
    atlas = petscwave.explore(starts, vary="height", between=(1.99, 2.01))
    records = atlas.summary()["explorations"][0]["starts"]
    assert [start["branch"] for start in records] == ["branch.1", "branch.2", "branch.1"]


def test_one_wave_has_two_branches_if_its_period_or_its_wavelength_is_held():
    by_period = solved(height=2, period=8, depth=10)
    starts = [by_period, solved(height=2, wavelength=by_period.si.wavelength, depth=10)]
    assert len(petscwave.explore(starts, vary="height", between=(2, 2.02))) == 2


def test_limits_are_listed_and_are_no_failure(capfd):
    petscwave.save("starts.h5", through_a_third()[0][0], solved(steepness=0.03, bond=0.3, **TOL))
    line = (
        "explore starts.h5 --vary bond --between 0.355,0.365 --max-branches 2 -o m.h5 --page m.html"
    )
    assert main(line.split()) == 0
    printed = capfd.readouterr().out
    assert left_out(petscwave.load_atlas("m.h5")) == [("between", None), ("max_branches", 1)]
    assert main(["verify", "m.h5"]) == 0
    assert "2 left out by its limits" in capfd.readouterr().out
    with open("m.html") as page:
        for text in (printed, page.read()):
            assert "outside the range" in text and "max_branches = 2 has been reached" in text


@pytest.mark.parametrize("is_tidy", [False, True])
@pytest.mark.parametrize("name", ["branch.1", "branch.2", "branch.3"])
def test_verify_misses_any_branch_that_is_taken_out(name, is_tidy, capfd):
    petscwave.save("map.h5", through_a_third())
    with h5py.File("map.h5", "r+") as file:
        for key in [key for key in file["waves"] if key.startswith(f"{name}.")]:
            del file["waves"][key]
        if is_tidy:  # as if the search had never found it
            branches, (exploration,) = (
                json.loads(file.pop(k)[()]) for k in ("branches", "explorations")
            )
            exploration["branches"].remove(name)
            write_json(file, "branches", [record for record in branches if record["name"] != name])
            write_json(file, "explorations", [exploration])
    assert main(["verify", "map.h5"]) == 3
    assert "missing without a reason" in capfd.readouterr().out


def test_an_arm_that_the_search_drops_is_a_failure(monkeypatch):
    start = through_a_third()[0][0]
    monkeypatch.setattr("petscwave.campaign.explore.legs._other_arms", lambda arm: [])
    with pytest.warns(UserWarning, match="no branch of the map has 1 of the arms"):
        atlas = petscwave.explore(start, **NEAR_THIRD)
    assert [failure["status"] for failure in atlas.summary()["failed"]] == ["incomplete"]


def test_a_stored_fork_at_which_no_branch_crosses_is_a_failure():
    label = {"kind": "symmetric", "multiple": 2}
    false = relabelled(solved(steepness=0.05), event="fork", fork=label)
    with pytest.warns(UserWarning, match="stored as a fork"):
        assert len(petscwave.explore(false, vary="steepness", between=(0.05, 0.051))) == 1
