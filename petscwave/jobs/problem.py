"""The problem of a steady wave, handed to the user's own solver."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Unpack

from ..analysis.checks.matching import matched
from ..analysis.checks.verify import verify
from ..base.errors import InputError
from ..engine import runtime
from ..engine.snes import Snes
from ..model.parameters import PARAMETERS
from ..model.state import State
from ..numerics.fft import Array
from ..problem.convergence import ConvergenceTest
from ..problem.formulation import Formulation
from ..problem.operators import SteadyProblem, layout_of
from ..problem.solver import NonlinearSolver
from ..problem.system import System
from ..request.keywords import STABILITY_KEYWORDS, SolveKeywords, require_declared
from ..request.records import Request
from ..results.wave import Wave, checks_of, record_of
from ..steady.periodic.search import holding
from ..steady.periodic.wave import as_worked
from ..steady.solitary.box_family import in_box
from ..steady.solitary.from_guess import is_even, on_its_crest
from .requests import make_request
from .wave import WaveJob

# These steer a search for a wave, or what is done with it afterwards.
OF_A_SEARCH = ("guess", "humps", "wilton", "grid", "smallest_tail", *STABILITY_KEYWORDS)
# Of each of these groups one keyword names the wave, so a given one takes the place of the wave's.
ALTERNATIVES = ({"froude", "amplitude", "speed", "height", "steepness"}, {"wavelength", "period"})
DIMENSIONLESS = {"froude", "amplitude", "steepness", "kd"}
DIMENSIONLESS |= {p.name for p in PARAMETERS if p.name != p.si_name}


class Problem(SteadyProblem):
    """The discrete equations of a wave, for a solver of your own.

    It has the residual, the matrix-free Jacobian and the preconditioner that `solve` itself works
    with, as SciPy operators and as a ready `PETSc.SNES`. The grid and the box stay as they are.

    Parameters
    ----------
    wave : Wave
        The start, on its grid.
    **keywords
        Those of `solve` that name another wave to aim for; what they leave out stays as in `wave`.
        Also `points`, `half_length`, `tol`, `name` and `petsc_options`.

    Raises
    ------
    InputError
        For bad input, or if the grid of `wave` cannot hold the wave that is named.

    Examples
    --------
    >>> problem = petscwave.Problem(petscwave.solve(froude=1.2), froude=1.19)
    >>> problem.snes.solve(None, problem.solution)
    >>> wave = problem.wave(problem.solution.array)
    >>> print(f"{wave.status}, {wave.crest:.6f} high")
    converged, 0.430774 high
    """

    def __init__(self, wave: Wave, **keywords: Unpack[SolveKeywords]) -> None:
        require_declared(keywords, SolveKeywords, "Problem")
        if not isinstance(wave, Wave):
            raise InputError("Problem needs a Wave to start from, as solve or load gives.")
        given = {key: value for key, value in keywords.items() if value is not None}
        if unusable := [key for key in OF_A_SEARCH if key in given]:
            raise InputError(
                f"a Problem is one solve from the given wave: leave out {unusable[0]}."
            )
        self._request = request = make_request(_naming(wave, given) | {"guess": wave})
        system = System(*_start_of(request))
        with runtime.options_in_force(request.petsc_options), runtime.blaming_options():
            self._nonlinear = nonlinear = NonlinearSolver(request.tol)
            layout = layout_of(system, nonlinear.local_method(system.formulation))
            if system.start.surface.level_at_edge:  # the wave is close to the highest
                layout = layout._replace(is_nearly_singular=True)
            objects = Snes(layout)
            objects.configure(nonlinear.options)
        # PETSc keeps a problem of its own, so that this one can be freed when it is dropped.
        SteadyProblem(system, objects, ConvergenceTest(system, request.tol, nonlinear.options))
        self._system = system
        self._snes, self._solution = objects.lend()

    def wave(self, u: Array) -> Wave:
        """The wave that these unknowns describe, with the status that its checks give it.

        Parameters
        ----------
        u : array of shape (n,)

        Returns
        -------
        Wave
            Its `status` is "converged" only if it passes every check of `solve`, and is the wave
            that was named. Else `summary()["reason"]` says why not.

        Examples
        --------
        >>> problem = petscwave.Problem(petscwave.solve(froude=1.2), froude=1.19)
        >>> problem.wave(problem.unknowns).status
        'not_converged'
        """
        request, nonlinear, u = self._request, self._nonlinear, self._as_unknowns(u)
        if not math.isfinite(u @ u):
            raise InputError("u is not finite, so it describes no surface: the solve has diverged.")
        checked = matched(verify(self._system.state(u), request.tol), request.asked, request.tol)
        nonlinear.iterations = self.snes.getIterationNumber() if self.snes else 0
        nonlinear.products = self._system.products
        return WaveJob(request, nonlinear, None).wave_of(checked)


def _naming(wave: Wave, given: Mapping[str, Any]) -> dict[str, Any]:
    """The given keywords, and the wave's own for all that they leave open, in the same units."""
    summary, record, state = wave.summary(), record_of(wave), checks_of(wave).state
    own: dict[str, Any] = {"tol": record.tol, "name": wave.name}
    if given.keys() <= {*own, "points", "half_length", "petsc_options"}:
        return own | dict(given)  # the guess supplies all else
    if state.fluid.own_forces:
        own["forces"] = list(wave.forces)
    si, train = None if given.keys() & DIMENSIONLESS else summary["si"], summary["periodic"]
    if si:
        names = ["gravity", "density", *(parameter.si_name for parameter in PARAMETERS)]
        own |= {name: si[name] for name in names} | {"depth": si["depth"] or "inf"}
    elif state.domain.deep and not train:
        raise InputError(
            "a solitary wave in deep water is named in SI units: give speed or height."
        )
    else:
        own |= {p.name: summary[p.name] for p in PARAMETERS}
    if train and si:
        own |= {name: si[name] for name in ("height", "current", record.held or "wavelength")}
        own["current_kind"] = state.domain.current_kind
    elif train:
        own |= {"steepness": train["steepness"], "kd": train["kd"] or "inf"}
        own |= {"current": state.domain.current, "current_kind": state.domain.current_kind}
        own |= {} if state.fluid.gravity else {"gravity": 0, "bond": None}
    elif state.surface.level_at_edge:  # several steep waves share a speed
        own |= {"height": si["height"]} if si else {"amplitude": summary["eta_centre"]}
    else:
        own |= {"speed": si["speed"]} if si else {"froude": summary["froude"]}
    replaced = set().union(*(names for names in ALTERNATIVES if names & given.keys()))
    return {key: value for key, value in own.items() if key not in replaced} | dict(given)


def _start_of(request: Request) -> tuple[State, Formulation]:
    """The guess in the water of the request, and what the solve holds."""
    assert request.guess and request.guess.state
    guess = request.guess.state
    if train := request.train:
        guess = as_worked(guess, train.guess_scale)
        formulation = holding(train, request.domain.multiple)
    else:
        if request.half_length:
            guess = in_box(verify(guess, request.tol), request.half_length)
        if request.amplitude is not None:
            guess = on_its_crest(guess, request.amplitude)
        formulation = Formulation.at_amplitude(request.amplitude, is_even(guess))
    grid = replace(guess.surface.grid, domain=request.domain)  # type: ignore[type-var]
    if not grid.can_hold(request.fluid):
        raise InputError(
            "this wave's grid crowds at the crest, and holds only waves under gravity alone: start "
            "from one that was solved with grid = 'uniform'."
        )
    surface = replace(guess.surface, grid=grid).resampled(request.points or grid.points)
    return State(surface, request.froude or guess.froude, request.fluid), formulation
