from pathlib import Path

import numpy as np
import pytest

from petscwave.io import files
from petscwave.io.journal.journal import Journal, StepLost


def journal_of(steps, suffix):
    journal = Journal(Path("run"), suffix)
    for time in range(steps):
        journal.append({"eta": np.full(300, time), "none": np.empty(0)}, {"time": time})
    return journal


@pytest.mark.parametrize("suffix", [".h5", ".npz"])
def test_it_ends_before_a_damaged_step_and_goes_on_from_there(suffix):
    journal_of(4, suffix)
    second = Path(f"run.00001{suffix}")
    content = bytearray(second.read_bytes())
    content[content.index(np.full(9, 1).tobytes())] ^= 2
    second.write_bytes(content)
    resumed = Journal(Path("run"), suffix)
    assert [notes for _, notes in resumed.resume()] == [{"time": 0}]
    resumed.append({"eta": np.full(3, 9)}, None)
    assert [arrays["eta"][0] for arrays, _ in Journal(Path("run"), suffix).resume()] == [0, 9]


@pytest.mark.parametrize("lost", [(1, 2), (4,)])
def test_a_replay_never_passes_over_a_lost_step(lost, monkeypatch):
    monkeypatch.setattr(files, "PAUSES", ())
    journal = journal_of(5, ".h5")
    for number in lost:
        Path(f"run.{number:05d}.h5").unlink()
    with pytest.raises(StepLost):
        list(journal.replay())
    assert len(journal) == len([*Path().iterdir()]) == lost[0]
