"""The only importer of PETSc and SLEPc.

`runtime/` starts them and holds the user's options; read it first. `snes.py` wires the nonlinear
solvers, of which `levenberg_marquardt.py` is one, and `time_steps.py` takes steps in time. Neither
knows of water. `eigenvalues.py` and `symmetric.py` find eigenvalues.
"""
