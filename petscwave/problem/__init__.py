"""A steady wave as a system of equations F(u) = 0, and its solution by the engine.

`formulation.py` says what a solve may change, and `system.py` gives F and its Jacobian for that.
`operators.py` hands those and a preconditioner to SciPy or to a SNES, and `convergence.py` says
when to stop. `solver.py` runs the solves and counts their work. `sliding.py` lets humps move.
"""
