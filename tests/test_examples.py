import re
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT, cli, environment, strict_json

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
TAKE_A_FILE = {"stability_map.py"}


@pytest.mark.parametrize("script", sorted({p.name for p in EXAMPLES.glob("*.py")} - TAKE_A_FILE))
def test_each_example_runs_and_writes_its_files(script):
    result = subprocess.run(
        [sys.executable, EXAMPLES / script], capture_output=True, text=True, env=environment()
    )
    assert result.returncode == 0, result.stderr
    assert all(Path(name).stat().st_size > 1000 for name in WRITES[script])


def test_the_gallery_has_a_hundred_distinct_waves():
    result = cli("run --json -o g.h5 --plot g.png", EXAMPLES / "gallery.toml", ranks=2)
    assert strict_json(result)["distinct"] >= 100
    assert Path("g.png").stat().st_size > 10**5


def test_the_demo_campaign_is_sound():
    assert "10 tasks" in cli("run --dry-run", EXAMPLES / "demo.toml").stdout


@pytest.mark.parametrize(
    "page", ["tutorial.md", "python.md", "evolution.md", "export.md", "tables.md"]
)
def test_the_python_in_the_docs_runs(page):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / page).read_text(), re.S)
    assert blocks
    exec("\n".join(blocks), {})
