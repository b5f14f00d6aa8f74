"""Saved work is never lost, and never taken for other work. One rank, in this process."""

import builtins
import errno
import os
import shlex
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from support import solved

import petscwave
from petscwave.campaign import schedule
from petscwave.cli.main import main
from petscwave.io import files
from petscwave.io.journal import frames
from petscwave.io.journal.journal import Journal
from petscwave.jobs.evolution import EvolutionJob
from petscwave.parallel.interrupts import Interrupted

RUN = ["run", "c.toml", "-o", "out.h5"]
EVOLVE = shlex.split("evolve a.h5 --until 1 --frames 6 --tol 1e-6 --gauges 0.5 -o out.h5")
TABLE = '[[evolve]]\nname = "run"\nwaves = "a.h5"\nuntil = 1\nframes = 6\ntol = 1e-6\ngauges = 0.5'
PARTS = Path("out.h5.parts")


@pytest.fixture(autouse=True)
def inputs(in_an_empty_folder, monkeypatch):
    monkeypatch.setattr(frames, "SAVE_SECONDS", -1)
    monkeypatch.setattr(files, "PAUSES", (0, 0))
    petscwave.save("a.h5", solved(amplitude=0.3))
    Path("c.toml").write_text(TABLE)


def after_step(monkeypatch, number, action):
    """Call `action` with the saved steps, once, when that many have been saved."""
    append, actions = Journal.append, [action]

    def noting(journal, *step):
        append(journal, *step)
        if len(journal) == number and actions:
            actions.pop()(sorted(PARTS.glob("*.000??.*")))

    monkeypatch.setattr(Journal, "append", noting)


def stop(_):
    raise Interrupted


def failing(monkeypatch, ending, times):
    real, left = builtins.open, [None] * times

    def flaky(path, mode="r", *more, **keywords):
        if mode == "rb" and str(path).endswith(ending) and left:
            left.pop()
            raise OSError(errno.ESTALE, "Stale file handle")
        return real(path, mode, *more, **keywords)

    monkeypatch.setattr(builtins, "open", flaky)


def assert_whole():
    run = petscwave.load("out.h5")["run"]
    assert np.allclose(run.times, np.linspace(0, 1, 7))
    assert main(["verify", "out.h5"]) == 0 and not PARTS.exists()


@pytest.mark.parametrize("words", [RUN, EVOLVE])
@pytest.mark.parametrize("lost", [[1], [1, 2], [0, 3]])
def test_steps_that_vanish_during_a_run_are_computed_again(monkeypatch, words, lost):
    after_step(monkeypatch, 5, lambda steps: [steps[number].unlink() for number in lost])
    assert main(words) == 0
    assert_whole()


@pytest.mark.parametrize("words", [RUN, EVOLVE])
@pytest.mark.parametrize("ending", [".00001.h5", "campaign"])
def test_an_error_of_reading_is_tried_again_and_removes_nothing(monkeypatch, words, ending):
    after_step(monkeypatch, 5, stop)
    assert main(words) == 143
    saved = {path: path.read_bytes() for path in PARTS.glob("*.h5")}
    with monkeypatch.context() as patch:
        failing(patch, ending, 100)
        assert main(words) == 2
    assert len(saved) == 5 and all(path.read_bytes() == old for path, old in saved.items())
    failing(monkeypatch, ending, 1)
    after_step(monkeypatch, 2, stop)  # which a run that began again would reach
    assert main(words) == 0
    assert_whole()


def test_a_piece_that_is_late_is_waited_for_and_a_lost_one_is_computed_again(monkeypatch):
    Path("c.toml").write_text("[[solve]]\nfroude = [0.6, 0.7]\nbond = 0.5")
    read, add = Path.read_bytes, schedule.Gatherer.add
    late, lost = [FileNotFoundError(errno.ENOENT, "not yet")], [PARTS / "000001.h5"]

    def reading(path):
        if late:
            raise late.pop()
        return read(path)

    def adding(gatherer, index, path):
        if index and lost:
            lost.pop().unlink()
        add(gatherer, index, path)

    monkeypatch.setattr(Path, "read_bytes", reading)
    monkeypatch.setattr(schedule.Gatherer, "add", adding)
    assert main(RUN) == 0
    assert [wave.froude for wave in petscwave.load("out.h5").values()] == [0.6, 0.7]


def test_a_source_may_move_and_a_missing_options_file_is_no_failure_for_good(monkeypatch):
    petscwave.evolve("a.h5", until=0.1, frames=1, tol=1e-6, output="start.h5")
    Path("options").write_text("-snes_max_it 40")
    more = '\n[[evolve]]\nname = "more"\nwaves = "start.h5"\nuntil = 0.1\nframes = 1\ntol = 1e-6'
    more += '\n[[solve]]\nfroude = 1.1\npetsc_options.options_file = "options"'
    Path("c.toml").write_text(TABLE + more)
    moved = ("start.h5", "options")
    after_step(monkeypatch, 1, lambda _: [os.rename(name, name + "~") for name in moved])
    assert main(RUN) == 3
    assert petscwave.load("out.h5")["more"].status == "completed"
    for name in moved:
        os.rename(name + "~", name)
    assert main(RUN) == 0


