"""The example notebook, progress and interrupts in a real Jupyter kernel: `make test-notebook`."""

import re

import nbformat
import pytest
from jupyter_client.manager import start_new_kernel
from nbclient import NotebookClient
from support import ROOT, environment

SECONDS = 300
# Each goes on until it is interrupted, and spends its time in another part of PETSc or SLEPc.
ENDLESS = {
    "solve": "while True: petscwave.solve(froude=1.1, bond=0.25, humps=[-5, 0, 7])",
    "follow": "petscwave.follow(wave, 'froude', 1.02, step=1e-5, max_steps=10**5)",
    "explore": "petscwave.explore(wave, vary='froude', between=(1.02, 1.25), step=1e-4)",
    "stability": "while True: petscwave.stability(petscwave.solve(froude=0.83, bond=0.15))",
    "evolve": "petscwave.evolve(wave, until=1e5)",
}
PROBE = """
probe = petscwave.solve(steepness=0.1)
growth = petscwave.stability(probe, floquet=0.5).growth_rate
print(probe.speed, growth, petscwave.evolve(probe, until=0.2, frames=1).summary()["eta_min"])
"""


class Kernel:
    def __init__(self):
        self.manager, self.client = start_new_kernel(env=environment())

    def run(self, code, interrupt_on=None):
        """The cell's streams and the name of its error. It is interrupted once its standard
        error matches the pattern `interrupt_on`."""
        seen = {"stdout": "", "stderr": "", "error": None}

        def note(message):
            nonlocal interrupt_on
            content = message["content"]
            if message["msg_type"] == "stream":
                seen[content["name"]] += content["text"]
            elif message["msg_type"] == "error":
                seen["error"] = content["ename"]
            if interrupt_on and re.search(interrupt_on, seen["stderr"]):
                interrupt_on = None
                self.manager.interrupt_kernel()

        self.client.execute_interactive(
            code, output_hook=note, timeout=SECONDS, stop_on_error=False
        )
        return seen


@pytest.fixture(scope="module")
def kernel():
    kernel = Kernel()
    kernel.run("import sys, threading, petscwave; wave = petscwave.solve(froude=1.2)")
    yield kernel
    kernel.client.stop_channels()
    kernel.manager.shutdown_kernel(now=True)


def test_the_tour_runs_and_shows_tables_and_pictures():
    notebook = nbformat.read(ROOT / "examples/tour.ipynb", as_version=4)
    NotebookClient(notebook, timeout=SECONDS).execute(env=environment())
    (ROOT / "output").mkdir(exist_ok=True)
    nbformat.write(notebook, ROOT / "output/tour.ipynb")
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    shown = [output.get("data", {}) for output in outputs]
    assert sum("image/png" in data for data in shown) == 4
    assert sum("text/html" in data for data in shown) == 6
    assert not any("Warning" in output.get("text", "") for output in outputs)


def test_quick_work_shows_no_progress(kernel):
    assert kernel.run("petscwave.solve(froude=1.1)")["stderr"] == ""


@pytest.mark.parametrize("call", ["follow", "explore", "evolve"])
def test_long_work_shows_its_progress_and_erases_it(kernel, call):
    report = rf"\r{call}, \d+ s: .*\d+ (points|waves)"
    seen = kernel.run(ENDLESS[call], interrupt_on=report)
    assert re.search(report, seen["stderr"])
    assert re.search(r"\r +\r$", seen["stderr"])


@pytest.mark.parametrize("call", ENDLESS)
def test_after_an_interrupt_the_kernel_computes_what_it_did_before(kernel, call):
    before = kernel.run(PROBE)["stdout"]
    for delay in (0.11, 0.23, 0.37):
        cue = f"threading.Timer({delay}, sys.stderr.write, ['now']).start()\n"
        seen = kernel.run(cue + ENDLESS[call], interrupt_on="now")
        assert seen["error"] == "KeyboardInterrupt"
        assert "Traceback" not in seen["stderr"]
    assert kernel.run(PROBE)["stdout"] == before != ""
