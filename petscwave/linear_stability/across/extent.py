"""The cutoff: the wavenumber along the crest beyond which surface tension lets nothing grow.

A growing mode has no energy, as its energy is conserved. So none exists if every disturbance has
positive energy. The least energy of a displacement b, over all φ, is ½⟨b, M b⟩ with

    M = P − ∂s Q ∂s + ℓ²τw + U ∂s (α_s K)⁻¹ ∂s U.

Both ℓ²τw and K rise with ℓ, and so does M. Once it is positive, it stays so at every larger ℓ.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache, partial

import numpy as np

from ...base.progress import report
from ..discretisation import Discretisation

# The cutoff is bracketed by doubling or halving this ℓ.
FIRST_GUESS = 1.0
# The share of its size to which the cutoff is found. It is then rounded up by twice that.
CUTOFF_AIM = 1e-4
# Over all μ, the largest cutoff that was found is raised by this factor.
FLOQUET_MARGIN = 1.03
# The energy at that ℓ must be positive at these μ, and at its minimum beside the lowest of them.
FIRST_FLOQUETS = (0.0, 0.125, 0.25, 0.375, 0.5)
# The μ of that minimum is found to this.
FLOQUET_AIM = 0.01


def cutoff_at_any_floquet(
    discretisation: Discretisation, bounds: tuple[float, float], heartbeat: Callable[[], None]
) -> float:
    """The largest `cutoff` of a train. Only a narrow range of μ may have negative energy."""
    from scipy.optimize import minimize_scalar

    floquet, across = 0.0, 0.0
    while True:
        across = FLOQUET_MARGIN * max(across, cutoff(discretisation, floquet, bounds, heartbeat))
        if across > bounds[1]:
            return math.inf
        energy = partial(least_energy, discretisation.at(across), heartbeat=heartbeat)
        least, floquet = min((energy(mu), mu) for mu in FIRST_FLOQUETS)
        if least > 0:
            around = max(floquet - FIRST_FLOQUETS[1], 0), min(floquet + FIRST_FLOQUETS[1], 0.5)
            options = {"xatol": FLOQUET_AIM}
            lowest = minimize_scalar(energy, bounds=around, method="bounded", options=options)
            if lowest.fun > 0:
                return across
            floquet = lowest.x


def cutoff(
    discretisation: Discretisation,
    floquet: float | None,
    bounds: tuple[float, float],
    heartbeat: Callable[[], None],
) -> float:
    """The ℓ from which on the energy is positive at this μ; infinity if that is beyond `bounds`."""
    from scipy.optimize import brentq

    if not discretisation.background.fluid.tension:
        return math.inf

    @cache
    def energy(across: float) -> float:
        return least_energy(discretisation.at(across), floquet, heartbeat)

    near = FIRST_GUESS
    is_beyond = energy(near) > 0
    while bounds[0] <= (far := near / 2 if is_beyond else near * 2) <= bounds[1]:
        if (energy(far) > 0) != is_beyond:
            return brentq(energy, near, far, rtol=CUTOFF_AIM) * (1 + 2 * CUTOFF_AIM)
        near = far
    return near if is_beyond else math.inf


def least_energy(
    discretisation: Discretisation, floquet: float | None, heartbeat: Callable[[], None]
) -> float:
    """The least eigenvalue of M, among the Fourier modes of a scan."""
    from scipy.linalg import eigvalsh

    heartbeat()
    report(f"stability: the least energy at across = {discretisation.across:.4g}")
    basis = discretisation.scan_basis()
    exponent = discretisation.exponent_on(basis.background.grid, floquet)
    operator = discretisation.linearised(basis.background, exponent)
    orders = operator.longest(min(basis.modes, basis.needed))
    (transport, kinetic), (force, _) = (
        np.hsplit(half, 2) for half in np.vsplit(operator.matrix(orders), 2)
    )
    energy = -force - transport.conj().T @ np.linalg.solve(kinetic, transport)
    return float(eigvalsh(energy, subset_by_index=(0, 0))[0])
