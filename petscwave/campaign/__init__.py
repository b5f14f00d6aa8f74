"""Many tasks over MPI ranks. The only package that imports MPI."""
