"""The velocity and the pressure under a surface, by inverting its conformal map.

Start with `fields.py`. `conformal_map.py` inverts the map on an even grid, and `cauchy_map.py` on a
mapped one.
"""
