"""The EPS wiring for a dense symmetric or Hermitian matrix: its eigenvalues nearest zero."""

from __future__ import annotations

from contextlib import ExitStack

import numpy as np

from ..base.errors import InputError
from ..numerics.fft import Array
from . import runtime

# Relative to each eigenvalue's distance from the target.
TOLERANCE = 1e-10
# At a fork the matrix is singular, so shift-and-invert aims just beside 0. Any nearer, and the null
# vector would swamp the others in rounding.
TARGET = 1e-8
# So the eigenvalue nearest the target need not be the one nearest 0, and a few are found.
WANTED = 3


def nearest_zero(matrix: Array) -> tuple[float, Array]:
    """The eigenvalue nearest 0, and its unit eigenvector.

    PETSc is real, so a complex matrix acts on real and imaginary parts. That doubles each
    eigenvalue, with the eigenvectors v and iv, either of which will do.
    """
    if np.iscomplexobj(matrix):
        real = np.block([[matrix.real, -matrix.imag], [matrix.imag, matrix.real]])
        value, parts = nearest_zero(real)
        return value, parts[: len(matrix)] + 1j * parts[len(matrix) :]
    basis = _invariant_subspace(matrix)
    values, mixtures = np.linalg.eigh(basis.T @ matrix @ basis)
    nearest = np.abs(values).argmin()
    return float(values[nearest]), basis @ mixtures[:, nearest]


def _invariant_subspace(matrix: Array) -> Array:
    """Orthonormal columns that span the eigenvectors of a few eigenvalues nearest 0."""
    slepc, petsc = runtime.start_slepc(), runtime.start()
    size, comm = len(matrix), petsc.COMM_SELF
    cleanup = ExitStack()

    def abandon() -> None:
        """An EPS that an error stopped midway refuses to be destroyed, so it is left be."""
        cleanup.pop_all()
        eps.incRef()

    eps = slepc.EPS().create(comm)
    with cleanup, runtime.blaming_options(abandon):
        operator = petsc.Mat().createDense(size, array=np.asfortranarray(matrix), comm=comm)
        cleanup.callback(operator.destroy)
        operator.assemble()
        cleanup.callback(eps.destroy)
        eps.setOperators(operator)
        eps.setProblemType(slepc.EPS.ProblemType.HEP)
        eps.setTarget(TARGET)
        eps.setWhichEigenpairs(slepc.EPS.Which.TARGET_MAGNITUDE)
        eps.setTolerances(TOLERANCE)
        eps.setDimensions(WANTED)
        eps.getST().setType("sinvert")
        eps.setFromOptions()
        vector = operator.createVecRight()
        cleanup.callback(vector.destroy)
        vector.array_w[:] = np.random.default_rng(0).standard_normal(size)  # the same every time
        eps.setInitialSpace(vector)
        eps.solve()
        vectors = []
        for index in range(eps.getConverged()):
            eps.getEigenvector(index, vector)
            vectors.append(vector.array_r.copy())
    if not vectors:
        raise InputError(
            "SLEPc did not find the eigenvalue that a fork needs: loosen or leave out the -eps "
            "and -st options."
        )
    return np.linalg.qr(np.array(vectors).T)[0]
