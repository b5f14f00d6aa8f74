"""The Jacobian's product Σ lastᵢ·Qᵀ Dᵢⱼ Q firstⱼ·v, where Q takes a basis's modes to its grid.

This is the innermost loop of every solve. On a small grid a NumPy call costs more than its
arithmetic, so the classes here reuse their arrays and make as few calls as they can.
"""

import inspect

import numpy as np

from ...numerics import fft
from ...numerics.basis import Basis, CosineBasis
from ...numerics.fft import Array

# Without NumPy's dispatch to other types of array, which costs as much as a small einsum.
_einsum = inspect.unwrap(np.einsum)


class Product:
    """`frozen` is D, and may be refilled between products."""

    def __init__(self, basis: Basis, first: Array, frozen: Array, last: Array) -> None:
        self._basis, self._first, self._frozen, self._last = basis, first, frozen, last
        self._in, self._out = np.empty((2, *first.shape))

    def __call__(self, v: Array, out: Array) -> None:
        np.multiply(self._first, v, self._in)
        self._basis.to_grid(self._in)
        _einsum("ijn,jn->in", self._frozen, self._in, out=self._out)
        self._basis.from_grid(self._out)
        _einsum("in,in->n", self._last, self._out, out=out)


class CosineProduct(Product):
    """The same for even waves. `CosineBasis` reverses the odd row twice a product; here its
    symbol is reversed once and for all."""

    def __init__(self, basis: Basis, first: Array, frozen: Array, last: Array) -> None:
        super().__init__(basis, first, frozen, last.copy())
        self._even = first[0], self._in[0], first[1], self._in[1], self._out[0], self._out[1]
        self._odd = None
        if len(first) == 3:  # its mode 0 has the symbol 0
            self._last[2, 1:] = last[2, :0:-1]
            self._odd = first[2, :0:-1].copy(), self._in[2, 1:], self._out[2, :0:-1]

    def __call__(self, v: Array, out: Array) -> None:
        rows_in, rows_out, odd = self._in, self._out, self._odd
        symbol_0, in_0, symbol_1, in_1, out_0, out_1 = self._even
        np.multiply(symbol_0, v, in_0)
        np.multiply(symbol_1, v, in_1)
        if odd:
            rows_in[2, 0] = 0
            np.multiply(odd[0], v[:0:-1], odd[1])
        fft.cosine_in_place(rows_in, 3)
        _einsum("ijn,jn->in", self._frozen, rows_in, out=rows_out)
        fft.cosine_in_place(rows_out, 2)
        rows_out *= self._last
        np.add(out_0, out_1, out)
        if odd:
            rest = out[1:]
            rest += odd[2]


class CrossedProducts:
    """The two products of a Levenberg–Marquardt iteration, J v[1] and J v[0], in one batch.

    For even waves and a symmetric J, which has first = last = `symbols`.
    """

    def __init__(self, symbols: Array) -> None:
        count, size = symbols.shape
        modes = np.array([np.arange(size), np.arange(size), -np.arange(size) % size][:count])
        self._sources = modes[:, None] + np.array([[size], [0]])
        self._mirror = modes[-1] + np.array([[0], [size]]) if count == 3 else None
        self._symbols = np.take_along_axis(symbols, modes, 1)[:, None].repeat(2, axis=1)
        self._in, self._out = np.empty((2, count, 2, size))
        self._flat = self._in.reshape(count, -1), self._out.reshape(count, -1)
        self._rows = tuple(self._out)

    def freeze(self, frozen: Array) -> None:
        self._frozen = np.concatenate((frozen, frozen), axis=2)

    def __call__(self, v: Array, out: Array) -> None:
        rows_in, rows_out, rows = self._in, self._out, self._rows
        np.multiply(v.take(self._sources, mode="wrap"), self._symbols, rows_in)
        fft.cosine_in_place(rows_in, 3)
        _einsum("ijn,jn->in", self._frozen, self._flat[0], out=self._flat[1])
        fft.cosine_in_place(rows_out, 2)
        rows_out *= self._symbols
        np.add(rows[0], rows[1], out)
        if self._mirror is not None:
            out += rows[2].take(self._mirror, mode="wrap")


def product_on(basis: Basis, first: Array, frozen: Array, last: Array) -> Product:
    kind = CosineProduct if isinstance(basis, CosineBasis) else Product
    return kind(basis, first, frozen, last)
