"""One question about stability, put to one wave after another."""

from collections.abc import Callable
from dataclasses import replace

from ..analysis.checks.verify import CheckedState
from ..engine.eigenvalues import EigenSolver
from ..request.records import StabilityQuestion
from ..request.stability import ACROSS_RANGE, require_possible_across
from ..results.findings import Findings
from .across.verdict import judge_across
from .confirmation import ModeConfirmer
from .kinds import discretise
from .nearest import nearest
from .verdict import judge

# Across the crest, a grid may crowd its nodes by up to this factor. The wavenumbers of its modes
# span the same factor, and beyond it their rounding keeps K from the accuracy that a mode needs.
MOST_CROWDING = 1e4


class StabilitySolver:
    """Answers one question about stability for any number of waves.

    Make it with PETSc's options in force. It starts SLEPc, or says how to install that.

    For waves in SI units, set `unit_length` to the metres in the next wave's unit of length. The
    question's width is divided by it.
    """

    def __init__(
        self, question: StabilityQuestion, heartbeat: Callable[[], None] | None = None
    ) -> None:
        self.question, self.eigensolver = question, EigenSolver(heartbeat)
        self.unit_length = 1.0
        self._last: tuple[CheckedState, Findings] | None = None

    @property
    def floquet(self) -> float | None:
        """The μ that was asked for, or None for a scan over all."""
        return None if isinstance(self.question.floquet, str) else self.question.floquet

    def findings(self, wave: CheckedState) -> Findings:
        """The answer for this wave. The last one is kept, as a branch asks for it twice."""
        if self._last is None or self._last[0] is not wave:
            self._last = wave, self._answer(wave)
        return self._last[1]

    def _answer(self, wave: CheckedState) -> Findings:
        question, discretisation = self.question, discretise(wave)
        if obstacle := obstacle_to(question, wave):  # a branch goes on without this verdict
            return Findings(
                "undecided", obstacle, None, self.floquet, across_range=_asked(question)
            )
        if isinstance(across := question.across, str):
            width = question.width and question.width / self.unit_length
            return judge_across(
                ModeConfirmer(discretisation, self.eigensolver), self.floquet, width
            )
        confirmer = ModeConfirmer(discretisation.at(across), self.eigensolver)
        if question.near is None:
            found = judge(confirmer, self.floquet)
        else:
            found = nearest(confirmer, question.near, question.count, self.floquet or 0.0)
        return replace(found, across_range=_asked(question))


def obstacle_to(question: StabilityQuestion, wave: CheckedState) -> str | None:
    """Why the question cannot be answered for this wave, or None if it can."""
    require_possible_across(question, wave.state.fluid)
    if not question.across:
        return None
    discretisation = discretise(wave).at(1.0)
    weights = discretisation.background.grid.weights
    if weights.max() > MOST_CROWDING * weights.min():
        return (
            "its crest is too sharp for disturbances across it, which are computed up to an "
            "amplitude of 0.8315, or in deep water a steepness of 0.1405"
        )
    basis = discretisation.scan_basis()
    if question.across == "scan" and basis.modes < basis.needed:
        return (
            f"it needs {basis.needed} Fourier modes, and a search across the crest holds "
            f"{basis.modes}; give across as a number, or take a shorter box or wave"
        )
    return None


def _asked(question: StabilityQuestion) -> tuple[float, float]:
    """The range of ℓ that the question is about."""
    across = question.across
    return (0.0, ACROSS_RANGE[1]) if isinstance(across, str) else (across, across)
