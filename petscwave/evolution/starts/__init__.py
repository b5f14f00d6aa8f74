"""The surface and the velocity with which a run begins.

Start with `sources.py`, which chooses between steady waves (`from_waves.py`), a measured surface
(`measured.py`) and a stored run (`start.py`). `same_water.py` checks that several waves fit
together, `disturbing.py` adds a growing mode, and `between_walls.py` adds mirror images.
"""
