"""Whole explorations, of waves whose forks are known exactly or from the literature."""

import os
import shutil
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from support import ROOT, cli, command, environment, solved, strict_json

import petscwave
from petscwave.cli.main import main
from petscwave.io.hdf5.seal import SEAL_SIZE

STOKES = "explore --steepness 0.1285 --vary steepness --between 0.128,0.1295 --forks 3 --tol 1e-10"
STOKES += " --generations 1"
PIECE = "out.h5.parts/000000.branch-0.h5"
RANGE = {"vary": "froude", "between": (0.74, 0.76)}


@pytest.fixture(scope="module")
def stokes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stokes")
    result = cli(f"{STOKES} -o s.h5 --json --plot s.png --page s.html", cwd=folder)
    return folder, strict_json(result), result.stderr


def test_stokes_waves_fork_to_two_and_three_crests(stokes):
    folder, found, log = stokes
    waves = {wave["name"]: wave for wave in found["waves"]}
    start, *children = found["branches"]
    assert (start["parent"], start["ends"]) == (None, ["it leaves the range"] * 2)
    forks = [waves[child["parent"]] for child in children]
    assert [fork["fork"]["multiple"] for fork in forks] == [3, 2]
    assert [f["periodic"]["steepness"] for f in forks] == pytest.approx([0.1288, 0.1289], abs=5e-5)
    assert [child["end_names"] for child in children] == [["range", "range"], ["fork", "range"]]
    assert "branches: 3 found, 0 running, 3 done" in log
    assert sorted(os.listdir(folder)) == ["s.h5", "s.html", "s.png"]
    assert main(["verify", str(folder / "s.h5")]) == 0


@pytest.mark.parametrize(
    "named",
    [
        {"amplitude": 0.5, "grid": "uniform", "half_length": 31, "vary": "half_length"},
        {"height": 0.2, "depth": 0.5, "vary": "surface_tension", "between": (0, 0.002)},
    ],
)
def test_a_branch_whose_waves_hardly_differ_is_not_taken_to_return(named):
    (branch,) = petscwave.explore(**{"between": (30.9, 31.1)} | named).summary()["branches"]
    assert branch["end_names"] == ["range", "range"]


def test_a_start_on_a_bound_next_to_a_fork_reaches_that_fork():
    """A first step of the usual length would pass it."""
    span = {"vary": "steepness", "between": (0.128, 0.12911)}
    beside = petscwave.explore(steepness=0.1285, forks=2, generations=1, **span)[1][-1]
    found = petscwave.explore(beside, generations=0, **span).summary()
    assert [branch["end_names"] for branch in found["branches"]] == [["fork", "range"]]
    assert found["waves"][0]["periodic"]["steepness"] == pytest.approx(0.1289, abs=5e-5)


def test_a_start_at_a_fork_leads_to_both_of_its_branches():
    branch = petscwave.follow(solved(steepness=0.03, bond=0.75), "steepness", 0.032, forks=2)
    petscwave.save("fork.h5", *branch.events)
    line = "explore fork.h5 --vary steepness --between 0.03,0.032 --forks 2 --json"
    found = strict_json(cli(line))
    (fork,) = (wave for wave in found["waves"] if wave["event"] == "fork")
    assert fork["periodic"]["steepness"] == pytest.approx(0.03119699, abs=1e-8)
    assert [each["parent"] for each in found["branches"]] == [None, fork["name"]]
    assert found["waves"][-1]["periodic"]["multiple"] == 2


def test_merged_explorations_keep_their_own_branches_parents_and_forks(stokes, capfd):
    folder, found, _ = stokes
    shutil.copy(folder / "s.h5", "again.h5")
    assert main(["merge", str(folder / "s.h5"), "again.h5", "-o", "both.h5"]) == 0
    atlas = petscwave.load_atlas("again.h5")
    petscwave.save("saved.h5", atlas, atlas)
    parents = [each["parent"] for each in found["branches"]]
    for path in ("both.h5", "saved.h5"):
        merged = petscwave.load_atlas(path)
        records = merged.summary()["branches"]
        assert [each["parent"] for each in records] == parents + [p and f"{p}-2" for p in parents]
        assert [len(branch) for branch in merged] == 2 * [len(branch) for branch in atlas]
        capfd.readouterr()
        assert main(["show", path]) == 0
        rows = [line.split() for line in capfd.readouterr().out.splitlines() if "a start" in line]
        assert [(row[0], row[-3]) for row in rows] == [("branch.1", "2"), ("branch.1-2", "2")]
        with open(path, "ab") as file:  # without the seal, the text's own checksums are tested
            file.truncate(file.tell() - SEAL_SIZE)
        assert main(["verify", path]) == 0


