"""The wave that the user's guess leads to, whatever its shape."""

from dataclasses import replace

import numpy as np

from ...analysis.checks.matching import flank_error
from ...analysis.checks.verify import CheckedState, verify
from ...analysis.measured.guess import OTHER_SCALE, excess_width, pulse_from
from ...analysis.measured.profile import Profile
from ...analysis.shape import asymmetry_about, hump_positions, symmetry_axis
from ...model.state import State
from ...model.theory import shapes
from ...numerics import fft
from ...numerics.peaks import turning_point
from ...problem.formulation import Formulation
from ...refinement.regrid import on_uniform_grid
from ...request.records import Request
from ..approach import along
from ..search import Attempts, Goal, WaveSearch
from .box_family import in_box

# A surface whose asymmetry about α = 0 is below this share of its height counts as even.
EVEN = 1e-8
# α = 0 counts as a crest or a trough if it is this close to one in height, as a share of the wave.
NEAR_CREST = 1e-3


def is_even(state: State) -> bool:
    """Whether the wave is symmetric about α = 0."""
    return asymmetry_about(state.surface, 0.0) < EVEN


def on_its_crest(state: State, sign: float) -> State:
    """With α = 0 moved to a crest (sign > 0) or trough: a very near one, or the greatest."""
    surface = state.surface
    at_one = flank_error(surface) < NEAR_CREST * surface.largest_elevation
    if is_even(state):
        return state
    if not (at_one and sign * surface.centre_value > NEAR_CREST * surface.largest_elevation):
        surface = surface.centred_on(surface.highest_point(1 if sign > 0 else -1)[0])
    crest = turning_point(surface.spectrum, 0.0) * surface.spacing
    return state.with_surface(surface.centred_on(crest))


def centred_if_symmetric(wave: CheckedState, tol: float) -> CheckedState:
    """A lopsided guess may lead to a symmetric wave off the centre. This moves it to the centre."""
    surface = wave.state.surface
    centred = wave.state.with_surface(surface.centred_on(symmetry_axis(surface)))
    if is_even(centred) and (moved := verify(centred, tol)).converged:
        return replace(moved, smallest_tail=wave.smallest_tail)
    return wave


def _as_given(profile: Profile, request: Request) -> State:
    froude = request.froude or shapes.froude_for(request.amplitude or 0.0, request.fluid)
    return pulse_from(profile, froude, request.fluid, request.half_length)


def note_on_width(request: Request) -> str | None:
    """Says so if the table for a solitary wave is so wide that it was narrowed for the solve."""
    table = request.guess
    if request.train or table is None or table.state or table.against == "index":
        return None
    if (excess := excess_width(_as_given(table, request))) <= OTHER_SCALE:
        return None
    return (
        f"the guess is about {float(f'{excess:.1g}'):g} times too wide, and was narrowed: check "
        f"that its first column is a length in {'metres' if request.units else 'depths'}"
    )


class PulseGuess(Goal):
    """Whatever solitary wave the guess of the request leads to."""

    def __init__(self, request: Request) -> None:
        assert request.guess is not None
        self._stored, self.is_table = request.guess.state, request.guess.state is None
        self._guess = verify(self._as_state(request.guess, request), request.tol)
        even = is_even(self._guess.state)
        super().__init__(request, Formulation.at_amplitude(request.amplitude, even))

    def _as_state(self, profile: Profile, request: Request) -> State:
        guess = _as_given(profile, request)
        if self.is_table and (excess := excess_width(guess)) > OTHER_SCALE:
            guess = guess.with_parameters(half_length=guess.surface.half_length / excess)
        least = shapes.starting_points(guess.froude, guess.fluid, guess.surface.half_length)
        if guess.surface.grid.mapped:  # too steep a wave to be followed on the uniform grid
            guess, self._stored = on_uniform_grid(guess, 4 * least), None
        guess = guess.on_points(max(fft.fast_size(2 * guess.surface.bandwidth), least))
        return guess if request.amplitude is None else on_its_crest(guess, request.amplitude)

    def start(self, half_length: float | None = None) -> State:
        guess, request = self._guess, self.request
        froude, fluid = request.froude or guess.state.froude, request.fluid
        if half_length is None:
            half_length = guess.state.surface.half_length
            decays = request.domain.linear(froude, fluid).decay
            if decays and not guess.tail.measurable and not guess.converged:
                half_length = max(half_length, shapes.natural_half_length(froude, fluid))
        return State(in_box(guess, half_length).surface, froude, fluid)

    def in_held_box(self, search: WaveSearch, half_length: float) -> Attempts:
        return search.from_start(self.start(half_length), cautious=True)

    def from_guess(self, search: WaveSearch) -> Attempts:
        return search.from_start(self.start())

    def from_even_part(self, search: WaveSearch) -> Attempts:
        """A single hump is symmetric, so the even part of a lopsided guess is a better start."""
        start = self.start()
        if search.formulation.even or len(hump_positions(start.surface, 0.0)) != 1:
            return
        surface = start.surface
        centred = on_its_crest(start, surface.eta[np.abs(surface.eta).argmax()]).surface
        even = start.with_surface(centred.with_unknowns(centred.spectrum.real + 0j))
        formulation = Formulation.at_amplitude(self.request.amplitude)
        yield from search.from_start(even, formulation=formulation)

    def along_its_branch(self, search: WaveSearch) -> Attempts:
        """No attempt unless the guess is a stored even wave of the same fluid, without a tail."""
        state = self._stored
        if not state or state.fluid != self.fluid or state.linear.tail_wavenumber:
            return
        if is_even(state):
            easy = search.refiner.free().converge(state, Formulation(), search.nonlinear.methods[0])
            yield from along(search, easy, self.named_by) if easy.converged else ()


class DeepGuess(PulseGuess):
    """In deep water the guess is always a stored wave."""

    def _as_state(self, profile: Profile, request: Request) -> State:
        assert profile.state is not None
        return profile.state

    def start(self, half_length: float | None = None) -> State:
        guess = self._guess.state
        return State(guess.surface, self.request.froude or guess.froude, self.request.fluid)

    def from_stored_wave(self, search: WaveSearch) -> Attempts:
        """Newton's method could end on another packet, so the branch is followed if it can be."""
        followed = search.until_found(self.along_its_branch(search))
        yield from followed or self.from_guess(search)
