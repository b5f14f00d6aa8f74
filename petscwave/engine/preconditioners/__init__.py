"""Approximate inverses for the Krylov solves.

Start with `constant_coefficient.py`. `adaptive.py` is the default for steady waves, and turns
to `ripples.py` for a pulse with many ripples. `level_water.py` serves the eigenvalue solves.
"""
