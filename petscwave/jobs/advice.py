"""What to tell a user whose wave was not found."""

from ..analysis.checks.verify import DEFAULT_TOL
from ..request.records import Request
from ..results.naming import naming_of
from ..results.wave import Wave, checks_of, record_of

# Below this Bond number, tension changes a gravity wave's speed in the third digit at most.
SLIGHT_TENSION = 5e-3


def explain_failure(request: Request, wave: Wave) -> str:
    """The message: which check failed, whether such a wave may still exist, and what to try."""
    checked = checks_of(wave)
    if checked.outcome == "branch_ends":
        verdict, tips = "there is none on this branch", _other_waves(request, wave)
    else:
        verdict = "none was found, though one may exist"
        tips = _freer_settings(request, wave) or _other_waves(request, wave)
    nearest = (
        f" The nearest verified wave has {_named(request, wave.nearest)}." if wave.nearest else ""
    )
    return (
        f"no verified wave ({wave.status}): {checked.reason}. So {verdict}.{nearest} "
        f"Try this: {'; or '.join(tips)}."
    )


def _named(request: Request, wave: Wave) -> str:
    """The size of a wave, by the keyword that the user gave, as in "height = 1.8 m"."""
    name, value = next(iter(naming_of(wave.summary(), request.keywords, digits=7).items()))
    return f"{name} = {value}"


def _freer_settings(request: Request, wave: Wave) -> list[str]:
    """Tips to loosen the settings that the user fixed, and that the search could choose itself."""
    is_coarse = wave.status == "under_resolved"
    tips = {
        "raise points or leave it out": request.points and is_coarse,
        "leave out grid": request.grid == "uniform" and is_coarse and not request.bond,
        "change half_length or leave it out": request.half_length,
        "move the humps, farther apart as a rule": len(request.humps) > 1,
        "give a closer guess, or none": request.guess,
        "loosen tol": request.tol < DEFAULT_TOL,
        "leave out PETSc's options": record_of(wave).provenance["petsc_options"] != "{}",
    }
    return [tip for tip, applies in tips.items() if applies]


def _other_waves(request: Request, wave: Wave) -> list[str]:
    """Tips to ask for a wave that is easier to find."""
    is_pulse = not (request.train or request.guess) and len(request.humps) < 2
    has_tail = is_pulse and checks_of(wave).state.linear.tail_wavenumber
    tips = {
        "ask for a wave short of that one": wave.nearest,
        "ask for a smaller wave, and follow its branch toward this one": not wave.nearest,
        "leave out the tension, which changes little here but the ripples": (
            has_tail and request.bond < SLIGHT_TENSION
        ),
        "leave out humps, for the ordinary wave": is_pulse and request.central_sign < 0,
    }
    return [tip for tip, applies in tips.items() if applies]
