"""Checking a stored spectrum against its stored wave, without PETSc."""

import math
from itertools import product

import numpy as np

from ..analysis.checks.verify import CheckedState
from ..model.linearised.background import Background
from ..model.linearised.eigenpair import MOST_RESIDUAL, MOST_SPECTRAL_DECAY, Eigenpair
from ..request.stability import ACROSS_RANGE
from ..results.findings import Findings, ModeRecord
from .confirmation import with_images
from .discretisation import Discretisation
from .kinds import discretise

# The dense spectrum of a wave that a scan called stable is computed again at these μ.
SPOT_CHECKS = (0.0, 0.25, 0.5)
# After a search over ℓ, it is computed again at these shares of the range.
SPOT_SHARES = (0.0, 0.05, 0.2, 0.6)


def fault_in(wave: CheckedState, findings: Findings | None) -> str | None:
    """What is wrong with the findings that are stored with a wave, or None."""
    if findings is None:
        return None
    discretisation = discretise(wave)
    return _fault_in_modes(wave, discretisation, findings) or _fault_in_verdict(
        discretisation, findings
    )


def _fault_in_modes(
    wave: CheckedState, discretisation: Discretisation, findings: Findings
) -> str | None:
    """Whether each mode solves the linearised equations, and the verdict follows from them."""
    if not findings.modes:
        return "eigenvalues without their modes" if findings.eigenvalues else None
    background = Background.of(wave.state, wave.c_squared)
    for mode in findings.modes:
        own = discretisation.at(mode.across)
        if not (own.admits(mode) and _fits(own, own.source_for(background), mode)):
            return f"the mode of the eigenvalue {mode.eigenvalue:.6g} is not one of this wave"
        if not findings.covers(mode.across):
            return f"a mode has across = {mode.across:.6g}, which was not asked for"
    growth = [mode.eigenvalue.real for mode in findings.modes]
    if (growth[0] > 0) != (findings.verdict == "unstable") or growth[0] < max(growth):
        return f"the verdict {findings.verdict} does not follow from the modes"
    if not set(findings.eigenvalues) <= set(with_images(findings.modes, None)):
        return "an eigenvalue has no mode"
    return None


def _fits(discretisation: Discretisation, background: Background, mode: ModeRecord) -> bool:
    """Whether a stored mode is resolved, and has a residual in keeping with its stated error."""
    with np.errstate(all="ignore"):
        operator = discretisation.linearised(background.on(mode.grid), mode.exponent)
        pair = Eigenpair(operator, mode.eigenvalue, operator.from_nodes(mode.values))
        # The second term allows for a nearly real or imaginary λ that was moved onto its axis.
        allowed = min(10 * MOST_RESIDUAL, 100 * mode.error + 1e-9) + min(mode.error, 1e-4)
        return pair.residual <= allowed and pair.spectral_decay <= 2 * MOST_SPECTRAL_DECAY


def _fault_in_verdict(discretisation: Discretisation, findings: Findings) -> str | None:
    """Whether a fresh dense spectrum of a wave that is called stable shows growth."""
    if findings.verdict != "stable":
        return None
    exponents = SPOT_CHECKS if findings.floquet is None else (findings.floquet,)
    floquets = dict.fromkeys(map(discretisation.own_floquet, exponents))
    for across, floquet in product(_spot_wavenumbers(findings), floquets):
        found = discretisation.at(across).spectrum_at(floquet)[1]
        for value in found.values[found.growing(2 * (findings.resolution or 0))]:
            if not discretisation.may_come_from_box(value):
                return f"it is called stable, but a mode grows at {value.real:.3g}"
    return None


def _spot_wavenumbers(findings: Findings) -> list[float]:
    """A few of the ℓ that the verdict speaks for."""
    low, high = findings.across_range
    places = [low + share * (high - low) for share in SPOT_SHARES]
    if findings.width:
        step = math.pi / findings.width
        places = [step * math.ceil(place / step) for place in places]
    return sorted({place for place in places if place <= ACROSS_RANGE[1]})
