"""The cutoff: the wavenumber along the crest beyond which surface tension lets nothing grow.

A growing mode has no energy, as its energy is conserved. So none exists if every disturbance has
positive energy. The least energy of a displacement b, over all φ, is ½⟨b, M b⟩ with

    M = P − ∂s Q ∂s + ℓ²τw + U ∂s (α_s K)⁻¹ ∂s U.

Both ℓ²τw and K rise with ℓ, and so does M. Once it is positive, it stays so at every larger ℓ.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from ...base.progress import report
from ..discretisation import Discretisation

# The search for the cutoff starts here and goes by this factor, up or down.
FIRST_GUESS, FACTOR = 1.0, 2.0
# The share of its size to which the cutoff is found.
CUTOFF_AIM = 1e-4


def cutoff(
    discretisation: Discretisation,
    floquet: float | None,
    bounds: tuple[float, float],
    heartbeat: Callable[[], None],
) -> float:
    """The ℓ from which on the energy is positive at this μ; infinity if that is beyond `bounds`."""
    from scipy.optimize import brentq

    if not discretisation.background.tension:
        return math.inf

    @cache
    def energy(across: float) -> float:
        heartbeat()
        report(f"stability: the least energy at across = {across:.4g}")
        return least_energy(discretisation.at(across), floquet)

    near = FIRST_GUESS
    is_beyond = energy(near) > 0
    while bounds[0] <= (far := near / FACTOR if is_beyond else near * FACTOR) <= bounds[1]:
        if (energy(far) > 0) != is_beyond:
            return brentq(energy, near, far, rtol=CUTOFF_AIM) * (1 + CUTOFF_AIM)
        near = far
    return near if is_beyond else math.inf


def least_energy(discretisation: Discretisation, floquet: float | None) -> float:
    """The least eigenvalue of M, among the modes of a scan's survey."""
    from scipy.linalg import eigvalsh

    plan = discretisation.scan_plan()
    exponent = discretisation.exponent_on(plan.background.grid, floquet)
    operator = discretisation.linearised(plan.background, exponent)
    orders = operator.longest(plan.modes)
    (transport, kinetic), (force, _) = (
        np.hsplit(half, 2) for half in np.vsplit(operator.matrix(orders), 2)
    )
    energy = -force - transport.conj().T @ np.linalg.solve(kinetic, transport)
    return float(eigvalsh(energy, subset_by_index=(0, 0))[0])
