import math
import runpy
from pathlib import Path

import pytest
from support import ROOT, cli, python, solved, strict_json

import petscwave
from petscwave.cli.main import main


def test_from_flags_and_again_from_the_file():
    line = "stability --steepness 0.1 --floquet 0.5 --json -o s.h5 --plot s.png -eps_monitor"
    result = cli(line)
    assert strict_json(result)["stability"]["growth_rate"] == pytest.approx(0.02329941, rel=1e-6)
    assert "EPS nconv" in result.stderr and "did not use" not in result.stderr
    assert Path("s.png").stat().st_size > 10**4
    assert "stable: nothing grows faster than" in cli("stability s.h5::wave --floquet 0").stdout


def test_every_wave_of_a_file_gets_its_verdict():
    petscwave.save("w.h5", solved(froude=0.75, bond=0.4), solved(steepness=0.05))
    waves = strict_json(cli("stability w.h5 -o s.h5 --json"))["waves"]
    assert [wave["stability"]["verdict"] for wave in waves] == ["stable", "unstable"]
    assert [wave.summary() for wave in petscwave.load("s.h5").values()] == waves


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("w.h5 --froude 1.2", "--guess w.h5"),
        ("w.h5 -o w.h5 --force", "named twice"),
        ("w.h5::other", "no wave named"),
        ("w.h5 --near here", "complex number"),
        ("--wave wave", "give the FILE"),
        ("", "name the wave"),
    ],
)
def test_bad_input_is_refused_before_any_work(line, message, capsys):
    petscwave.save("w.h5", solved(steepness=0.05))
    assert main(["stability", *line.split()]) == 2
    assert message in capsys.readouterr().err


def test_without_slepc_the_rest_works_and_stability_says_what_to_install():
    petscwave.save("s.h5", petscwave.stability(solved(steepness=0.05), floquet=0.2))
    script = """
import sys
sys.modules["slepc4py"], sys.stderr = None, sys.stdout
from petscwave.cli.main import main
lines = ("verify s.h5", "solve --froude 1.1", "stability s.h5", "solve --froude 1.1 --stability")
print([main(line.split()) for line in lines])
"""
    printed = python(script)
    assert printed.endswith("[0, 0, 2, 2]\n") and printed.count("slepc4py that matches") == 2


def test_a_campaign_on_two_ranks_gives_what_single_calls_do():
    Path("c.toml").write_text(
        """
[defaults]
stability = true
petsc_options = {eps_type = "arnoldi"}
[[solve]]
steepness = 0.1
floquet = [0, 0.5]
[[branch]]
steepness = 0.136
floquet = 0
vary = "steepness"
to = 0.137
"""
    )
    result = cli("run c.toml -o c.h5 --json", ranks=2)
    first, second, *branch = strict_json(result)["waves"]
    assert first["stability"]["verdict"] == "stable" and "did not use" not in result.stderr
    assert second["stability"]["growth_rate"] == pytest.approx(0.02329941, rel=1e-6)
    assert [wave["event"] for wave in branch].count("stability_change") == 1


def test_the_campaign_of_the_study_is_sound_and_its_results_can_be_drawn(monkeypatch):
    assert "68 tasks" in cli("run --dry-run", ROOT / "examples" / "stability.toml").stdout
    waves = solved(froude=0.75, bond=0.4), solved(froude=1.05, bond=0.3)
    petscwave.save("s.h5", map(petscwave.stability, waves))
    monkeypatch.setattr("sys.argv", ["stability_map.py", "s.h5"])
    runpy.run_path(str(ROOT / "examples" / "stability_map.py"))
    assert Path("stability_map.png").stat().st_size > 10**4


def test_the_report_and_the_table_give_an_si_wave_its_rates_per_second():
    wave = solved(height=2, period=8, depth=10)
    growing, calm = (petscwave.stability(wave, floquet=mu) for mu in ("scan", 0.5))
    petscwave.save("w.h5", {"growing": growing, "calm": calm})
    second = (wave.summary()["si"]["wavelength"] / (2 * math.pi * 9.80665)) ** -0.5
    assert f"{growing.growth_rate * second:.6g}" in cli("show w.h5").stdout
    assert f"({calm.resolution * second:.1e} 1/s)" in cli("show w.h5 --wave calm").stdout
