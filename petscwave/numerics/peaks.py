"""Maxima and minima of a smooth periodic function, between its nodes."""

import numpy as np

from .fft import Array
from .series import EPSILON, taylor

MOST_NEWTON_STEPS = 8
# After a Newton step of so few spacings, the next would be lost in rounding.
SETTLED_STEP = 1e-9
# The series about a node is used up to this many spacings from it.
REACH = 0.75
# Between two close peaks the slope vanishes, so a second search starts this many spacings aside.
ASIDE = 0.3


def climb(
    terms: Array, offset: Array, reach: float = REACH, settled: float = SETTLED_STEP
) -> tuple[Array, Array]:
    """The maximum of each polynomial Σ terms[n]·tⁿ next to t = `offset`: its t and its value.

    Newton's method on the slope, within |t| ≤ `reach`, until a step is shorter than `settled`.
    `terms` has a column for each polynomial.
    """
    orders = np.arange(len(terms), dtype=float)[:, None]
    derivatives = np.zeros((2, *terms.shape))
    derivatives[0, :-1] = terms[1:] * orders[1:]
    derivatives[1, :-1] = derivatives[0, 1:] * orders[1:]
    for _ in range(MOST_NEWTON_STEPS):
        slope, bend = np.add.reduce(derivatives * offset**orders, axis=1)
        # Where the polynomial curves upward, this sends the step uphill to the end of the range.
        step = slope / np.minimum(bend, -1e-150)
        offset = np.minimum(np.maximum(offset - step, -reach), reach)
        if max(map(abs, step.tolist())) < settled:
            break
    return offset, np.add.reduce(terms * offset**orders)


def turning_point(spectrum: Array, place: float) -> float:
    """The crest or trough of a Fourier series next to `place`; both in spacings from s = 0."""
    for _ in range(MOST_NEWTON_STEPS):
        node = np.array([round(place)])
        terms = np.array(list(taylor(spectrum, node)))
        (offset,), _ = climb(terms * -np.sign(terms[2]), place - node)
        place = float(node[0] + offset)
        if abs(offset) < REACH:
            break
    return place


def highest_point(spectrum: Array, values: Array) -> tuple[float, float]:
    """Where a series with these nodal values is greatest, in spacings from s = 0, and its value."""
    around = np.concatenate((values[-1:], values, values[:1]))
    rise, fall = values - around[:-2], values - around[2:]
    # Between nodes the interpolant gains less than the second difference.
    contends = (rise >= 0) & (fall >= 0) & (rise + fall >= values.max() - values)
    index = contends.nonzero()[0] + 1 - len(values) // 2
    if not index.size:  # the values are NaN
        return 0.0, float("nan")
    if _is_plain_axis(spectrum, index, values):
        return float(index[0]), float(values.max())
    offset, index = np.repeat([0.0, ASIDE], len(index)), np.tile(index, 2)
    terms = np.array(list(taylor(spectrum, index)))
    offset, peaks = climb(terms, offset)
    offset, peaks = np.where(peaks > terms[0], offset, 0), np.maximum(peaks, terms[0])
    best = peaks.argmax()
    return float(index[best] + offset[best]), float(peaks[best])


def _is_plain_axis(spectrum: Array, index: Array, values: Array) -> bool:
    """Whether the only candidate for the peak is a maximum on the axis of an even series."""
    if len(index) > 1 or index[0] % (len(spectrum) - 1):
        return False
    if np.abs(spectrum.imag).max() > EPSILON * np.abs(values).max():
        return False
    bend = spectrum.real * np.arange(len(spectrum)) ** 2
    return bool(bend[::2].sum() + (-1 if index[0] else 1) * bend[1::2].sum() > 0)
