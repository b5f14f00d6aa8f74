"""The surface and the velocity with which a run begins.

Start with `sources.py`, which chooses between a stored run, a measured surface (`measured.py`) and
steady waves (`arrangement.py`). Each gives the `Start` of `start.py`. For steady waves,
`same_water.py` checks that they fit together, `from_waves.py` puts them on one grid,
`disturbing.py` adds a growing mode, and `between_walls.py` adds their mirror images.
"""
