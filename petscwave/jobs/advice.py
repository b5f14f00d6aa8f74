"""What to tell a user whose wave was not found."""

from ..analysis.checks import DEFAULT_TOL
from ..request.records import Request
from ..results.wave import Wave, checks_of, record_of


def explain_failure(request: Request, wave: Wave) -> str:
    """The reason, and what to try."""
    tips = []
    if request.points and wave.status == "under_resolved":
        tips.append("raise points or leave it out")
    if request.half_length:
        tips.append("change half_length or leave it out")
    if request.humps:
        tips.append("move the humps, farther apart as a rule")
    if request.guess:
        tips.append("give a closer guess, or none")
    if request.tol < DEFAULT_TOL:
        tips.append("loosen tol")
    if record_of(wave).provenance["petsc_options"] != "{}":
        tips.append("leave out PETSc's options")
    tips = tips or ["ask for a smaller wave, and follow its branch toward this one"]
    reason = checks_of(wave).reason
    return f"no verified wave ({wave.status}): {reason}. Try this: {'; or '.join(tips)}."
