"""The only importer of PETSc and SLEPc: start-up, options, solver wiring, preconditioners."""
