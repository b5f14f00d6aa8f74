"""Approximate inverses of the Jacobian, for the Krylov solves.

Start with `constant_coefficient.py`. `adaptive.py` is the default, and turns to `ripples.py` for a
pulse with many ripples.
"""