def test_a_saved_exploration_loads_as_an_atlas(stokes):
    folder, found, _ = stokes
    atlas = petscwave.load_atlas(folder / "s.h5")
    assert atlas.summary() == found
    lines = atlas.plot(Figure().subplots()).lines
    assert len({line.get_color() for line in lines if line.get_ls() == "-"}) == 3
    petscwave.save("wave.h5", atlas[0][0])
    with pytest.raises(petscwave.InputError, match="holds no explored branch"):
        petscwave.load_atlas("wave.h5")


def test_two_ranks_and_a_kill_give_the_same_file(stokes):
    words = command(*STOKES.split(), "-o", "s.h5")
    with subprocess.Popen(words, env=environment(), stderr=subprocess.DEVNULL) as process:
        while len([*Path().glob("*.parts/*.npz")]) < 7 and process.poll() is None:
            time.sleep(0.005)
        process.kill()
    assert process.returncode == -signal.SIGKILL
    saved = strict_json(cli("show s.h5 --json", status=2))["unfinished"]
    assert sum(side["steps"] for side in saved) == len([*Path().glob("*.parts/*.npz")])
    assert any("steepness = 0.128" in (side["reached"] or "") for side in saved)
    found = strict_json(cli(f"{STOKES} -o s.h5 --json", ranks=2))
    assert found["branches"] == stokes[1]["branches"] and os.listdir() == ["s.h5"]
    ours, expected = petscwave.load("s.h5"), petscwave.load(stokes[0] / "s.h5")
    assert list(ours) == list(expected)
    assert all(np.allclose(ours[name].eta, expected[name].eta, 0, 1e-9) for name in ours)


def test_an_unfinished_exploration_of_format_3_is_shown_and_resumes(capfd):
    released = ROOT / "tests/data/unfinished_3"
    shutil.copytree(released, ".", dirs_exist_ok=True)
    assert main(["show", "out.h5"]) == 2 and "range" in capfd.readouterr().out
    assert sorted(os.listdir("out.h5.parts")) == sorted(os.listdir(released / "out.h5.parts"))
    assert main(["run", "campaign.toml", "-o", "out.h5"]) == main(["verify", "out.h5"]) == 0
    stokes, doubled = petscwave.load_atlas("out.h5")
    assert doubled.table()["periodic.steepness"][[0, -1]] == pytest.approx([0.031197, 0.0345])
    for wave, saved in zip(stokes, petscwave.load(released / PIECE).values(), strict=True):
        assert wave.summary()["solver"] == saved.summary()["solver"]  # so not computed again


def test_an_unfinished_exploration_on_a_sheared_current_resumes():
    shutil.copytree(ROOT / "tests/data/unfinished_sheared", ".", dirs_exist_ok=True)
    saved = strict_json(cli("show out.h5 --json", status=2))["unfinished"]
    assert [side["steps"] for side in saved] == [2, 1, 7]
    assert main(["run", "campaign.toml", "-o", "out.h5"]) == main(["verify", "out.h5"]) == 0
    stokes, doubled = petscwave.load_atlas("out.h5")
    assert doubled.table()["periodic.steepness"][[0, -1]] == pytest.approx([0.03194396, 0.0345])
    assert {wave.summary()["shear"] for wave in (*stokes, *doubled)} == {0.01}


def test_starts_on_one_branch_give_it_once_and_those_outside_the_range_are_left():
    froudes = (0.75, 0.74, 0.5, 0.757, 0.75)
    starts = [solved(froude=f, bond=0.4, points=512 + 256 * i) for i, f in enumerate(froudes)]
    atlas = petscwave.explore([*starts, solved(froude=0.75, bond=0.5)], **RANGE)
    assert [branch[0].bond for branch in atlas] == [0.4, 0.5]
    for branch in atlas:
        speeds = branch.table()["froude"]
        assert (np.diff(speeds) > 0).all() and speeds[[0, -1]] == pytest.approx([0.74, 0.76])
    petscwave.save("a.h5", atlas)
    assert strict_json(cli("show a.h5 --json"))["branches"] == atlas.summary()["branches"]


