"""The only importer of PETSc and SLEPc.

`runtime/` starts them and holds the user's options; read it first. `nonlinear/` solves for steady
waves, with the help of `preconditioners/`. `eigenvalues.py` and `symmetric.py` find eigenvalues.
`time_steps.py` takes steps in time.
"""
