"""`solve` and `follow`."""

import os
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

from numpy.typing import ArrayLike

from .analysis.checks import DEFAULT_TOL
from .errors import BranchError, InputError, SolveError
from .keywords import make_branch_request, make_request
from .request import Request
from .solver import runtime
from .solver.runs import running
from .wave import Branch, Wave


def solve(
    *,
    froude: float | None = None,
    amplitude: float | None = None,
    bond: float | None = None,
    half_length: float | None = None,
    points: int | None = None,
    humps: str | Sequence[Any] | ArrayLike | None = None,
    guess: Wave | str | os.PathLike | ArrayLike | None = None,
    smallest_tail: bool = False,
    tol: float = DEFAULT_TOL,
    depth: float | None = None,
    speed: float | None = None,
    height: float | None = None,
    surface_tension: float | None = None,
    density: float | None = None,
    gravity: float | None = None,
    petsc_options: Mapping[str, Any] | None = None,
    name: str = "wave",
) -> Wave:
    """Compute one verified wave.

    Name it by `froude` or `amplitude`, and `bond`; or in SI units by `depth`, `speed` or
    `height`, and `surface_tension`, `density` and `gravity`. The box and the grid are chosen
    unless `half_length` and `points` hold them. `humps` lists positions or (position, scale)
    pairs. `petsc_options` apply to this call alone.

    Raises InputError for bad input, and SolveError, which carries the best attempt as `wave`,
    if no verified wave is found.
    """
    request = make_request(locals())
    with running(request) as run:
        wave = run.solve()
        _warn_of_unused(request)
    if wave.status != "converged":
        raise SolveError(explain_failure(request, wave), wave)
    return wave


def follow(
    wave: Wave,
    vary: str,
    to: float,
    *,
    half_length: float | None = None,
    points: int | None = None,
    stepping: str = "auto",
    step: float | None = None,
    max_steps: int | None = None,
    tol: float | None = None,
    petsc_options: Mapping[str, Any] | None = None,
    name: str = "branch",
) -> Branch:
    """Follow the branch through `wave` until `vary` reaches `to`.

    `vary` is "froude", "bond", "half_length" or "amplitude". The box and the grid adapt unless
    `half_length` and `points` hold them. `step` bounds the change of `vary` in one step.

    Raises BranchError, which carries the verified points as `branch`, if it ends early.
    """
    given = dict(locals())
    if not isinstance(wave, Wave) or wave.status != "converged":
        raise InputError("follow needs a converged Wave to start from, as solve or load gives.")
    request, route = make_branch_request(given | {"guess": wave, "tol": tol or wave._record.tol})
    with running(request) as run:
        as_it_is = half_length in (None, wave.half_length) and points in (None, wave.points)
        start = wave if as_it_is and request.tol >= wave._record.tol else run.solve()
        if start.status != "converged":
            raise SolveError(explain_failure(request, start), start)
        branch = run.follow(route, run.begin(route, start))
        _warn_of_unused(request)
    if branch.reason:
        raise BranchError(f"{branch.reason}.", branch)
    return branch


def _warn_of_unused(request: Request) -> None:
    if request.petsc_options:
        for name in set(runtime.unused_options()) & request.petsc_options.keys():
            warnings.warn(runtime.unused_warning(name), stacklevel=3)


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
    if wave._record.provenance["petsc_options"] != "{}":
        tips.append("leave out PETSc's options")
    tips = tips or ["ask for a smaller wave, and follow its branch toward this one"]
    return (
        f"no verified wave ({wave.status}): {wave._checked.reason}. Try this: {'; or '.join(tips)}."
    )
