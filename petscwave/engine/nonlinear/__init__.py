"""Nonlinear solves by SNES.

Start with `solver.py`. `formulation.py` says what a solve may change, and `system.py` turns that
into the equations that SNES sees. `snes.py` wires PETSc's objects, and `convergence.py` stops them.
`levenberg_marquardt.py` and `sliding.py` are for waves that plain Newton steps do not reach.
"""
