"""The search for candidates for growth, with dense matrices on a coarse grid.

Start with `survey.py`, which gives all eigenvalues at one Floquet exponent μ. `collisions.py`
predicts from one survey where modes grow at nearby μ, and `scan.py` follows those predictions.

Two modules make surveys cheaper: `projection.py`, with `rows.py`, for the scan of a large wave, and
`near_axis.py` for a solitary wave without tension.
"""
