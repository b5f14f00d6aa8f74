"""What a run makes of the files that earlier ones have left. One rank, in this process."""

import json
import os
import shutil
import signal
from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np
import pytest
from support import ROOT, euler_defect, solved

import petscwave
from petscwave.analysis.checks.verify import verify
from petscwave.campaign import worker
from petscwave.campaign.plan.reading import read_plan
from petscwave.campaign.resume.branch_steps import BranchSteps
from petscwave.campaign.resume.pieces import Gatherer, saved_piece
from petscwave.campaign.resume.stamp import Stamp, stamp_of
from petscwave.campaign.run import Order, run_campaign
from petscwave.cli.main import main
from petscwave.continuation.walk import Point
from petscwave.io.hdf5.joining import Joiner
from petscwave.jobs.requests import make_branch_request
from petscwave.jobs.steady import SteadyJob, running
from petscwave.parallel.interrupts import Interrupted
from petscwave.results.wave import Wave, checks_of, record_of

RELEASED = ROOT / "tests/data/unfinished_1"
PARTS = Path("out.h5.parts")
RUN = ["run", "campaign.toml", "-o", "out.h5"]


@pytest.fixture(autouse=True)
def campaign(in_an_empty_folder):
    Path("campaign.toml").write_text('[[solve]]\nname = "w"\nfroude = [0.6, 0.7, 0.8]\nbond = 0.5')


@pytest.fixture
def solves(monkeypatch):
    """The names of the waves that have been solved."""
    names, solve = [], SteadyJob.solve

    def noting(job):
        names.append((wave := solve(job)).name)
        return wave

    monkeypatch.setattr(SteadyJob, "solve", noting)
    return names


def run():
    return run_campaign(lambda: Order(Path("campaign.toml"), Path("out.h5")))


def names(summaries):
    return [summary["name"] for summary in summaries]


def terminate_in(patch, owner, method):
    original = getattr(owner, method)

    def signalled(*arguments):
        os.kill(os.getpid(), signal.SIGTERM)
        return original(*arguments)

    patch.setattr(owner, method, signalled)


@pytest.fixture
def unjoined(monkeypatch):
    """Every task is done, but SIGTERM came during the join."""
    with monkeypatch.context() as patch, pytest.raises(Interrupted):
        terminate_in(patch, Gatherer, "step")
        run()
    assert sorted(os.listdir()) == ["campaign.toml", PARTS.name]
    assert len(os.listdir(PARTS)) == 5 and not [*PARTS.glob(".*")]


def test_an_unfinished_campaign_of_the_release_resumes(solves):
    shutil.copytree(RELEASED, ".", dirs_exist_ok=True)
    summaries = run()
    assert (solves, names(summaries["failed"])) == (["dip-2"], ["coarse"])
    waves = petscwave.load("out.h5")
    assert list(waves)[:4] == ["dip-1", "dip-2", "mercury", "line.0000"]
    assert list(waves.values())[-1].froude == pytest.approx(0.65)
    assert all(euler_defect(wave) < 1e-3 for wave in waves.values())
    assert waves["mercury"].si.speed == pytest.approx(0.1)
    with h5py.File(RELEASED / PARTS / "000000.h5") as file:
        assert np.array_equal(waves["dip-1"].eta, file["waves/dip-1/eta"])
    with np.load(RELEASED / PARTS / "000004.00002.npz") as step:
        assert np.array_equal(waves["line.0002"].eta, step["eta_0"])


