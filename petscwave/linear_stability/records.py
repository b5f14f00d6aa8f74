"""From confirmed eigenpairs to the records that a wave carries, and the symmetries of λ."""

from collections.abc import Sequence

import numpy as np

from ..numerics.fft import Array
from ..results.findings import ModeRecord
from .confirmation import AIM, Confirmed

# A mode of a survey counts as standing, with a real λ, if |Im λ| is below this share of Re λ.
STANDING = 0.01


def has_conjugates(floquet: float | None) -> bool:
    """Whether λ̄ is an eigenvalue at the same μ; None stands for the endless line."""
    return floquet is None or 2 * floquet % 1 == 0


def one_of_each_pair(values: Array, floquet: float | None) -> Array:
    """The indices of the growing `values`, with only one of each pair of conjugates."""
    return np.flatnonzero((values.imag >= -STANDING * values.real) | (not has_conjugates(floquet)))


def mode_record(found: Confirmed, floquet: float | None, shown: float) -> ModeRecord:
    """The record of a mode that was computed at `floquet`, and is reported at `shown`.

    It is scaled so that its largest a = b/α_s is 1, which makes the mode of a real λ real.
    """
    pair, value, error = found.pair, found.pair.value, found.error
    if has_conjugates(floquet) and abs(value.imag) <= max(error, AIM * abs(value.real)):
        value, error = complex(value.real), max(error, abs(value.imag))
    grid, values = pair.operator.grid, pair.operator.on_nodes(pair.vector)
    displacement = values[0] / grid.metric(grid.s)
    values /= displacement[np.abs(displacement).argmax()]
    exponent = complex(pair.operator.floquet)
    return ModeRecord(value, error, shown, grid, exponent, values, pair.operator.across)


def with_images(modes: Sequence[ModeRecord], floquet: float | None) -> tuple[complex, ...]:
    """The growing eigenvalues with their conjugates, and then their partners −λ̄."""
    growing = []
    for value in (mode.eigenvalue for mode in modes):
        growing += [value, value.conjugate()] if value.imag and has_conjugates(floquet) else [value]
    return (*growing, *(complex(-value.real, value.imag) for value in growing))
