"""From confirmed eigenpairs to what is kept of them."""

from collections.abc import Sequence

import numpy as np

from ..results.findings import ModeRecord
from .confirmation import AIM, Confirmed


def has_conjugates(floquet: float | None) -> bool:
    """Whether λ̄ is an eigenvalue at the same μ; None stands for the endless line."""
    return floquet is None or 2 * floquet % 1 == 0


def mode_record(found: Confirmed, floquet: float | None, shown: float) -> ModeRecord:
    """Scaled so that its largest a is 1, which makes the mode of a real eigenvalue real."""
    pair, value, error = found.pair, found.pair.value, found.error
    if has_conjugates(floquet) and abs(value.imag) <= max(error, AIM * abs(value.real)):
        value, error = complex(value.real), max(error, abs(value.imag))
    grid, values = pair.operator.grid, pair.operator.on_nodes(pair.vector)
    displacement = values[0] / grid.metric(grid.s)
    values /= displacement[np.abs(displacement).argmax()]
    return ModeRecord(value, error, shown, grid, complex(pair.operator.floquet), values)


def with_images(modes: Sequence[ModeRecord], floquet: float | None) -> tuple[complex, ...]:
    """The growing eigenvalues with their conjugates, and then their partners −λ̄."""
    growing = []
    for value in (mode.eigenvalue for mode in modes):
        growing += [value, value.conjugate()] if value.imag and has_conjugates(floquet) else [value]
    return (*growing, *(complex(-value.real, value.imag) for value in growing))
