"""The periodic wave that a user's table shows.

With tension, many waves share a height and a length, and differ only in their ripples. So a wave
is accepted only if it looks like the table, and carries a note if it differs visibly.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...analysis.checks.residuals import residual_spectrum
from ...analysis.checks.verify import CheckedState
from ...analysis.measured.guess import train_from
from ...model.fluid import PURE_GRAVITY
from ...model.state import State
from ...model.surfaces.surface import Surface
from ...numerics.fft import Array
from ...request.records import Request
from ...request.waves.trains import linear_wavelength
from ..search import WaveSearch
from .gravity import MOST_UNIFORM_POINTS
from .search import along, on_the_way, search_for
from .wave import NEIGHBOURING, WORK_ON_A_GUESS, PeriodicWave

# In shares of the height: a wave that differs from the table by more than UNLIKE is refused, and
# one that differs by more than VISIBLE gets a note. These are choices: the first lets a cosine
# stand for a Stokes wave, and the second is clear of the errors of the comparison.
UNLIKE, VISIBLE = 0.2, 0.01
# A wave of a given period is at most this many times as long, or as short, as the linear one.
LIKE_LENGTH = 1.3
COMPARED_POINTS = 2048


def _shape_of(request: Request) -> Surface:
    """The table at the size of the wave."""
    train, wavelength = request.periodic_train, linear_wavelength(request) * request.domain.multiple
    assert request.guess is not None
    shape = train_from(request.guess, request.domain, wavelength, train.height)
    stretch = train.height / np.ptp(shape.eta)
    if train.measure == "period" and 1 / LIKE_LENGTH < stretch < LIKE_LENGTH:
        return train_from(request.guess, request.domain, wavelength * stretch, train.height)
    return shape


def _outline(surface: Surface) -> Array:
    """η over the height, at even steps along the curve, which is defined under an overhang too."""
    fine = surface.resampled(max(surface.points, COMPARED_POINTS))
    z = fine.x + 1j * fine.listed_eta
    z = np.append(z, z[0] + fine.length_in_x)
    arc = np.append(0, np.cumsum(np.abs(np.diff(z))))
    eta = np.interp(np.linspace(0, arc[-1], COMPARED_POINTS, endpoint=False), arc, z.imag)
    return (eta - eta.mean()) / np.ptp(eta)


def difference(wave: Surface, table: Surface) -> float:
    """The largest difference of two periodic shapes at their best shift, over their height."""
    ours, theirs = _outline(wave), _outline(table)
    overlap = np.fft.irfft(np.fft.rfft(ours) * np.fft.rfft(theirs).conj())
    return float(np.abs(ours - np.roll(theirs, overlap.argmax())).max())


def note_on_table(request: Request, wave: CheckedState) -> str | None:
    """Says so if a periodic wave differs visibly from the table that it was solved from."""
    if not (shows_a_train(request) and wave.converged):
        return None
    gap = difference(wave.state.surface, _shape_of(request))
    return f"its shape differs from the guess by {gap:.0%} of its height" if gap > VISIBLE else None


def shows_a_train(request: Request) -> bool:
    """Whether the request is for a periodic wave, with a table as its guess."""
    return bool(request.train and request.guess and not request.guess.state)


def _with_speed(shape: Surface, request: Request) -> State:
    """With the speed at which it comes nearest to solving the equations."""
    from scipy.optimize import minimize_scalar

    linear = request.fluid.phase_speed(2 * np.pi / linear_wavelength(request), request.domain.depth)
    weight = residual_spectrum(State(shape, linear, request.fluid))[1]  # damps the short waves

    def misfit(froude: float) -> float:
        residual = residual_spectrum(State(shape, froude, request.fluid))[0]
        return float(np.linalg.norm(residual[1:] / weight[1:]))

    found = minimize_scalar(misfit, bounds=(linear / 2, 2 * linear), method="bounded")
    return State(shape, float(found.x), request.fluid)


class PeriodicFromTable(PeriodicWave):
    """Finds the wave of the table's own height, and follows its branch to the height asked for."""

    def _attempts(self, search: WaveSearch) -> Iterator[CheckedState]:
        request, height = self._request, self._request.periodic_train.height
        start = _with_speed(_shape_of(request), request)
        own_height = start.parameter("height")
        is_near = abs(own_height / height - 1) <= NEIGHBOURING
        if is_near:
            own, helper = replace(request, guess=None), search
        else:
            own = on_the_way(request, height=own_height)
            helper = search_for(own, search.refiner.free())
        wave = helper.first(self._like_the_table(helper, own, start))
        if is_near or not wave.converged:
            yield wave
        else:
            yield from along(search, wave, "height", height, self._most_uniform())

    def _most_uniform(self) -> int | None:
        """The size at which a path leaves the uniform grid; None if it cannot."""
        request = self._request
        may_be_mapped = request.fluid == PURE_GRAVITY and not self._has_branched_off
        return MOST_UNIFORM_POINTS if may_be_mapped and request.grid != "uniform" else None

    def _like_the_table(
        self, search: WaveSearch, own: Request, start: State
    ) -> Iterator[CheckedState]:
        """From the table itself, and then from the usual starts, which reach steeper waves."""
        if own.grid != "mapped":
            with search.nonlinear.stage(WORK_ON_A_GUESS * own.domain.multiple**2):
                wave = search.first(_judged(wave, start) for wave in search.from_start(start))
            yield wave
            self._allow_work(search.refiner)
        if not self._has_branched_off or own.grid == "mapped":
            yield _judged(search.first(PeriodicWave(own).in_free_box(search)), start)


def _judged(wave: CheckedState, table: State) -> CheckedState:
    if not wave.converged or (gap := difference(wave.state.surface, table.surface)) <= UNLIKE:
        return wave
    reason = f"the only wave found differs from the guess by {gap:.0%} of its height"
    return replace(wave.rejected(reason), nearest=wave)
