"""The surface and the velocity with which a run begins.

Start with `sources.py`, which chooses between steady waves, a stored run and a measured surface.
"""
