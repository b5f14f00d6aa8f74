import re
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT, cli, environment, solved, strict_json

EXAMPLES = ROOT / "examples"
WRITES = {
    "collision.py": ["collision.png"],
    "export_files.py": ["deepening.csv", "surface.mat", "surface.csv", "flow.vtk", "flow.png"],
    "flow_field.py": ["initial_state.npz"],
    "inlet.py": ["inlet.npz"],
    "measured_profile.py": ["gauge.csv"],
    "mercury.py": ["mercury.png"],
    "sheared_design_wave.py": ["sheared_design_wave.png"],
    "paper.py": [f"output/paper_{number}.png" for number in range(1, 8)],
}
# These take arguments.
OTHERS = {"stability_map.py", "plain_petsc.py"}


@pytest.mark.parametrize("script", sorted({p.name for p in EXAMPLES.glob("*.py")} - OTHERS))
def test_each_example_runs_and_writes_its_files(script):
    result = subprocess.run(
        [sys.executable, EXAMPLES / script], capture_output=True, text=True, env=environment()
    )
    assert result.returncode == 0, result.stderr
    assert all(Path(name).stat().st_size > 1000 for name in WRITES[script])


@pytest.mark.parametrize(("froude", "bond"), [(1.2, 0.0), (0.75, 0.4)])
def test_plain_petsc_gives_the_wave_of_the_package(froude, bond):
    words = [
        sys.executable,
        EXAMPLES / "plain_petsc.py",
        "-froude",
        str(froude),
        "-bond",
        str(bond),
    ]
    result = subprocess.run(words, capture_output=True, text=True, env=environment(), check=True)
    centre = float(re.search(r"eta\(0\) = (\S+)", result.stdout)[1])
    assert centre == pytest.approx(solved(froude=froude, bond=bond).elevation(0), abs=1e-11)


def test_the_gallery_has_a_hundred_distinct_waves():
    result = cli("run --json -o g.h5 --plot g.png", EXAMPLES / "gallery.toml", ranks=2)
    assert strict_json(result)["distinct"] >= 100
    assert Path("g.png").stat().st_size > 10**5


def test_the_demo_campaign_is_sound():
    assert "10 tasks" in cli("run --dry-run", EXAMPLES / "demo.toml").stdout


@pytest.mark.parametrize(
    "page", ["tutorial.md", "python.md", "evolution.md", "export.md", "tables.md", "own_physics.md"]
)
def test_the_python_in_the_docs_runs(page):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / page).read_text(), re.S)
    assert blocks
    exec("\n".join(blocks), {})