def test_an_unfinished_campaign_of_format_2_resumes_its_branch_and_its_run():
    released = ROOT / "tests/data/unfinished_2"
    shutil.copytree(released, ".", dirs_exist_ok=True)
    assert run()["failed"] == []
    results = petscwave.load("out.h5")
    line = [result for name, result in results.items() if name.startswith("line.")]
    assert line[-1].summary()["periodic"]["steepness"] == pytest.approx(0.06)
    assert all(wave.stability.floquet == 0.25 for wave in line)
    with np.load(released / PARTS / "000001.00002.npz") as step:
        saved_work = json.loads(str(step["notes"]))["points"][-1][2]
    assert line[2].summary()["solver"] == saved_work  # to the second, so not computed again
    assert results["short"].status == results["long"].status == "completed"
    assert np.allclose(results["long"].times, np.arange(9))
    assert results["long"].summary()["shape_error"] < 1e-5
    with h5py.File(released / PARTS / "000003.00003.h5") as file:
        assert np.array_equal(results["long"].surface(3)[1], file["arrays/nodes"][1])


def test_work_of_format_1_with_capitals_in_its_options_is_taken_up():
    with open("campaign.toml", "a") as file:
        file.write("\npetsc_options.KSP_RTOL = 1e-6")
    PARTS.mkdir()
    (PARTS / "lock").touch()
    # As the release of format 1 wrote it for this campaign.
    stamp = Stamp("57f8d1bf78be4dabc532a3d9ea7691fb7c0fe740433c8e96a36e9f9c52818117")
    (PARTS / "campaign").write_text(str(stamp))
    assert len(run()["waves"]) == 3
    assert stamp_of("out.h5").owns(stamp)
    assert len(run()["waves"]) == 3


def test_saved_work_that_holds_the_height_on_a_flank_is_computed_again():
    wave = checks_of(solved(amplitude=0.3))
    off_centre = verify(replace(wave.state, surface=wave.state.surface.centred_on(0.2)), 1e-12)
    amplitude = off_centre.state.parameter("amplitude")
    Path("campaign.toml").write_text(
        f'[[branch]]\namplitude = {amplitude}\nvary = "amplitude"\nto = 0.29'
    )
    (task,), saved = read_plan("campaign.toml"), BranchSteps(Path("steps"), 1e-12)
    start, stamp = Wave(off_centre, record_of(solved(amplitude=0.3))), Stamp("0" * 64)
    for piece, is_used in ((start, False), (solved(amplitude=0.3), True)):
        petscwave.save("piece.h5", piece, force=True)
        with h5py.File("piece.h5", "r+") as file:
            file.attrs["format_version"] = 1
        assert bool(saved_piece(Path("piece.h5"), 0, stamp, task)) == is_used
    with running(task.request, lambda: None) as job:
        progress = job.begin(task.route, start)
    progress.points[0] = Point(off_centre, 0.0), {}
    saved.save(progress)
    first, *_ = worker.solved(task, saved, lambda: None).waves.values()
    assert first.summary()["eta_max"] == pytest.approx(amplitude, abs=1e-11)
    assert saved.load().points[0][0].wave.state.froude == first.froude


def test_only_a_damaged_piece_is_computed_again(unjoined, solves):
    content = bytearray((PARTS / "000001.h5").read_bytes())
    content[content.index(b"TREE") + 6] ^= 1
    (PARTS / "000001.h5").write_bytes(content)
    (PARTS / ".left.by.a.kill.tmp").touch()
    assert (names(run()["waves"]), solves) == (["w-1", "w-2", "w-3"], ["w-2"])
    assert not PARTS.exists()


def test_pieces_say_whose_they_are_when_the_folder_does_not(unjoined, solves):
    (PARTS / "campaign").write_text("")
    text = Path("campaign.toml").read_text()
    Path("campaign.toml").write_text(text.replace("0.8", "0.9"))
    with pytest.raises(petscwave.InputError, match="changed"):
        run()
    Path("campaign.toml").write_text(text)
    assert (len(run()["waves"]), solves) == (3, [])


def test_released_pieces_cannot_say_so_and_are_kept():
    shutil.copytree(RELEASED, ".", dirs_exist_ok=True)
    (PARTS / "campaign").write_text("")
    with pytest.raises(petscwave.InputError, match=r"parts/campaign is damaged.*--force"):
        run()
    assert (PARTS / "000000.h5").exists()


