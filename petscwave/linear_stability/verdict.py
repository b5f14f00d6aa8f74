"""The search for growth in the wave's plane, and the verdict that follows from it.

The fastest modes of the dense spectra go to confirmation. A wave is "unstable" if one is confirmed.
It is "stable" if nothing grows faster than a stated resolution, and else "undecided", with the
reason.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..base.progress import report
from ..model.linearised.eigenpair import Eigenpair
from ..numerics.fft import Array
from ..results.findings import Findings
from .confirmation import (
    Confirmed,
    ModeConfirmer,
    Unconfirmed,
    mode_record,
    one_of_each_pair,
    with_images,
)
from .discretisation import FourierBasis
from .search.dense import FLOQUET
from .search.sampling import Sampler
from .search.scan import FloquetScan

# At one μ, this many of the fastest modes go to confirmation; in a scan, half as many.
MOST_CONFIRMED = 6
# If no mode holds at the best point of a scan, the next best is tried, up to so many in all.
MOST_POINTS_TRIED = 6
# A wave whose growth cannot be bounded below this is not called stable.
MOST_RESOLUTION = 1e-3
# Growth that was only estimated may be this many times faster.
ESTIMATE_MARGIN = 3
# The reason names a band that was not reached, if it may beat the confirmed mode by this share.
WORTH_A_NOTE = 0.01


@dataclass
class _Evidence:
    """What has been learnt so far.

    `resolution` is the fastest growth that may have been missed. `obstacles` rule out the verdict
    "stable", and `notes` qualify any verdict.
    """

    confirmer: ModeConfirmer
    resolution: float
    confirmed: list[Confirmed] = field(default_factory=list)
    obstacles: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def examine(self, candidates: Sequence[Eigenpair], floquet: float | None, most: int) -> None:
        """Try to confirm the first `most` candidates, and note why any of them fails."""
        discretisation = self.confirmer.discretisation
        kept = one_of_each_pair(np.array([c.value for c in candidates], complex), floquet)
        chosen = [candidates[index] for index in kept[:most]]
        outcomes = self.confirmer.confirm_all(chosen, floquet)
        for candidate, found in zip(chosen, outcomes, strict=True):
            if isinstance(found, Unconfirmed):
                growth = candidate.value.real
                if found.is_of_box and discretisation.may_come_from_box(candidate.value):
                    continue  # a resonance of this box; `_estimate_shedding` covers such growth
                self.resolution = max(self.resolution, ESTIMATE_MARGIN * growth)
                if not found.is_artefact:
                    self.obstacles.append(f"a mode seems to grow at {growth:.3g}, but {found}")
                continue
            if all(abs(found.pair.value - c.pair.value) > c.error for c in self.confirmed):
                self.confirmed.append(found)
        self.confirmed.sort(key=lambda found: -found.pair.value.real)

    def probe(self, slowest: Eigenpair, floquet: float | None) -> None:
        """Solve for the slowest mode on the fine grid, which may show growth near λ = 0."""
        report("stability: the slowest mode on the fine grid")
        growth = self.confirmer.growth_beside(slowest, floquet)
        self.resolution = max(self.resolution, ESTIMATE_MARGIN * growth)

    def note_limits(self, basis: FourierBasis, where: str = "") -> None:
        """Note what so few Fourier modes cannot rule out."""
        background = basis.background
        if background.repels(np.pi * basis.modes / (2 * background.grid.span)):
            self.obstacles.append(
                "the pressure falls into the water along part of the surface, where short waves "
                "grow the faster the shorter they are, so no mode that is found need be the fastest"
            )
        if basis.modes < basis.needed:
            self.obstacles.append(
                f"the wave needs {basis.needed} modes, and the search for growth covers the "
                f"longest {basis.modes}{where}; look elsewhere with near, or take a shorter box "
                "or wave"
            )

    def findings(self, asked: float | None, floquet: float | None, **pictured: Any) -> Findings:
        """The verdict. `asked` is the μ to report, and `floquet` that of the modes."""
        verdict = "unstable" if self.confirmed else "undecided" if self.obstacles else "stable"
        if verdict == "stable" and self.resolution > MOST_RESOLUTION:
            verdict = "undecided"
            self.obstacles.append(f"growth slower than {self.resolution:.1e} cannot be ruled out")
            if self.confirmer.discretisation.zero_radius > MOST_RESOLUTION:
                self.obstacles[-1] += (
                    ", as the wave is not accurate enough: solve it with a lower tol"
                )
        shown = floquet if asked is None else asked
        modes = tuple(mode_record(found, floquet, shown or 0.0) for found in self.confirmed)
        remarks = [*self.obstacles[:2], *self.notes, self.confirmer.discretisation.caveat]
        reason = "; ".join(filter(None, remarks)) or None
        eigenvalues = with_images(modes, floquet)
        return Findings(verdict, reason, self.resolution, asked, eigenvalues, modes, **pictured)


def judge(confirmer: ModeConfirmer, asked: float | None) -> Findings:
    """The verdict at the Floquet exponent `asked`, or for None over all of them."""
    reported = confirmer.discretisation.reported_floquet(asked)
    if reported is None:
        return _over_all_exponents(confirmer)
    return _at_one_exponent(confirmer, reported)


def _at_one_exponent(confirmer: ModeConfirmer, asked: float) -> Findings:
    discretisation = confirmer.discretisation
    floquet = discretisation.own_floquet(asked)
    basis, found = discretisation.spectrum_at(floquet)
    least, evidence = discretisation.noise, _Evidence(confirmer, found.zero_radius)
    evidence.note_limits(basis)
    growing = found.growing(least)
    evidence.examine([found.pair(index) for index in growing], floquet, MOST_CONFIRMED)
    if not evidence.confirmed:
        evidence.probe(found.slowest, floquet)
    frequencies = discretisation.shedding_frequencies(found)
    if frequencies.size and not (evidence.confirmed or evidence.obstacles):
        _estimate_shedding(confirmer, evidence, frequencies)
    return evidence.findings(asked, floquet, coarse=_rows(asked, discretisation.pictured(found)))


def _estimate_shedding(confirmer: ModeConfirmer, evidence: _Evidence, frequencies: Array) -> None:
    """Estimate how fast a pulse's modes of negative energy, at these frequencies, can grow.

    Such a mode grows by shedding free waves of its own frequency. A box has those waves only at
    some μ, so the box is scanned.
    """
    mode = f"a mode of negative energy, at the frequency {frequencies.max():.3g},"
    discretisation = confirmer.discretisation
    basis = discretisation.shedding_basis()
    if basis is None:
        evidence.obstacles.append(f"{mode} may grow slowly by shedding waves")
        return
    least = discretisation.noise
    scan = _scan(confirmer, basis, evidence.resolution)
    wavenumber = max(frequencies.min(), least) / discretisation.backward_speed
    growth = scan.shedding(wavenumber * basis.background.grid.half_length / np.pi)
    evidence.resolution = max(evidence.resolution, ESTIMATE_MARGIN * growth)
    rate = f"about {growth:.0e}" if growth > least else f"less than {least:.0e}"
    evidence.notes.append(f"{mode} may grow by shedding waves, at {rate}")


def _over_all_exponents(confirmer: ModeConfirmer) -> Findings:
    discretisation = confirmer.discretisation
    basis = discretisation.scan_basis()
    scan = _scan(confirmer, basis, discretisation.zero_radius)
    scan.run()
    samples = sorted(scan.samples, key=lambda sample: sample.floquet)
    evidence = _Evidence(confirmer, max(scan.sampler.zero_radius, scan.unreached))
    visited = " and ".join(f"{sample.floquet:g}" for sample in samples)
    evidence.note_limits(basis, f", at floquet {visited} alone")
    ranked = sorted(samples, key=lambda sample: -sample.growth)
    best = ranked[0]
    for sample in ranked[:MOST_POINTS_TRIED]:
        evidence.examine(sample.growing, sample.floquet, MOST_CONFIRMED // 2)
        if evidence.confirmed:
            best = sample
            break
    else:
        evidence.probe(samples[0].slowest, samples[0].floquet)
    if evidence.confirmed and scan.unreached > (1 + WORTH_A_NOTE) * scan.fastest:
        evidence.notes.append(f"a band that was not reached may grow at up to {scan.unreached:.2g}")
    off_axis = [
        _rows(sample.floquet, sample.values[np.abs(sample.values.real) > discretisation.noise])
        for sample in samples
        if sample is not best
    ]
    return evidence.findings(
        None,
        best.floquet,
        coarse=np.hstack([_rows(best.floquet, best.values), *off_axis]),
        curve=np.array([(sample.floquet, sample.growth) for sample in samples]).T,
    )


def _scan(confirmer: ModeConfirmer, basis: FourierBasis, zero_radius: float) -> FloquetScan:
    heartbeat = confirmer.eigensolver.heartbeat
    return FloquetScan(Sampler(confirmer.discretisation, (FLOQUET,), heartbeat, zero_radius, basis))


def _rows(floquet: float, values: Array) -> Array:
    """μ, Re λ and Im λ, as `Findings.coarse` has them."""
    return np.array([np.full(len(values), floquet), values.real, values.imag])
