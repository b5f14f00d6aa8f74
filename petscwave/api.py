"""The functions that users call. Each hands its work to a job in `jobs/`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Unpack

from .base.errors import InputError
from .base.progress import shown_in_notebook
from .engine import runtime
from .io.files import PathLike
from .jobs.advice import explain_failure
from .jobs.requests import make_branch_request, make_request
from .jobs.stability import assessed, question_in
from .jobs.steady import running
from .request.evolution import EVOLVE_DEFAULTS, EvolveKeywords
from .request.exploration import EXPLORE_DEFAULTS, ExploreKeywords
from .request.keywords import DEFAULTS, SolveKeywords, require_declared, spelled_out
from .request.values import checked_options
from .results.atlas import Atlas
from .results.branch import Branch
from .results.errors import BranchError, SolveError
from .results.evolution import Evolution, EvolutionError
from .results.spectrum import Spectrum
from .results.wave import Wave, record_of


@spelled_out(SolveKeywords)
def solve(**keywords: Unpack[SolveKeywords]) -> Wave:
    """Compute one verified wave.

    Name it in one of four ways:

    - a solitary wave, with g = d = 1: `froude` or `amplitude`, and `bond`;
    - a periodic wave, with g = k = 1: `steepness`, `kd` and `bond`;
    - a solitary wave in SI units: `depth`, and `speed` or `height`;
    - a periodic wave in SI units: `depth`, `height`, and `wavelength` or `period`.

    Parameters
    ----------
    froude : float
        The speed of a solitary wave, c/√(gd).
    amplitude : float
        Or its elevation at the centre, in depths; negative for a depression.
    bond : float
        The surface tension: σ/(ρgd²), or σk²/(ρg) for a periodic wave. By default 0.
    steepness, kd : float
        The height of a periodic wave over its wavelength, and its depth (by default infinite).
    wilton : {"gravity", "capillary"}
        Which of the two periodic waves is meant, near a resonance between harmonics.
    depth : float
        The still or mean depth in metres, or `math.inf`.
    speed : float
        The speed of a solitary wave, in m/s.
    height : float
        In metres: from trough to crest of a periodic wave, or at the centre of a solitary one.
    wavelength, period : float
        Of a periodic wave, in metres or in seconds. The period is that at a fixed point.
    current : float
        The mean current under a periodic wave, in m/s; negative against the wave. By default 0.
    current_kind : {"eulerian", "mass"}
        Whether that is the mean velocity at a fixed point (the default), or the mean flux over
        the depth, as in a closed flume.
    shear : float
        The current is U₀ + shear·y, with y upward and U₀ = `current`; in 1/s for a wave in SI
        units. By default 0.
    surface_tension, density, gravity : float
        In N/m, kg/m³ and m/s². By default 0, 1000 and 9.80665.
    forces : list of SurfaceForce
        Forces of your own on the surface, besides tension. They are dimensionless, even for a wave
        in SI units; a periodic one must then be named by its wavelength.
    humps : str or sequence
        Where the humps of a solitary wave start, in depths: positions, or (position, scale) pairs.
    guess : Wave, path or array
        Start from this wave or profile. Given alone, a wave also names the one to compute.
    smallest_tail : bool
        Among the generalised waves that differ only by their box, find that of the least tail.
    half_length : float
        Hold the box at this size, in depths. By default it is chosen.
    points : int
        Hold the number of nodes, which must be even. By default the grid is refined as needed.
    grid : {"auto", "uniform", "mapped"}
        Evenly spaced nodes, or nodes that crowd at the crest. "auto" maps only where needed.
    tol : float
        The bound on the residual.
    name : str
        The wave's name in files and pictures.
    stability : bool
        Also look for growing modes, and keep the result as `wave.stability`.
    floquet, near, count, across, width
        As for `petscwave.stability`.
    petsc_options : dict
        PETSc's options for this call alone, such as {"snes_type": "newtontr"}.

    Returns
    -------
    Wave
        In dimensionless units. If it was named in SI units, `wave.si` has it in those.

    Raises
    ------
    InputError
        For bad input, or a wave that is known not to exist.
    SolveError
        If no verified wave is found. It carries the best attempt as `wave`.

    Examples
    --------
    >>> print(f"{petscwave.solve(froude=0.75, bond=0.4).trough:.5f} depths")
    -0.42397 depths
    >>> print(f"{petscwave.solve(height=2, period=8, depth=10).si.wavelength:.3f} m")
    71.934 m
    """
    require_declared(keywords, SolveKeywords, "solve")
    request = make_request(keywords)
    with shown_in_notebook("solve"), running(request) as run:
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
    across: float | str | None = None,
    width: float | None = None,
    forks: int | None = None,
    switch: bool = False,
) -> Branch:
    """Follow the branch through a wave, round its folds, until one quantity reaches a value.

    Parameters
    ----------
    wave : Wave
        The verified wave to start from.
    vary : str
        For a solitary wave "froude", "amplitude", "bond" or "half_length". For a periodic wave
        "steepness", "kd" or "bond". For both "shear", and in SI units a keyword such as "height".
        Or a field of one of the wave's own forces.
    to : float
        The last value of that quantity, in the units that `solve` takes it in.
    half_length, points, grid
        As for `solve`. By default the box and the grid adapt along the branch.
    stepping : {"auto", "arclength", "natural"}
        Step along the curve, or in `vary` itself. "auto" steps along the curve near folds.
    step : float, optional
        The most that `vary` may change in one step.
    max_steps : int, optional
        Give up after this many steps. By default 1000.
    tol : float, optional
        The bound on the residual. By default that of `wave`.
    petsc_options : dict, optional
        PETSc's options for this call alone.
    name : str
        The name of the branch. Its waves are called name.0000, name.0001 and so on.
    stability : bool
        Give each wave its spectrum, and locate the changes of stability.
    floquet, across, width
        As for `petscwave.stability`.
    forks : int, optional
        Also locate the points where another branch crosses, of up to this many wavelengths. For a
        solitary wave, 1 finds them all.
    switch : bool
        `wave` is such a fork: leave it along the other branch.

    Returns
    -------
    Branch
        A sequence of verified waves, with those at its events among them.

    Raises
    ------
    InputError
        For bad input.
    BranchError
        If the branch ends early. It carries the verified waves as `branch`.

    Examples
    --------
    The fastest solitary wave is not the highest:

    >>> branch = petscwave.follow(petscwave.solve(amplitude=0.79), vary="amplitude", to=0.8)
    >>> for wave in branch.events:
    ...     print(f"{wave.event} at Fr = {wave.froude:.6f}")
    fold at Fr = 1.294211
    """
    if not isinstance(wave, Wave) or wave.status != "converged":
        raise InputError("follow needs a converged Wave to start from, as solve or load gives.")
    request, route = make_branch_request(
        {"guess": wave, "half_length": half_length, "points": points, "name": name, "grid": grid}
        | {"tol": tol or record_of(wave).tol, "petsc_options": petsc_options}
        | {"stability": stability or None, "floquet": floquet, "across": across, "width": width}
        | {"vary": vary, "to": to, "stepping": stepping, "step": step, "max_steps": max_steps}
        | {"forks": forks, "switch": switch or None}
    )
    with shown_in_notebook("follow"), running(request) as run:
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


@spelled_out(ExploreKeywords, DEFAULTS | EXPLORE_DEFAULTS)
def explore(
    starts: Any = None,
    *,
    output: PathLike | None = None,
    force: bool = False,
    **keywords: Unpack[ExploreKeywords],
) -> Atlas:
    """Find every branch that can be reached from some waves, through folds and forks.

    This works on one core. For many, use the command `petscwave explore` under mpiexec.

    Parameters
    ----------
    starts : Wave, Branch, list of these, or path, optional
        The waves to start from. Without them, name one wave by the keywords of `solve`.
    vary : str
        The quantity that changes along the branches, as for `follow`.
    between : pair of float
        The range of that quantity in which branches are followed, in the units of `solve`.
    forks : int
        Look for branches of periodic waves of up to this many wavelengths. By default 1.
    generations : int
        How many forks may lie between a start and a branch.
    max_branches : int
        Stop at this many branches.
    step, max_steps
        As for `follow`, on each side of each branch.
    output : path, optional
        Keep the result in this HDF5 file. After an interruption the same call then resumes.
    force : bool
        Overwrite `output`.
    name : str
        The branches are called name.1, name.2 and so on, and their waves name.1.0000 and so on.
    stability, floquet, near, count, across, width
        As for `solve`: give each wave its spectrum, and locate the changes of stability.
    half_length, points, grid, tol, petsc_options
        As for `solve`. The box of a generalised start is always held.
    froude, amplitude, bond, shear, forces, humps, guess, steepness, kd, wilton
        As for `solve`: the start, if there are no `starts`. For starts in a file, `forces` lists
        the classes of their forces, as for `load`.
    depth, speed, height, wavelength, period, current, current_kind
        The same in SI units.
    surface_tension, density, gravity
        Its water, in SI units.

    Returns
    -------
    Atlas
        A sequence of `Branch`. One that was lost is kept as far as it got, with a warning.

    Raises
    ------
    InputError
        For bad input.
    PetscwaveError
        If not even one start is found.

    Examples
    --------
    Waves with two unequal crests fork off the Stokes waves:

    >>> atlas = petscwave.explore(steepness=0.128, vary="steepness", between=(0.128, 0.13), forks=2)
    >>> for branch in atlas:
    ...     first = branch[0].summary()["periodic"]
    ...     print(f"{first['multiple']} wavelengths from steepness {first['steepness']:.4f}")
    1 wavelengths from steepness 0.1280
    2 wavelengths from steepness 0.1289
    """
    from .campaign.explore.in_python import explored  # solve needs no HDF5

    require_declared(keywords, ExploreKeywords, "explore")
    with shown_in_notebook("explore"):
        return explored(starts, keywords, output, force)


def stability(
    wave: Wave,
    *,
    floquet: float | str | None = None,
    near: complex | str | None = None,
    count: int | None = None,
    across: float | str | None = None,
    width: float | None = None,
    petsc_options: Mapping[str, Any] | None = None,
) -> Spectrum:
    """Say whether a wave can last: find the small disturbances that grow on it, as exp(λt).

    Parameters
    ----------
    wave : Wave
        A verified wave.
    floquet : float or "scan", optional
        The Floquet exponent μ: over one period of the wave, a disturbance is multiplied by
        exp(2πiμ). "scan" searches all μ, and is the default for periodic and generalised waves.
    near : complex, optional
        Find only the eigenvalues nearest this point, in place of the search for growth.
    count : int, optional
        How many of those. By default 1.
    across : float or "scan", optional
        The disturbance's wavenumber ℓ along the crest, in the wave's dimensionless units. "scan"
        searches all ℓ, as in open water. By default 0: the stability in the wave's plane.
    width : float, optional
        Search the ℓ = nπ/width, n = 0, 1, …, that fit between the walls of a channel. In metres
        for a wave in SI units, and else in the wave's unit of length.
    petsc_options : dict, optional
        PETSc's and SLEPc's options for this call alone, such as {"eps_monitor": None}.

    Returns
    -------
    Spectrum
        Its `verdict` is "stable", "unstable" or "undecided". Its rates are in the wave's
        dimensionless units; `spectrum.wave.summary()["si"]` has them in 1/s.

    Raises
    ------
    InputError
        For bad input, or if SLEPc is not installed.

    Examples
    --------
    >>> spectrum = petscwave.stability(petscwave.solve(steepness=0.1), floquet=0.5)
    >>> print(f"{spectrum.verdict}, with the growth rate {spectrum.growth_rate:.4f}")
    unstable, with the growth rate 0.0233

    This trough is stable in its plane, but not once its crest may bend:

    >>> trough = petscwave.solve(froude=0.75, bond=0.4)
    >>> print(f"{petscwave.stability(trough, across=0.4).growth_rate:.4f}")
    0.1002
    """
    question = question_in(
        {"floquet": floquet, "near": near, "count": count, "across": across, "width": width}
    )
    with shown_in_notebook("stability"), runtime.options_in_force(checked_options(petsc_options)):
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
    """Let one wave, several, or a measured surface move by the full Euler equations.

    Lengths and times, in and out, are in metres and seconds if the waves were named in SI units,
    and else in the waves' own units.

    Parameters
    ----------
    waves : Wave, list of Wave, Evolution, columns or path
        The start: waves, a run to go on from, a table of x and η, or a file with any of these.
    output : path, optional
        Keep the frames in this HDF5 file and not in memory. After an interruption the same call
        then goes on from the last saved frame.
    force : bool
        Overwrite `output`.
    until : float
        The last time.
    at : float or sequence
        Where each wave starts. By default at 0.
    heading : str or sequence
        "right" (the default) or "left", for each wave.
    perturb : float
        Add the wave's fastest growing mode, this high.
    gauges : sequence of float
        Record η at these places at every step.
    frames : int
        Keep the surface at this many even steps in time.
    periods : int
        How many periods of a periodic or generalised wave the box holds.
    reverse : bool
        Turn the velocities of a stored run round, so that it retraces its past.
    name : str
        The run's name in files and pictures.
    bond, depth, surface_tension, density, gravity : float
        The water under a measured surface, as for `solve`.
    ends : {"auto", "open", "periodic", "walls"}
        Whether still water lies beyond a measured surface, or the surface repeats. "walls" stand
        at the ends of its table or, for solitary waves, at ±`half_length`.
    smoothing : {"auto", "none"}
        Remove the noise of a measured surface, or take its rows as exact.
    moving : bool
        Start a measured surface with its column `potential` (or `phi`, `phis`), not at rest.
    tol : float
        The error allowed, as a share of the waves' height.
    half_length : float
        Hold a periodic box of twice this length, or put the walls so far from x = 0.
    points : int
        Start on this many nodes, and hold their spacing.
    petsc_options : dict
        PETSc's options for this call alone, such as {"ts_monitor": None}.

    Returns
    -------
    Evolution

    Raises
    ------
    InputError
        For bad input.
    EvolutionError
        If the run stops early, as when a wave breaks. It carries all that was good as `evolution`.

    Examples
    --------
    >>> run = petscwave.evolve(petscwave.solve(froude=1.1), until=2, frames=2, gauges=[2.2])
    >>> times, eta = run.gauge_records()
    >>> print(f"the crest, {eta[-1, 0]:.3f} high, is at the gauge at t = {times[-1]:g}")
    the crest, 0.213 high, is at the gauge at t = 2
    """
    from .jobs.evolution import EvolutionJob, as_sources, explain_stop  # solve needs no HDF5

    require_declared(keywords, EvolveKeywords, "evolve")
    job = EvolutionJob(as_sources(waves), keywords)
    with shown_in_notebook("evolve"):
        run = job.run() if output is None else job.run_into(output, force)
    if run.status != "completed":
        raise EvolutionError(explain_stop(run), run)
    return run
