"""From waves, or a measured surface, to a run in time.

Start with `march.py`, the loop of a run. It takes its first surface from `starts/` and each step
from `integrator.py`. Between steps, `resolution.py` fits the grid and the box to the surface,
`faults.py` says when to stop, and `extremes.py` and `departure.py` keep the records that
`summary.py` reports. The equations themselves are in `model/unsteady/`.
"""
