"""Euler's equations for a surface in motion.

Start with `surface.py`, the unknowns, and then `equations.py`, their rate of change, which reaches
the nodes through `transforms.py`. `water.py` and `ends.py` describe the water and its boundaries.
`sampling.py` reads the surface between its nodes, and `pressure.py` gives the force on a wall.
"""
