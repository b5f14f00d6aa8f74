"""Output that cannot be written as it is, and the status line."""

import os
import pty
import re
import subprocess
import sys

import pytest
from support import cli, command, environment, solved

import petscwave

# Stands in for a command that takes a while, with the wait before the first line cut short.
SLOW_COMMAND = """
import sys, time
from petscwave.base import progress
from petscwave.cli import main
def work(*_):
    progress.report("step 7 of 9")
    time.sleep(0.5)
    print("the result", file=sys.stderr)
    return 0
main._dispatch, progress.QUIET_SECONDS = work, 0.01
sys.exit(main.main(["solve"]))
"""


def run(words, **streams):
    streams = {"stderr": subprocess.PIPE} | streams
    return subprocess.run(words, text=True, timeout=120, env=environment(), **streams)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_output_is_reported_and_the_file_is_still_written():
    with open("/dev/full", "w") as full:
        result = run(command("solve", "--froude", 1.1, "--json", "-o", "w.h5"), stdout=full)
        assert run(command("slove"), stderr=full).returncode == 2
    assert (result.returncode, result.stderr.count("\n")) == (2, 1)
    assert "standard output: No space" in result.stderr
    assert petscwave.load("w.h5")["wave"].status == "converged"


def test_with_a_closed_output_nothing_is_printed_into_the_file():
    words = command("solve", "--froude", 1.1, "-snes_monitor", "-o", "w.h5")
    result = run(["sh", "-c", '"$@" >&-', "sh", *words])
    assert (result.returncode, result.stderr) == (0, "")
    assert petscwave.load("w.h5")["wave"].status == "converged"


def test_letters_that_latin_1_lacks_are_spelled_out():
    petscwave.save("w.h5", {"é η≈波": solved(froude=1.2)})
    shown = cli("show w.h5", env={"PYTHONIOENCODING": "latin-1"}, encoding="latin-1").stdout
    assert shown.startswith("é eta~\\u6ce2: converged")


def test_progress_shows_on_a_terminal_alone_and_is_erased():
    words = [sys.executable, "-c", SLOW_COMMAND]
    assert run(words).stderr == "the result\n"
    screen, terminal = pty.openpty()
    run(words, stderr=terminal)
    os.close(terminal)
    text = ""
    while not text.endswith("\n"):
        text += os.read(screen, 9999).decode()
    os.close(screen)
    assert re.fullmatch(r"(\rsolve, \d+ s: .*\r)+\r +\rthe result\r\n", text)
    assert "step 7 of 9" in text


def test_a_long_run_in_time_writes_its_progress_into_a_log():
    petscwave.save("w.h5", solved(amplitude=0.1))
    script = (
        "from petscwave.cli import main; from petscwave.cli.printing import status_line;"
        "status_line.LOG_SECONDS = 0;"
        "main.main('evolve w.h5 --until 2 --frames 2'.split())"
    )
    log = run([sys.executable, "-c", script], stdout=subprocess.DEVNULL).stderr
    assert re.search(r"^[\d :-]{19} t = [\d.]+ of 2 \(\d+%\), \d+ points$", log, re.M)
