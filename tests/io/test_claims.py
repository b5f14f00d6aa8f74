"""The output of a long job is its own until it ends, and nothing is left beside it afterwards."""

import os
from pathlib import Path

import numpy as np
import pytest
from support import solved

import petscwave
from petscwave.cli.main import main
from petscwave.io import claims
from petscwave.io.journal.workspace import Workspace

WRITERS = [
    "solve --froude 1.1 -o out.h5",
    "branch --froude 1.1 --vary froude --to 1.101 -o out.h5",
    "stability w.h5 -o out.h5",
    "merge w.h5 -o out.h5",
]


@pytest.fixture
def running(monkeypatch):
    monkeypatch.setattr(claims, "LOCK_WAIT", 0)
    petscwave.save("w.h5", solved(froude=1.1))
    with Workspace("out.h5") as workspace:
        workspace.start_afresh("another job")
        workspace.result(0).write_text("its work")
        yield workspace


@pytest.mark.parametrize("line", WRITERS)
def test_no_command_takes_a_claimed_output(line, running, capsys):
    for flags in ([], ["--force"]):
        assert main([*line.split(), *flags]) == 2
        assert "another run is writing" in capsys.readouterr().err
    running.unlock()
    assert main(line.split()) == 2
    assert "unfinished work" in capsys.readouterr().err
    assert running.result(0).exists() and not Path("out.h5").exists()


def test_only_force_discards_an_interrupted_job_and_only_for_a_result(running):
    running.unlock()
    with pytest.raises(petscwave.InputError, match="unfinished work"):
        petscwave.save("out.h5", solved(froude=1.1))
    assert main(["solve", "--froude", "1.2", "--points", "32", "-o", "out.h5", "--force"]) == 3
    assert running.result(0).exists()
    assert main([*WRITERS[0].split(), "--force"]) == 0
    assert sorted(os.listdir()) == ["out.h5", "w.h5"]


@pytest.mark.parametrize(
    ("source", "keywords"),
    [
        ("ramp.csv", {}),
        ("w.h5", {"half_length": 1}),
        ("w.h5", {"petsc_options": {"ts_type": "unknown"}}),
        ("w.h5", {"petsc_options": {"ts_adapt_type": "unknown"}}),
    ],
)
def test_a_refused_run_leaves_nothing(source, keywords):
    petscwave.save("w.h5", solved(froude=1.1))
    np.savetxt("ramp.csv", np.outer(range(20), [1, 0.01]), delimiter=",", header="x,eta")
    with pytest.raises(petscwave.InputError):
        petscwave.evolve(source, until=1, output="out.h5", **keywords)
    assert sorted(os.listdir()) == ["ramp.csv", "w.h5"]


def test_the_folder_goes_where_an_open_file_cannot_be_removed(monkeypatch):
    """As on NFS, the open lock is renamed, and removed some time after it is closed."""
    unlink, close, hidden = Path.unlink, os.close, Path("out.h5.parts/.nfs0001")

    def rename_the_lock(path, **keywords):
        path.rename(hidden) if path.name == claims.LOCK_NAME else unlink(path, **keywords)

    def close_and_remove_later(descriptor):
        close(descriptor)
        monkeypatch.setattr(claims.time, "sleep", lambda _: unlink(hidden))

    with Workspace("out.h5") as workspace:
        workspace.start_afresh("a job")
        monkeypatch.setattr(Path, "unlink", rename_the_lock)
        monkeypatch.setattr(os, "close", close_and_remove_later)
        workspace.remove()
    assert not os.listdir()
