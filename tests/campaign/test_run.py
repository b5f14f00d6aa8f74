"""Real runs, on real ranks, with real signals."""

import os
import pty
import re
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from support import cli, command, environment, strict_json

import petscwave

CAMPAIGN = """
[[solve]]
name = "dip"
froude = [0.6, 0.75, 0.9]
bond = [0.4, 0.4]

[[solve]]
name = "coarse"
froude = 1.2
points = 32

[[branch]]
name = "tails"
froude = [1.05, 1.1]
bond = 0.16
vary = "bond"
to = 0.25
"""
RUN = "run c.toml -o out.h5"
PARTS = Path("out.h5.parts")


@pytest.fixture(autouse=True)
def campaign(in_an_empty_folder):
    Path("c.toml").write_text(CAMPAIGN)


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("undisturbed")
    (folder / "c.toml").write_text(CAMPAIGN)
    return cli(f"{RUN} --json", status=3, cwd=folder), petscwave.load(folder / "out.h5")


def assert_same_waves(undisturbed):
    waves, expected = petscwave.load("out.h5"), undisturbed[1]
    assert list(waves) == list(expected)
    for name, wave in waves.items():
        assert wave.status == "converged"
        np.testing.assert_allclose(wave.eta, expected[name].eta, rtol=0, atol=1e-10)
    assert not PARTS.exists()


def saved_files():
    return len([*PARTS.glob("[0-9]*")])


def started(ranks=None, files=3):
    """A run that has saved at least this many more files."""
    before = saved_files()
    process = subprocess.Popen(
        command(*RUN.split(), ranks=ranks),
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        env=environment(),
    )
    while saved_files() < before + files and process.poll() is None:
        time.sleep(0.002)
    return process


def family(pid):
    """A process that a test started, and all below it."""
    found = [pid]
    for path in Path(f"/proc/{pid}/task").glob("*/children"):
        with suppress(OSError):
            found += [member for child in path.read_text().split() for member in family(int(child))]
    return found


def send_to_all(process, number):
    for pid in reversed(family(process.pid)):
        with suppress(ProcessLookupError):
            os.kill(pid, number)


def test_one_rank_records_the_failure_and_counts_distinct_waves(undisturbed):
    result, waves = undisturbed
    report = strict_json(result)
    assert [wave["name"] for wave in report["waves"]] == list(waves)
    assert report["waves"][0] == waves["dip-1"].summary()
    assert [(entry["name"], entry["status"]) for entry in report["failed"]] == [
        ("coarse", "under_resolved")
    ]
    assert report["distinct"] == len(waves) - 3
    assert len(re.findall(r"(?m)^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d \[\d/9\]", result.stderr)) == 9


def test_two_ranks_give_the_same_file_and_a_second_run_leaves_it(undisturbed):
    assert cli(RUN, ranks=2, status=3).stdout.count("distinct") == 1
    assert_same_waves(undisturbed)
    before = Path("out.h5").read_bytes()
    assert "already" in cli(RUN, status=3).stderr
    Path("c.toml").write_text(CAMPAIGN.replace("0.75", "0.7"))
    assert "changed" in cli(RUN, status=2).stderr
    assert (Path("out.h5").read_bytes(), sorted(os.listdir())) == (before, ["c.toml", "out.h5"])


def test_more_ranks_than_tasks_and_no_output():
    """Nor does one rank need SLEPc, which the others start."""
    Path("c.toml").write_text("[[solve]]\ndepth = 1\nheight = 0.2\nstability = true")
    (wave,) = strict_json(cli("run c.toml --json", ranks=3))["waves"]
    assert (wave["si"]["height"], wave["stability"]["verdict"]) == (pytest.approx(0.2), "stable")
    assert os.listdir() == ["c.toml"]


@pytest.mark.skipif(sys.platform != "linux", reason="finds the ranks through /proc")
def test_kills_at_random_moments_lose_nothing(undisturbed):
    random = np.random.default_rng(1)
    for ranks in random.permutation([None, 2, 2]):
        process = started(ranks, files=random.integers(1, 6))
        time.sleep(random.uniform(0, 0.01))
        assert process.poll() is None
        send_to_all(process, signal.SIGKILL)
        process.communicate()
    cli(RUN, status=3, ranks=2)
    assert_same_waves(undisturbed)