def test_a_lack_of_memory_is_tried_again(monkeypatch, solves):
    compute = worker._compute

    def hungry(job, task, checkpoints):
        if task.name == "w-2":
            raise MemoryError
        return compute(job, task, checkpoints)

    with monkeypatch.context() as patch:
        patch.setattr(worker, "_compute", hungry)
        assert [failure["status"] for failure in run()["failed"]] == ["out_of_memory"]
    assert list(petscwave.load("out.h5")) == ["w-1", "w-3"]
    assert (run()["failed"], solves) == ([], ["w-1", "w-3", "w-2"])
    assert list(petscwave.load("out.h5")) == ["w-1", "w-2", "w-3"] and not PARTS.exists()


def test_a_finished_run_counts_only_what_still_verifies(solves):
    run()
    with h5py.File("out.h5", "r+") as file:
        file["waves/w-2/eta"][:] *= 1.001
    again = run()
    assert (names(again["waves"]), names(again["failed"])) == (["w-1", "w-3"], ["w-2"])
    Path("out.h5").write_bytes(Path("out.h5").read_bytes()[:5000])
    with pytest.raises(petscwave.InputError, match=r"out\.h5 is damaged.*--force"):
        run()
    assert len(solves) == 3


def test_a_picture_is_in_the_way_of_a_new_run_but_not_of_a_finished_one():
    Path("p.png").write_text("precious")
    assert main([*RUN, "--plot", "p.png"]) == 2
    assert sorted(os.listdir()) == ["campaign.toml", "p.png"]
    assert main(RUN) == main([*RUN, "--plot", "p.png"]) == 0
    assert Path("p.png").read_text() == "precious"


def test_a_terminated_merge_leaves_nothing(monkeypatch):
    run()
    terminate_in(monkeypatch, Joiner, "copy")
    assert main(["merge", "out.h5", "out.h5", "-o", "both.h5"]) == 128 + signal.SIGTERM
    assert sorted(os.listdir()) == ["campaign.toml", "out.h5"]


@pytest.mark.parametrize(
    "keywords",
    [
        {"froude": 1.1, "vary": "froude", "to": 1.05},
        {"amplitude": 0.8, "grid": "mapped", "vary": "amplitude", "to": 0.81},
        {"depth": 5, "period": 6, "height": 1, "current": 0.3, "vary": "height", "to": 1.5},
    ],
    ids=["solitary", "mapped", "periodic"],
)
def test_a_branch_resumes_from_its_last_step_on_the_same_path(keywords):
    request, route = make_branch_request(keywords)
    with running(request) as job:
        whole = job.follow(
            route, job.begin(route, job.solve()), BranchSteps(Path("b"), request.tol).save
        )
        saved = sorted(Path().glob("b.*.npz"))
        saved[-2].unlink()
        steps, progress = [], BranchSteps(Path("b"), request.tol).load()
        resumed = job.follow(route, progress, steps.append)
    assert len(steps) == 2 and not saved[-1].exists()
    assert all(np.array_equal(a.eta, b.eta) for a, b in zip(whole, resumed, strict=True))


def test_the_spectra_of_a_branch_are_not_computed_twice():
    keywords = {"steepness": 0.03, "kd": 0.9, "stability": True, "floquet": 0.3, "near": "0.1j"}
    request, route = make_branch_request(keywords | {"vary": "kd", "to": 0.91})
    with running(request) as job:
        progress = job.begin(route, job.solve())
        whole = job.follow(route, progress, BranchSteps(Path("b"), request.tol).save)
        loaded = BranchSteps(Path("b"), request.tol).load()
        assert loaded.findings.keys() == progress.findings.keys()
        resumed = job.follow(route, loaded)
    assert whole[-1].summary()["stability"]["eigenvalues"]
    assert [wave.summary() for wave in resumed] == [wave.summary() for wave in whole]
    for position, findings in progress.findings.items():
        grids = [mode.grid for mode in loaded.findings[position].modes]
        assert grids == [mode.grid for mode in findings.modes]
