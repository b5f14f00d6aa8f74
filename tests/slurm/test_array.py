"""slurm/array.sbatch without SLURM: its jobs one by one, with the variables that SLURM sets."""

import os
import shlex
import subprocess
from pathlib import Path

import pytest
from support import ROOT

import petscwave
from petscwave.cli.main import main


def submit(indices, *flags, step=1):
    """The script's commands are noted by a stand-in for Python, and then run in this process."""
    Path("bin").mkdir(exist_ok=True)
    Path("bin/python").write_text('#!/bin/bash\necho "${@@Q}"')
    Path("bin/python").chmod(0o755)
    array = {"MIN": min(indices), "MAX": max(indices), "COUNT": len(indices), "STEP": step}
    for index in indices:
        variables = {f"SLURM_ARRAY_TASK_{k}": str(v) for k, v in (array | {"ID": index}).items()}
        commands = subprocess.check_output(
            ["bash", ROOT / "slurm/array.sbatch", "c.toml", "out.h5", *flags],
            env=os.environ | variables | {"VENV": ".", "LAUNCH": "env"},
            text=True,
        )
        for line in commands.splitlines():
            assert main(shlex.split(line)[2:]) == 0
    return [wave.froude for wave in petscwave.load("out.h5").values()]


def write_campaign(froudes):
    Path("c.toml").write_text(f"[[solve]]\nbond = 0.5\nfroude = {froudes}")
    return froudes


@pytest.mark.parametrize(
    ("indices", "step"), [([2, 1, 3], 1), ([0, 8, 4], 4), ([9, 1, 4], 1), ([0, 2, 4, 5, 8], 2)]
)
def test_any_indices_give_the_whole_campaign_and_again(indices, step):
    froudes = write_campaign([0.5, 0.6, 0.7, 0.75, 0.8])
    assert submit(indices, step=step) == submit(indices, step=step) == froudes


def test_force_reaches_the_merge_and_only_the_whole_is_drawn(monkeypatch):
    drawn = []
    monkeypatch.setattr(
        "petscwave.cli.campaign_picture.draw", lambda _, waves, lists: drawn.append(len(waves))
    )
    assert write_campaign([0.5, 0.6]) == submit([0, 1], "--plot", "p.png", "--hide", "fold")
    assert write_campaign([0.7, 0.8, 0.9]) == submit([0, 1], "--plot=p.png", "--force")
    assert drawn == [2, 3]