@pytest.mark.parametrize(
    ("table", "line"),
    [
        (TABLE, "run c.toml -o a.h5"),
        (TABLE, "run c.toml -o a.h5 --dry-run"),
        (TABLE, "run c.toml -o link.h5"),
        (TABLE.replace("a.h5", "g.png"), "run c.toml -o out.h5 --plot g.png"),
        ('[[solve]]\nguess = "a.h5::wave"', "run c.toml -o a.h5"),
        ("", "solve --guess a.h5::wave -o a.h5"),
        ("", "branch --guess a.h5::wave --vary froude --to 1.1 -o a.h5"),
        ("", "solve --froude 1.1 -options_file a.h5 -o a.h5"),
        ("", "export a.h5::wave -o link.csv"),
    ],
)
@pytest.mark.parametrize("force", [[], ["--force"]])
def test_no_command_writes_over_its_input(table, line, force, capfd):
    Path("c.toml").write_text(table)
    for name in ("link.h5", "link.csv"):
        os.symlink("a.h5", name)
    x = np.linspace(-20, 20, 99)
    np.savetxt("g.png", np.column_stack([x, 0.1 / np.cosh(x / 2) ** 2]))
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert main(line.split() + force) == 2
    message = capfd.readouterr().err
    assert "would be lost" in message and "--force" not in message
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_python_does_not_write_a_run_over_its_source():
    with pytest.raises(petscwave.InputError, match="would be lost"):
        petscwave.evolve("a.h5", until=1, output="a.h5", force=True)


def test_whatever_a_run_uses_is_in_its_fingerprint():
    def of(source, **keywords):
        return EvolutionJob([source], {"until": 1} | keywords).fingerprint()

    first, second = (solved(steepness=0.05, floquet=floquet) for floquet in (0.1, 0.2))
    assert of(first) == of(second) and of(first, perturb=1e-6) != of(second, perturb=1e-6)
    assert main(EVOLVE) == 0
    before = of("out.h5")
    with h5py.File("out.h5", "r+") as file:
        file["evolutions/run/eta"][-20] += 1e-4
    assert of("out.h5") != before


@pytest.mark.parametrize(
    ("table", "change"),
    [
        (TABLE.replace("tol = 1e-6", ""), ("c.toml", "until", "tol = 1e-10\nuntil")),
        ('[[solve]]\nfroude = 1.1\nguess = "g.csv"', ("g.csv", "x,", "alpha,")),
    ],
)
def test_a_change_that_only_looks_like_none_is_refused(table, change, capfd):
    x = np.linspace(-30, 30, 200)
    profile = np.column_stack([x, 0.2 / np.cosh(x / 3) ** 2])
    np.savetxt("g.csv", profile, delimiter=",", header="x,eta", comments="")
    Path("c.toml").write_text(table)
    assert main(RUN) == 0
    name, old, new = change
    Path(name).write_text(Path(name).read_text().replace(old, new))
    assert main(RUN) == 2 and "changed" in capfd.readouterr().err


@pytest.mark.parametrize("has_digest", [True, False])
@pytest.mark.parametrize(
    ("dataset", "place", "value"),
    [
        ("evolutions/run/readings", np.s_[:, 1], 7.0),
        ("evolutions/run/readings", np.s_[:, 1], 0.1),
        ("evolutions/run/eta", np.s_[-40:], 0.1),
        ("waves/wave/stability_modes", np.s_[0, 0], 0.5),
        ("waves/wave/stability_eigenvalues", np.s_[0], 0.5),
    ],
)
def test_an_edited_run_or_spectrum_is_not_believed(dataset, place, value, has_digest, capfd):
    run = petscwave.evolve("a.h5", until=0.5, frames=2, tol=1e-6, gauges=0.5)
    petscwave.save("f.h5", solved(steepness=0.05, floquet=0.1), run)
    with h5py.File("f.h5", "r+") as file:
        file["waves/wave"].attrs["remark"] = "a user's own"
        if not has_digest:  # as in format 2
            del file["evolutions/run"].attrs["digest"], file["waves/wave"].attrs["spectrum_digest"]
    assert main(["merge", "f.h5", "-o", "sound.h5"]) == main(["verify", "sound.h5"]) == 0
    with h5py.File("f.h5", "r+") as file:
        file[dataset][place] = value
    assert petscwave.load("f.h5")[dataset.split("/")[1]].status not in ("completed", "converged")
    assert main(["verify", "f.h5"]) == 3
    assert main(["merge", "f.h5", "-o", "sealed.h5"]) == 2 and not Path("sealed.h5").exists()


def test_one_slightly_edited_reading_is_noticed():
    assert main(EVOLVE) == 0
    with h5py.File("out.h5", "r+") as file:
        file["evolutions/run/readings"][1, 1] += 1e-12
    assert "changed" in petscwave.load("out.h5")["run"].summary()["reason"]


@pytest.mark.parametrize("words", [RUN, EVOLVE])
def test_a_kill_just_after_the_last_write_leaves_no_folder_for_good(words, monkeypatch):
    after_step(monkeypatch, 3, lambda _: shutil.copytree(PARTS, "kept"))
    assert main(words) == 0
    os.rename("kept", PARTS)
    assert main(words) == 0 and not PARTS.exists()


def test_every_command_splits_a_file_from_a_name_alike():
    petscwave.save("a::b.h5", {"c::d": solved(amplitude=0.3)})
    for source in ("a::b.h5", "a::b.h5::c::d"):
        for line in ("show {}", "verify {}", "flow {} --at 0,0", "solve --guess {}"):
            assert main(line.format(source).split()) == 0
    assert main(["stability", "-snes_monitor", "a::b.h5"]) == 0


def test_a_stored_wave_may_be_improved_in_place_as_in_every_release(capsys):
    petscwave.save("own.h5", petscwave.solve(froude=1.1))
    words = ["solve", "--guess", "own.h5", "--froude", "1.11", "-o", "own.h5"]
    assert main(words) == 2 and "--force" not in capsys.readouterr().err
    assert main([*words, "--force"]) == 0
    assert petscwave.load("own.h5")["wave"].froude == 1.11