def test_trains_are_recognised_in_any_depth_and_like_waves_of_another_size_are_not():
    starts = [solved(steepness=0.03, kd=kd, tol=1e-10) for kd in (0.98, 1.02)]
    assert len(petscwave.explore(starts, vary="kd", between=(0.97, 1.03))) == 1
    starts = [solved(depth=depth, height=0.2 * depth) for depth in (1, 1.02)]
    assert len(petscwave.explore(starts, vary="height", between=(0.195, 0.21))) == 2


def test_a_branch_of_four_crests_is_verified_up_to_where_it_touches_itself():
    keywords = {"bond": 6.2001, "vary": "steepness", "between": (0.41, 0.6), "tol": 1e-10}
    atlas = petscwave.explore(steepness=0.42, forks=4, generations=1, **keywords)
    found = atlas.summary()
    assert [branch["end_names"] for branch in found["branches"]] == [
        ["range", "touches"],
        ["touches", "range"],
    ]
    assert {wave["status"] for wave in found["waves"]} == {"converged"}


def test_a_campaign_explores_from_its_own_solves_in_si_units_and_survives_a_merge(capfd):
    Path("c.toml").write_text("""
[[solve]]
name = "w"
depth = 2
height = [0.3, 0.4]
[[explore]]
name = "atlas"
waves = "w"
vary = "height"
between = [0.25, 0.45]
""")
    for part in range(2):
        assert main(f"run c.toml -o p{part}.h5 --part {part}/2".split()) == 0
    assert main(["merge", "p0.h5", "p1.h5", "-o", "out.h5"]) == 0
    heights = {name: wave.si.height for name, wave in petscwave.load("out.h5").items()}
    assert list(heights)[:3] == ["w-1", "w-2", "atlas.1.0000"] and "atlas.2.0000" not in heights
    assert [heights["atlas.1.0000"], max(heights.values())] == pytest.approx([0.25, 0.45])
    capfd.readouterr()
    assert main(["show", "out.h5"]) == 0 and "range, range" in capfd.readouterr().out


def test_ends_are_named_and_only_a_lost_one_fails():
    (record,) = petscwave.explore(froude=1.0008, vary="froude", between=(0.9, 1.001)).summary()[
        "branches"
    ]
    assert record["end_names"] == ["flat", "range"]
    line = "explore --froude 0.75 --bond 0.4 --vary froude --between 0.3,0.9 --max-steps 2"
    assert main(line.split()) == 3
    with pytest.warns(UserWarning, match="max_steps"):
        (branch,) = petscwave.explore(froude=0.75, bond=0.4, max_steps=1, step=0.001, **RANGE)
    assert len(branch) == 3 and "max_steps" in branch.reason
    with pytest.raises(petscwave.PetscwaveError, match="no start lies inside"):
        petscwave.explore(solved(froude=0.5, bond=0.4), **RANGE)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--froude 1.1 --between 1.15,1.2", "let between include that"),
        ("--froude 1.1 --between 1.1", "two different values"),
        ("--froude 1.1 --between 1,x", "not a number"),
        ("--froude 1.1 --between -3,1.2", "out of range"),
        ("--froude 1.1 --between 1,1.2 --generations -1", "generations"),
        ("--froude 1.1 --between 1,1.2 --page a.txt", ".html"),
        ("--froude 1.1 --between 1,1.2 --plot a.png --y-axis enrgy", "Did you mean 'energy'"),
        ("w.h5 --froude 1.1 --between 1,1.2", "leave out froude"),
        ("w.h5 --between 1,1.2 -o w.h5 --force", "would be lost"),
    ],
)
def test_bad_input_is_refused_before_any_work(flags, message, capfd):
    petscwave.save("w.h5", solved(froude=1.2))
    assert main(["explore", "--vary", "froude", *flags.split()]) == 2
    assert message in capfd.readouterr().err and os.listdir() == ["w.h5"]
