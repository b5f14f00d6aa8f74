"""Hand a branch of depressions to a spreadsheet, to MATLAB and to ParaView. About five seconds:

.venv/bin/python examples/export_files.py
"""

import subprocess
import sys

for command in (
    "branch --froude 0.75 --bond 0.4 --vary froude --to 0.6 --name deepening -o deepening.h5",
    "export deepening.h5 -o deepening.csv",
    "export deepening.h5 --wave deepening.0000 -o surface.mat",
    "export deepening.h5 --wave deepening.0000 --uniform 501 -o surface.csv",
    "flow deepening.h5 --wave deepening.0000 -o flow.vtk --plot flow.png",
):
    print("petscwave", command, flush=True)
    subprocess.run([sys.executable, "-m", "petscwave", *command.split(), "--force"], check=True)
