"""The search for candidates for growth, with dense matrices on a coarse grid.

Start with `survey.py`, which gives all eigenvalues at one Floquet exponent μ. `collisions.py`
predicts from one survey where modes grow at nearby μ, and `scan.py` follows those predictions.
"""
