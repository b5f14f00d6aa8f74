"""One question about stability, put to one wave after another."""

from collections.abc import Callable

from ..analysis.checks.verify import CheckedState
from ..engine.eigenvalues import EigenSolver
from ..request.records import StabilityQuestion
from ..results.findings import Findings
from .confirmation import ModeConfirmer
from .kinds import discretise
from .nearest import nearest
from .verdict import judge


class StabilitySolver:
    """Make it with PETSc's options in force. It starts SLEPc, or says how to get that."""

    def __init__(
        self, question: StabilityQuestion, heartbeat: Callable[[], None] | None = None
    ) -> None:
        self.question, self.eigensolver = question, EigenSolver(heartbeat)
        self._last: tuple[CheckedState, Findings] | None = None

    @property
    def floquet(self) -> float | None:
        """None for a scan, which a pulse has no need of."""
        return None if isinstance(self.question.floquet, str) else self.question.floquet

    def findings(self, wave: CheckedState) -> Findings:
        if self._last is None or self._last[0] is not wave:
            confirmer, question = ModeConfirmer(discretise(wave), self.eigensolver), self.question
            if question.near is None:
                self._last = wave, judge(confirmer, self.floquet)
            else:
                self._last = (
                    wave,
                    nearest(confirmer, question.near, question.count, self.floquet or 0.0),
                )
        return self._last[1]
