"""Finding waves. The only package that imports PETSc."""
