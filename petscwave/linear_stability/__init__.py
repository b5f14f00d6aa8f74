"""The linear stability of a steady wave: its growing modes, and a verdict.

Start with `verdict.py`, which runs the two stages. `search/` finds the modes that seem to grow,
with dense matrices on a coarse grid, and `confirmation.py` checks each with SLEPc on finer grids.
`discretisation.py` and `kinds.py` choose the grids and boundary conditions for both.
`nearest.py` gives the eigenvalues near a point instead of a verdict, and `audit.py` checks a stored
spectrum. `solver.py` is the entrance for the rest of the package.

`across/` searches over disturbances that vary along the crest, and `along_branch/` locates changes
of stability. The equations are in `model/linearised/`.
"""
