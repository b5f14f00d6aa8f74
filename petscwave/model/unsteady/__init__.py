"""Euler's equations for a surface in motion.

Start with `surface.py`, the unknowns, and then `equations.py`, their rate of change.
"""
