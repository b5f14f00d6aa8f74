"""slurm/requeue.sbatch without SLURM, with stand-ins for the launcher and for scontrol."""

import os
import subprocess
from pathlib import Path

import pytest
from support import ROOT

# It warns the script as SLURM would. Like srun, it passes USR1 on, and kills its ranks on TERM.
LAUNCHER = """trap '{on_usr1}' USR1
trap 'echo killed; exit 137' TERM
kill -USR1 $PPID
for _ in $(seq 600); do sleep 0.05; done
"""


@pytest.mark.parametrize(
    ("on_usr1", "grace", "printed"),
    [
        ("echo saved; exit 138", "30", ["saved", "requeue 7"]),
        ("echo finished; touch out.h5; exit 0", "30", ["finished"]),
        ("", "0", ["killed", "requeue 7"]),
    ],
)
def test_the_ranks_are_asked_to_stop_before_the_job_is_requeued(on_usr1, grace, printed):
    Path("launcher").write_text(LAUNCHER.format(on_usr1=on_usr1))
    Path("scontrol").write_text('#!/bin/sh\necho "$@"\n')
    Path("scontrol").chmod(0o755)
    variables = {"LAUNCH": "bash launcher", "SLURM_JOB_ID": "7", "GRACE": grace}
    output = subprocess.check_output(
        ["bash", ROOT / "slurm/requeue.sbatch", "c.toml", "out.h5"],
        env=os.environ | variables | {"PATH": f".:{os.environ['PATH']}"},
        text=True,
    )
    assert [line for line in output.splitlines() if "Out of time" not in line] == printed
