"""The surface and the velocity with which a run begins.

Start with `sources.py`, which chooses between a stored run, a measured surface (`measured.py`) and
steady waves (`arrangement.py`). Each gives the `Start` of `start.py`. For steady waves,
`from_waves.py` puts them on one grid, and `disturbing.py` adds a growing mode.
"""
