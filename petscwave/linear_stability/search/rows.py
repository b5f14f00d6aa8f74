"""Many disturbances at once, each a row that holds b and ψ = φ/i side by side.

In these variables L/i and Ω/i are real matrices for an even wave, which halves the work. They are
applied by FFT, so no large matrix is formed.
"""

from collections.abc import Callable

import numpy as np

from ...model.linearised.operator import Linearised
from ...numerics.fft import Array
from .survey import is_real_for_frequencies

# So many rows are transformed at a time, which keeps them in the processor's cache.
CHUNK = 8
# The factors from (b, ψ) to (b, φ).
TURN = np.array([1, 1j])[:, None, None]
# A linear map of disturbances (b, φ) in the shape (2, count, modes), for these Fourier modes.
StackMap = Callable[[Linearised, Array, Array], Array]


def times_operator(operator: Linearised, orders: Array, rows: Array) -> Array:
    """L/i times each row, among the Fourier modes `orders`. Its eigenvalues are the frequencies."""
    return _mapped(_galerkin, operator, orders, rows)


def times_symplectic(operator: Linearised, orders: Array, rows: Array) -> Array:
    """Ω/i times each row."""
    return _mapped(_symplectic, operator, orders, rows)


def combined(weights: Array, rows: Array) -> Array:
    """`weights @ rows`, in real arithmetic as far as the two are real."""
    return weights @ rows if np.iscomplexobj(rows) else _by_parts(lambda w: w @ rows, weights)


def stacked(rows: Array) -> Array:
    """b and ψ in the shape (2, modes, count)."""
    return np.moveaxis(rows.reshape(len(rows), 2, rows.shape[1] // 2), 0, -1)


def as_vectors(rows: Array, factor: complex = 1) -> Array:
    """b and φ in the shape (2, modes, count), times `factor`."""
    return stacked(rows * np.repeat([factor, 1j * factor], rows.shape[1] // 2))


def _by_parts(linear: Callable[[Array], Array], rows: Array) -> Array:
    """A real linear map of rows, which skips the imaginary parts that are 0."""
    if not np.iscomplexobj(rows):
        return linear(rows)
    some = np.flatnonzero(rows.imag.any(axis=1))
    parts = linear(np.vstack([rows.real, rows.imag[some]]))
    result = parts[: len(rows)].astype(complex)
    result.imag[some] = parts[len(rows) :]
    return result


def _mapped(function: StackMap, operator: Linearised, orders: Array, rows: Array) -> Array:
    """The map divided by i. If that is real, it takes two real rows as one complex row."""

    def in_chunks(rows: Array) -> Array:
        result = np.empty_like(rows)
        given, out = (x.reshape(len(x), 2, len(orders)).swapaxes(0, 1) for x in (rows, result))
        for first in range(0, len(rows), CHUNK):
            chunk = slice(first, first + CHUNK)
            out[:, chunk] = function(operator, orders, given[:, chunk] * TURN) * (-1j / TURN)
        return result

    def in_pairs(rows: Array) -> Array:
        half = len(rows) // 2
        packed = rows[half:].astype(complex)
        packed.imag[:half] = rows[:half]
        packed = in_chunks(packed)
        return np.vstack([packed.imag[:half], packed.real])

    if is_real_for_frequencies(operator):
        return _by_parts(in_pairs, rows)
    return in_chunks(rows)


def _galerkin(operator: Linearised, orders: Array, stack: Array) -> Array:
    whole = np.zeros((*stack.shape[:2], operator.grid.points), complex)
    negative = -orders[0]  # these come first in `orders`, and last in an FFT
    whole[..., -negative:], whole[..., : orders[-1] + 1] = np.split(stack, [negative], axis=-1)
    whole = operator.apply(whole)
    return np.concatenate([whole[..., -negative:], whole[..., : orders[-1] + 1]], axis=-1)


def _symplectic(operator: Linearised, orders: Array, stack: Array) -> Array:
    return operator.symplectic(orders, stack.swapaxes(1, 2)).swapaxes(1, 2)
