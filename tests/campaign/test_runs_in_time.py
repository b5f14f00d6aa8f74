"""[[evolve]] tables, and runs in the files of the other commands. One rank, in this process."""

from pathlib import Path

import h5py
import numpy as np
import pytest
from support import solved

import petscwave
from petscwave.campaign import worker
from petscwave.campaign.plan.reading import read_plan
from petscwave.campaign.plan.tasks import fingerprint
from petscwave.campaign.run import Order, run_campaign
from petscwave.cli.main import main
from petscwave.parallel.interrupts import Interrupted

WAVES = '[[solve]]\nname = "w"\namplitude = [0.2, 0.3]\n'
SHORT = "until = 1\ntol = 1e-7\nframes = 8\n"


def plan(text):
    Path("c.toml").write_text(text)
    return read_plan("c.toml")


def run(output="out.h5", **order):
    return run_campaign(lambda: Order(Path("c.toml"), Path(output), **order))


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ('waves = "w-2"', [["w-2"]]),
        ('waves = "w"', [["w-1"], ["w-2"]]),
        ('waves = ["w", "w-2"]; at = [-30, 30]', [["w-1", "w-2"], ["w-2", "w-2"]]),
        ('waves = [["w-1"], ["w-2"]]; gauges = [0, 1]', [["w-1"], ["w-2"]]),
        ('waves = ["w-1", "w-1"]; at = [[-30, 30], [-40, 40]]', [["w-1", "w-1"]] * 2),
    ],
)
def test_lists_of_waves_and_places_fan_out(lines, expected):
    tasks = plan(f"[[evolve]]\n{SHORT}{lines}\n{WAVES}".replace("; ", "\n"))
    assert [task.describe()["waves"] for task in tasks[2:]] == expected


def test_a_run_inherits_the_water_only_under_a_measured_surface():
    x = np.linspace(-60, 60, 200)
    np.savetxt("g.txt", np.column_stack([x, 0.2 / np.cosh(x / 5) ** 2]))
    text = """[defaults]; depth = 2; tol = 1e-9; until = 1; [[solve]]; name = "w"; height = 0.2
    [[evolve]]; waves = "w"; [[evolve]]; waves = "g.txt" """.replace("; ", "\n")
    _, of_wave, of_table = tasks = plan(text)
    assert list(of_wave.keywords) == ["waves", "until", "name"]
    assert of_table.request.units.length == 2
    np.savetxt("g.txt", np.column_stack([x, 0.3 / np.cosh(x / 5) ** 2]))
    assert fingerprint(plan(text), {}) != fingerprint(tasks, {})


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ('waves = "w-3"', "neither a file nor a wave.*Did you mean"),
        ("at = 0", "give waves"),
        ('files = "w-1"', "Did you mean 'waves'"),
        ('waves = ["w-1", "w-2"]', "need at"),
        ('waves = "w-1"\nbond = 0.1', "bond is for a measured surface"),
    ],
)
def test_a_fault_is_found_before_any_work(lines, message):
    with pytest.raises(petscwave.InputError, match=rf"\[\[evolve\]\] 1.*{message}"):
        plan(f"{WAVES}[[evolve]]\n{SHORT}{lines}")


def test_runs_start_from_tasks_and_files_and_survive_parts_merge_and_save(capsys):
    petscwave.save("a.h5", solved(amplitude=0.3))
    bad = '[[solve]]\nname = "bad"\nfroude = 1.2\npoints = 32\n'
    plan(f'{WAVES}{bad}[[evolve]]\nname = "r"\n{SHORT}waves = [["w-2"], ["a.h5"], ["bad"]]')
    for part in range(2):
        run(f"p{part}.h5", part=part, parts=2)
    assert main(["merge", "p1.h5", "p0.h5", "-o", "out.h5"]) == 0
    assert [failure["name"] for failure in run()["failed"]] == ["bad", "r-3"]
    petscwave.save("again.h5", petscwave.load("out.h5"))
    loaded = petscwave.load("again.h5")
    assert list(loaded) == ["w-1", "w-2", "r-1", "r-2"]
    x = np.linspace(-3, 3, 7)
    for name in ("r-1", "r-2"):  # a steady wave only moves on
        moved = solved(amplitude=0.3).elevation(x, t=1)
        np.testing.assert_allclose(loaded[name].elevation(x)[-1], moved, atol=1e-6)
    assert main(["show", "again.h5"]) == main(["verify", "again.h5"]) == 0
    assert "2 of 2 runs" in capsys.readouterr().out
    with h5py.File("again.h5", "r+") as file:
        file["evolutions/r-2/eta"][-300:] += 0.01
    assert main(["verify", "again.h5"]) == 3


def test_a_stopped_run_goes_on_from_its_frames(monkeypatch):
    plan(f'{WAVES}[[evolve]]\nname = "r"\n{SHORT}waves = "w-1"'.replace("until = 1", "until = 4"))
    calls, limit, job_run = [], [np.inf], worker.EvolutionJob.run

    def counted(job, steps, heartbeat):
        def beat():
            calls[-1] += 1
            if calls[-1] > limit[0]:
                raise Interrupted

        calls.append(0)
        return job_run(job, steps, beat)

    monkeypatch.setattr(worker.EvolutionJob, "run", counted)
    run("whole.h5")
    limit[0] = 0.7 * calls[0]
    with pytest.raises(Interrupted):
        run()
    run()  # within the same limit, so it cannot have begun again
    whole, resumed = (petscwave.load(path)["r"] for path in ("whole.h5", "out.h5"))
    np.testing.assert_allclose(resumed.surface(), whole.surface(), atol=1e-6)
    assert np.array_equal(resumed.times, whole.times) and not Path("out.h5.parts").exists()
