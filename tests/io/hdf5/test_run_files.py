import os
import pickle
import signal
import subprocess
import time
import tracemalloc
from pathlib import Path

import h5py
import numpy as np
import pytest
from PIL import Image
from support import cli, command, environment, solved, strict_json

import petscwave
from petscwave.cli.main import main
from petscwave.io.hdf5 import store
from petscwave.io.journal import frames as evolution_journal
from petscwave.jobs.evolution import EvolutionJob

COLLISION = {"at": [-9, 9], "heading": "right,left", "until": 12, "gauges": [0, -4.5], "tol": 1e-7}
COLLISION |= {"frames": 12}


def pair():
    return [solved(amplitude=0.2)] * 2


def without_seconds(run):
    return run.summary() | {"solver": run.summary()["solver"] | {"seconds": 0}}


def same(first, second):
    x = np.linspace(-30, 30, 50)
    return (
        without_seconds(first) == without_seconds(second)
        and np.array_equal(first.elevation(x), second.elevation(x))
        and all(map(np.array_equal, first.gauge_records(), second.gauge_records()))
    )


@pytest.fixture(scope="module")
def in_memory():
    return petscwave.evolve(pair(), **COLLISION)


def test_an_interrupted_run_goes_on_to_the_very_same_result(in_memory):
    beats = []

    def interrupt():
        beats.append(None)
        if len(beats) == 25:
            raise KeyboardInterrupt

    job = EvolutionJob(pair(), COLLISION)
    with pytest.raises(KeyboardInterrupt):
        job.run_into("run.h5", False, interrupt)
    with pytest.raises(petscwave.InputError, match="not finished"):
        petscwave.load("run.h5")
    with pytest.raises(petscwave.InputError, match="other input"):
        petscwave.evolve(pair(), output="run.h5", **COLLISION | {"until": 13})
    resumed = job.run_into("run.h5", False, interrupt)
    assert len(beats) < in_memory.summary()["steps"] + 8
    assert same(resumed, in_memory)
    assert same(pickle.loads(pickle.dumps(petscwave.load("run.h5")["run"])), in_memory)
    assert os.listdir() == ["run.h5"]


def test_a_finished_run_is_kept_and_another_does_not_replace_it():
    keywords = {"until": 1, "frames": 1, "output": "run.h5"}
    first = petscwave.evolve(pair()[0], **keywords)
    assert petscwave.evolve(pair()[0], **keywords).summary() == first.summary()
    with pytest.raises(petscwave.InputError, match="exists"):
        petscwave.evolve(pair()[0], at=1, **keywords)
    petscwave.evolve(pair()[0], at=1, force=True, **keywords)
    with pytest.raises(petscwave.InputError, match="no longer holds"):
        first.surface()


def test_frames_go_to_the_disk_and_not_into_memory(monkeypatch):
    monkeypatch.setattr(evolution_journal, "SAVE_BYTES", 2**19)
    wave, peaks = pair()[0], []
    for _ in range(2):  # as Python may rebuild a table of its own, of 4 MB, during one
        tracemalloc.start()
        petscwave.evolve(wave, until=0.1, frames=80, points=2**14, output="run.h5", force=True)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert min(peaks) < os.path.getsize("run.h5") / 2


def test_the_audit_notices_frames_that_contradict_the_summary(in_memory):
    store.write("run.h5", store.Contents(evolutions={"run": in_memory}), False)
    assert store.read("run.h5", audit=True).evolutions["run"].status == "completed"
    with h5py.File("run.h5", "r+") as file:
        file["evolutions/run/eta"][-200] += 1e-3
    audited = store.read("run.h5", audit=True).evolutions["run"]
    assert audited.status != "completed"
    assert "has drifted" in audited.summary()["reason"]


def test_show_plot_and_export_read_a_run(in_memory, capfd):
    store.write("run.h5", store.Contents(evolutions={"run": in_memory}), False)
    for line in (
        "show run.h5",
        "plot run.h5 -o run.png",
        "plot run.h5 -o run.gif",
        "export run.h5 -o gauges.csv",
        "export run.h5 -o frames.csv --frames",
        "export run.h5 -o even.npz --uniform 30",
    ):
        assert main(line.split()) == 0
    assert f"eta_max {in_memory.summary()['eta_max']:.10g}" in capfd.readouterr().out
    with Image.open("run.gif") as movie:
        assert movie.n_frames == 13
    assert Path("gauges.csv").read_text().startswith("t,eta at 0,eta at -4.5\n")
    gauges, frames = (
        np.loadtxt(f"{n}.csv", delimiter=",", skiprows=1) for n in ("gauges", "frames")
    )
    assert np.array_equal(gauges, np.column_stack(in_memory.gauge_records()))
    assert np.array_equal(frames[frames[:, 0] == 12, 1:].T, in_memory.surface())
    with np.load("even.npz") as even:
        assert np.array_equal(even["t"], in_memory.times)
        assert np.allclose(even["eta"], in_memory.elevation(even["x"]), atol=1e-13)


def test_the_command_goes_on_after_a_kill():
    petscwave.save("a.h5", pair()[0])
    line = "evolve a.h5 a.h5::wave --at -12,12 --heading right,left --until 24 -o run.h5 --json"
    line += " -ts_adapt_dt_max 0.025 --tol 1e-6 --frames 24"
    script = (
        "import sys; from petscwave.io.journal import frames as j; j.SAVE_SECONDS = 0\n"
        "from petscwave.cli.main import main; main(sys.argv[1:])"
    )
    words = [command()[0], "-c", script, *line.split()]
    with subprocess.Popen(words, env=environment(), stderr=subprocess.DEVNULL) as process:
        while not Path("run.h5.parts/step.00003.h5").exists() and process.poll() is None:
            time.sleep(0.01)
        process.kill()
    assert process.returncode == -signal.SIGKILL
    result = cli(line + " -ts_monitor")
    summary = strict_json(result)
    assert summary["steps"] == 960
    assert result.stderr.count(" TS dt ") <= 960 - 120
    assert summary["eta_max"] == pytest.approx(0.42413, abs=1e-4)


def test_a_run_that_stops_exits_3_and_is_stored():
    x = np.linspace(-8, 8, 161)
    np.savetxt("hole.txt", np.column_stack((x, -0.9 * np.exp(-(x**2) / 4))))
    result = cli("evolve hole.txt --until 9 --tol 1e-6 --points 512 -o run.h5 --json", status=3)
    summary = strict_json(result)
    assert f"stopped at t = {summary['time']:.6g}" in result.stderr
    assert petscwave.load("run.h5")["run"].summary() == summary


def test_a_disturbed_run_goes_on_with_its_fit(monkeypatch):
    wave, keywords = solved(steepness=0.05, stability=True), {"until": 4, "frames": 4}
    keywords |= {"perturb": 1e-6, "gauges": 1}
    monkeypatch.setattr(evolution_journal, "SAVE_SECONDS", -1)

    def interrupt():
        if Path("run.h5.parts/step.00001.h5").exists():
            raise KeyboardInterrupt

    job = EvolutionJob([wave], keywords)
    with pytest.raises(KeyboardInterrupt):
        job.run_into("run.h5", False, interrupt)
    assert same(job.run_into("run.h5", False), petscwave.evolve(wave, **keywords))
