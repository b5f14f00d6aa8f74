"""One exploration on one rank and on two (3 minutes). Both must give the same waves.

PATH=.venv/bin:$PATH python benchmarks/exploring.py
"""

import subprocess
import tempfile
from functools import partial
from pathlib import Path

from common import machine, print_table, timed

# isort: split
import numpy as np
from ranks import launch

import petscwave

# The packets of docs/explore.md, over a range that takes more than a minute on one rank.
CAMPAIGN = (Path(__file__).parents[1] / "examples" / "explore_packets.toml").read_text()
WIDER = "between = [0.845,", "between = [0.8,"


def explore(ranks: int, campaign: Path, output: Path) -> None:
    """In this range some branches are lost. Their status 3 does not spoil the comparison."""
    try:
        launch(ranks, "-m", "petscwave", "run", campaign, "-o", output)
    except subprocess.CalledProcessError as error:
        if error.returncode != 3:
            raise
        print(*(line for line in error.stdout.splitlines() if "lost" in line), sep="\n")


def main(folder: Path) -> None:
    (campaign := folder / "packets.toml").write_text(CAMPAIGN.replace(*WIDER))
    seconds, results = [], []
    for ranks in (1, 2):
        output = folder / f"{ranks}.h5"
        seconds.append(timed(partial(explore, ranks, campaign, output)))
        results.append(petscwave.load(output))
    one, two = results
    assert list(one) == list(two)
    assert all(np.allclose(one[name].eta, two[name].eta, 0, 1e-10) for name in one)
    branches = len({wave.summary()["branch"] for wave in one.values()} - {None})
    row = branches, len(one), *(f"{s:.1f} s" for s in seconds), f"{seconds[0] / seconds[1]:.2f}"
    print(machine(), end="\n\n")
    print_table(("branches", "waves", "one rank", "two ranks", "gain"), [row])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
