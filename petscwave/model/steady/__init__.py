"""The equations of a steady wave, with their Jacobians as matrix-free products.

Start with `equations.py`, the interface that the solver sees, and then `babenko.py`.
"""
