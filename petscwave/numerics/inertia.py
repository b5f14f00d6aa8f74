"""Counting the negative eigenvalues of a Hermitian matrix, without computing them."""

import numpy as np

from .fft import Array

# LAPACK's blocked factorisation wants this many columns of work space.
BLOCK = 64


def negative_count(matrix: Array) -> int:
    """By Sylvester's law of inertia it is that of D in LDLᴴ. The matrix is overwritten."""
    from scipy.linalg import lapack

    factorise = lapack.zhetrf if np.iscomplexobj(matrix) else lapack.dsytrf
    factors, pivots, _ = factorise(matrix.T, lwork=BLOCK * len(matrix), overwrite_a=True)
    # A negative pivot marks a row of a 2×2 block, which has one eigenvalue of each sign.
    return int((factors.diagonal().real[pivots > 0] < 0).sum() + (pivots < 0).sum() // 2)
