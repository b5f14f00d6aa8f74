"""The linear stability of a steady wave: its growing modes, and a verdict.

Start with `verdict.py`, which runs the two stages. `search/` finds candidates for growth with
dense matrices on a coarse grid, and `confirmation.py` checks each with SLEPc on finer grids.
`discretisation.py` and `kinds.py` choose the grids and boundary conditions for both.
`along_branch/` locates changes of stability. The equations are in `model/linearised/`.
"""
