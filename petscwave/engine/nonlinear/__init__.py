"""Nonlinear solves by SNES.

Start with `solver.py`. `formulation.py` says what a solve may change, and `system.py` turns that
into the equations that SNES sees.
"""