@pytest.mark.skipif(sys.platform != "linux", reason="finds the ranks through /proc")
def test_signals_a_second_run_a_changed_file_and_damage_on_the_way(undisturbed):
    process = started()
    process.send_signal(signal.SIGSTOP)
    assert "another run" in cli(RUN, status=2).stderr
    process.send_signal(signal.SIGINT)
    process.send_signal(signal.SIGCONT)
    assert "same command resumes" in process.communicate()[1]
    assert process.returncode == 130

    sorted(PARTS.glob("*.npz"))[1].write_bytes(b"torn")
    (PARTS / "000000.h5").write_bytes(b"torn")
    process = started(ranks=2)
    send_to_all(process, signal.SIGTERM)  # as SLURM does
    process.communicate(timeout=30)
    assert not Path("out.h5").exists()

    Path("c.toml").write_text(CAMPAIGN.replace("0.25", "0.2"))
    assert "changed" in cli(RUN, status=2).stderr
    Path("c.toml").write_text("# a comment is no change\n" + CAMPAIGN)
    cli(RUN, status=3)
    assert_same_waves(undisturbed)


def faulty(patch, *, ranks, status):
    """Run the campaign with a piece of Python executed on each rank first."""
    Path("faulty.py").write_text(
        f"import sys\nfrom petscwave.cli.main import main\n{patch}\nsys.exit(main({RUN.split()}))"
    )
    words = [*command(ranks=ranks)[:-2], "faulty.py"]
    result = subprocess.run(words, capture_output=True, text=True, env=environment(), timeout=100)
    assert result.returncode == status, result.stderr
    return result


def test_a_full_disk_stops_every_rank_and_the_run_resumes(undisturbed):
    patch = """
import resource
from petscwave.engine import runtime
runtime.start(owns_process=True)  # MPI writes files of its own
resource.setrlimit(resource.RLIMIT_FSIZE, ({0}, {0}))
"""
    for limit in (20_000, 10**6):  # first in a branch's step, then in a whole branch's file
        result = faulty(patch.format(limit), ranks=2, status=2)
        assert "Free some space. The work so far is saved" in result.stderr
        assert "Traceback" not in result.stderr
    cli(RUN, status=3)
    assert_same_waves(undisturbed)


def test_an_error_in_a_task_is_recorded_and_one_outside_ends_all_ranks():
    patch = "import petscwave.campaign.worker as work\nwork.{} = lambda *_: 1 / 0"
    listed = faulty(patch.format("solved"), ranks=2, status=3).stdout
    assert listed.count("division by zero, at line") == 9 and "Error" not in listed
    os.remove("out.h5")
    assert "ZeroDivisionError" in faulty(patch.format("write_piece"), ranks=2, status=1).stderr


def test_the_parts_of_an_array_merge_into_the_same_file(undisturbed):
    for part, status in ((0, 3), (1, 0)):
        cli(f"run c.toml -o p{part}.h5 --part {part}/2", status=status)
    assert "missing: 1" in cli("merge p0.h5 -o out.h5", status=2).stderr
    cli("merge p1.h5 p0.h5 -o out.h5")
    assert_same_waves(undisturbed)
    assert [entry["name"] for entry in strict_json(cli("show out.h5 --json"))["failed"]] == [
        "coarse"
    ]


def test_bad_input_ends_all_ranks_before_any_work():
    Path("out.h5").write_text("precious")
    assert cli(RUN, ranks=2, status=2).stderr.count("exists") == 1
    Path("c.toml").write_text(CAMPAIGN + 'petsc_options = {snes_type = "nonsense"}')
    assert "tails-1" in cli("run c.toml -o other.h5", ranks=2, status=2).stderr
    assert (Path("out.h5").read_text(), sorted(os.listdir())) == ("precious", ["c.toml", "out.h5"])


def test_a_dry_run_lists_the_tasks_and_writes_nothing():
    tasks = strict_json(cli("run -snes_monitor c.toml -o out.h5 --dry-run --json"))["tasks"]
    assert (len(tasks), tasks[-1]["name"], tasks[-1]["to"]) == (9, "tails-2", 0.25)
    assert os.listdir() == ["c.toml"]


@pytest.mark.parametrize("ranks", [None, 2])
def test_a_terminal_gets_a_progress_bar(ranks):
    Path("c.toml").write_text("[[solve]]\nfroude = [1.1, 1.2]")
    reader, terminal = pty.openpty()
    words = command("run", "c.toml", ranks=ranks)
    subprocess.run(words, stdout=subprocess.DEVNULL, stderr=terminal, env=environment(), check=True)
    assert "100%" in os.read(reader, 10000).decode()
    os.close(reader)
    os.close(terminal)
