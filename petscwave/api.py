"""`solve`, `follow` and `stability`."""

from collections.abc import Mapping
from typing import Any, Unpack

from .base.errors import InputError
from .engine import runtime
from .io.files import PathLike
from .jobs.advice import explain_failure
from .jobs.requests import make_branch_request, make_request
from .jobs.stability import assessed, question_in
from .jobs.steady import running
from .request.evolution import EVOLVE_DEFAULTS, EvolveKeywords
from .request.keywords import SolveKeywords, require_declared, spelled_out
from .request.values import checked_options
from .results.branch import Branch
from .results.errors import BranchError, SolveError
from .results.evolution import Evolution, EvolutionError
from .results.spectrum import Spectrum
from .results.wave import Wave, record_of


@spelled_out(SolveKeywords)
def solve(**keywords: Unpack[SolveKeywords]) -> Wave:
    """Compute one verified wave.

    Name it by `froude` or `amplitude`, and `bond`; or in SI units by `depth`, `speed` or
    `height`, and `surface_tension`, `density` and `gravity`. Name a periodic one by `steepness`,
    `kd` and `bond`, or by `height`, `depth` and `wavelength` or `period`. Box and grid are chosen
    unless `half_length` and `points` hold them. `humps` lists positions or (position, scale)
    pairs. `petsc_options` apply to this call alone.

    Raises InputError for bad input, and SolveError, which carries the best attempt as `wave`,
    if no verified wave is found.
    """
    require_declared(keywords, SolveKeywords, "solve")
    request = make_request(keywords)
    with running(request) as run:
        wave = run.solve()
        runtime.warn_of_unused()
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
    grid: str = "auto",
    stepping: str = "auto",
    step: float | None = None,
    max_steps: int | None = None,
    tol: float | None = None,
    petsc_options: Mapping[str, Any] | None = None,
    name: str = "branch",
    stability: bool = False,
    floquet: float | str | None = None,
) -> Branch:
    """Follow the branch through `wave` until `vary` reaches `to`.

    `vary` is "froude", "bond", "half_length" or "amplitude"; for a periodic wave "steepness", "kd"
    or "bond"; or a keyword in SI units. The box and the grid adapt unless `half_length` and
    `points` hold them. `step` bounds the change of `vary` in one step. With `stability`, each wave
    gets its spectrum at `floquet`, and the changes of stability are located.

    Raises BranchError, which carries the verified points as `branch`, if it ends early.
    """
    if not isinstance(wave, Wave) or wave.status != "converged":
        raise InputError("follow needs a converged Wave to start from, as solve or load gives.")
    request, route = make_branch_request(
        {"guess": wave, "half_length": half_length, "points": points, "name": name, "grid": grid}
        | {"tol": tol or record_of(wave).tol, "petsc_options": petsc_options}
        | {"stability": stability or None, "floquet": floquet}
        | {"vary": vary, "to": to, "stepping": stepping, "step": step, "max_steps": max_steps}
    )
    with running(request) as run:
        as_it_is = half_length in (None, wave.half_length) and points in (None, wave.points)
        as_it_is &= request.grid == "auto" or request.grid == wave.summary()["grid"]
        start = wave if as_it_is and request.tol >= record_of(wave).tol else run.solve()
        if start.status != "converged":
            raise SolveError(explain_failure(request, start), start)
        branch = run.follow(route, run.begin(route, start))
        runtime.warn_of_unused()
    if branch.reason:
        raise BranchError(f"{branch.reason}.", branch)
    return branch


def stability(
    wave: Wave,
    *,
    floquet: float | str | None = None,
    near: complex | str | None = None,
    count: int | None = None,
    petsc_options: Mapping[str, Any] | None = None,
) -> Spectrum:
    """Say whether a wave can last: "stable", "unstable" or "undecided", with its growing modes.

    `floquet` is the Floquet exponent, in units of the box's wavenumber, or "scan", the default for
    periodic and generalised waves. `near` and `count` ask for the eigenvalues nearest a point in
    place of the search for growth. `petsc_options`, such as eps_type, apply to this call alone.
    """
    question = question_in({"floquet": floquet, "near": near, "count": count})
    with runtime.options_in_force(checked_options(petsc_options)):
        spectrum = assessed(wave, question).stability
        runtime.warn_of_unused()
    assert spectrum is not None
    return spectrum


@spelled_out(EvolveKeywords, EVOLVE_DEFAULTS)
def evolve(
    waves: Any,
    *,
    output: PathLike | None = None,
    force: bool = False,
    **keywords: Unpack[EvolveKeywords],
) -> Evolution:
    """Let one wave, several, or a measured surface at rest move until the time `until`.

    `waves` is a Wave, a list of them, an Evolution to go on from, columns of x and η, or a path
    to any of these. `at` and `heading` place each wave. `perturb` adds the fastest growing mode,
    and `gauges` record η. Waves in SI units take and give metres and seconds.

    With `output` the frames go to that file and not into memory, and the same call goes on
    after an interruption.

    Raises InputError for bad input, and EvolutionError, which carries all that was good as
    `evolution`, if the run stops early.
    """
    from .jobs.evolution import EvolutionJob, as_sources, explain_stop  # solve needs no HDF5

    require_declared(keywords, EvolveKeywords, "evolve")
    job = EvolutionJob(as_sources(waves), keywords)
    run = job.run() if output is None else job.run_into(output, force)
    if run.status != "completed":
        raise EvolutionError(explain_stop(run), run)
    return run
