"""Transforms along the last axis: by ducc0 where it is installed, else by SciPy."""

import math
from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]

try:
    from ducc0 import fft as ducc
except ImportError:
    ducc = None


def _scipy() -> Any:
    import scipy.fft

    return scipy.fft


def _into(out: Array | None, result: Array) -> Array:
    if out is None:
        return result
    out[...] = result
    return out


def to_spectrum(values: Array, out: Array | None = None) -> Array:
    """c_m = mean of values_j exp(−2πi jm/n), for m = 0 … n/2; written into `out` if given."""
    if ducc is None:
        return _into(out, _scipy().rfft(values, norm="forward"))
    return ducc.r2c(values, (values.ndim - 1,), True, 2, out)


def to_values(spectrum: Array, out: Array | None = None) -> Array:
    """The inverse of `to_spectrum`, for even n."""
    points = 2 * (spectrum.shape[-1] - 1)
    if ducc is None:
        return _into(out, _scipy().irfft(spectrum, points, norm="forward"))
    return ducc.c2r(spectrum, (spectrum.ndim - 1,), points, False, 0, out)


def cosine_in_place(rows: Array, kind: int) -> None:
    """The orthonormal DCT of type 2, or its transpose and inverse, type 3."""
    if ducc is None:
        rows[:] = _scipy().dct(rows, kind, norm="ortho", overwrite_x=True)
    else:
        ducc.dct(rows, kind, (rows.ndim - 1,), 1, rows)


def fast_size(points: float) -> int:
    """The next size that transforms quickly: 4, 5 or 6 times a power of two, and at least 64."""
    base = 2 ** int(math.log2(max(points, 64)) - 2)
    return next(base * factor for factor in (4, 5, 6, 8) if base * factor >= points)


def complex_to_spectrum(values: Array) -> Array:
    """c_m = mean of values_j exp(−2πi jm/n), for m = 0 … n − 1."""
    if ducc is None:
        return _scipy().fft(values, norm="forward")
    return ducc.c2c(values, axes=(values.ndim - 1,), inorm=2)


def complex_to_values(spectrum: Array) -> Array:
    """The inverse of `complex_to_spectrum`."""
    if ducc is None:
        return _scipy().ifft(spectrum, norm="forward")
    return ducc.c2c(spectrum, axes=(spectrum.ndim - 1,), forward=False)
