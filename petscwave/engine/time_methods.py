"""What is known of the methods of PETSc's TS: which can be used, and how far to trust each."""

from __future__ import annotations

import math
from dataclasses import dataclass

# Verner's pairs. The one of order 8 needs a quarter fewer evaluations where accuracy sets the step,
# and the one of order 7 a third fewer where stability does.
MOST_ACCURATE, MOST_STABLE = "8vr", "7vr"
# The classical method of order 4 goes furthest for each evaluation, but has no error estimate.
CHEAPEST = "4"
# The ω·dt up to which one step of an explicit method amplifies an oscillation exp(iωt) by less than
# 1%, also if it is damped at up to 0.3ω. A test steps that equation to confirm each value. Error
# control alone would find this limit by failing, and so leave noise in the top modes.
STABLE_REACH = {"7vr": 4.1, "8vr": 3.3, "4": 2.7, "5bs": 1.7, "3bs": 1.7}
CAUTIOUS_REACH = 1.0

EXPLICIT = ("rk", "euler", "ssp")
IMPLICIT = ("beuler", "cn", "theta", "alpha", "bdf", "arkimex", "dirk", "rosw")
# The other types are for equations of another form (of second order, split, with a Jacobian or a
# gradient), cannot be taken one step at a time, or do not follow time. Several of them end the
# process when they are given ours.
USABLE = (*EXPLICIT, *IMPLICIT, "python")
# Only these types estimate their error in a way that survives a rejected step.
WITH_ESTIMATE = ("rk", "bdf", "arkimex", "dirk", "rosw", "python")
# These ways to choose the step look at the error.
ERROR_ADAPTORS = ("basic", "dsp")
# Tableaux whose steps are so few and so much better than their estimate that a whole run meets
# about the tolerance of one step.
HIGH_ORDER = ("5f", "5dp", "5bs", "6vr", "7vr", "8vr")


@dataclass(frozen=True)
class Method:
    """A TS type, its Runge–Kutta `tableau` if it has one, and the type of its TSAdapt.

    `overruled_by` names an option that lets a step pass whatever its error.
    """

    kind: str
    tableau: str
    adaptor: str
    overruled_by: str | None = None

    @property
    def name(self) -> str:
        return f"{self.kind} {self.tableau}".strip()

    @property
    def adapts(self) -> bool:
        """Whether the length of a step follows from an estimate of its error."""
        return self.adaptor in ERROR_ADAPTORS

    @property
    def reach(self) -> float:
        """The largest stable ω·dt."""
        return STABLE_REACH.get(self.tableau, CAUTIOUS_REACH) if self.kind in EXPLICIT else math.inf

    def caution(self, tol: float, steps: int) -> str | None:
        """Why a run of so many steps may have missed `tol`, if it may."""
        if not self.adapts:
            return (
                f"the steps of {self.name} had no error control, so the run need not meet "
                f"tol = {tol:g}. Compare it with a run of half the -ts_dt, or leave out the "
                "-ts_ options."
            )
        if self.overruled_by:
            return (
                f"-{self.overruled_by} lets a step pass whatever its error, so the run need not "
                f"meet tol = {tol:g}. Leave it out to be sure."
            )
        if self.tableau not in HIGH_ORDER:
            return (
                f"{self.name} holds each step to its tolerance, but the errors of its {steps} "
                f"steps add up, so the run may be far from tol = {tol:g}. Compare it with a run "
                "of a smaller -ts_rtol, or leave out the -ts_ options."
            )
        return None
