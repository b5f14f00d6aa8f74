"""The periodic wave that a user's table shows.

With tension, many waves share a height and a length, and differ only in their ripples. So a wave
is accepted only if it looks like the table, and carries a note if it differs visibly.

No two measured crests are equal. So a table is first taken as it is, and if no wave is like that,
its nearly equal periods are averaged.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...analysis.checks.residuals import residual_spectrum
from ...analysis.checks.verify import CheckedState
from ...analysis.measured.guess import OTHER_SCALE
from ...analysis.measured.period import TablePeriod
from ...analysis.symmetry import in_between, inequality, is_symmetric
from ...base.errors import InputError
from ...model.fluid import PURE_GRAVITY
from ...model.state import State
from ...model.surfaces.surface import Surface
from ...numerics.fft import Array
from ...refinement.refine import RefiningSolver
from ...request.records import Request
from ...request.waves.train_limits import require_possible_train
from ...request.waves.trains import linear_wavelength
from ..search import WaveSearch, badness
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
# The nearly equal crests of a table do not show a wave whose own differ this many times as much.
MORE_UNEQUAL = 3
# Nor do they unless the harmonics that make the two unequal have this correlation. Noisy tables of
# such waves reach 0.96, and modulated Stokes waves 0.86.
LIKE_PATTERN = 0.9
# Two speeds are the same if they differ by less than this many tolerances.
SAME_SPEED = 100
# Unequal crests have no effect on the speed if it changes by less than this times inequality².
NO_EFFECT = 1e-5
# The work allowed on a table grows as the square of its wavelengths, up to this many of them.
MOST_COUNTED = 3


def shows_a_train(request: Request) -> bool:
    """Whether the request is for a periodic wave, with a table as its guess."""
    return bool(request.train and request.guess and not request.guess.state)


def wave_of_table(request: Request, refiner: RefiningSolver) -> CheckedState:
    """The wave of the first reading of the table that leads to one, or else the best failure."""
    found, failures = None, []
    for named, table in _readings(request):
        if found and named.domain.multiple == found.state.domain.multiple:
            continue
        plan = _FromTable(named, table)
        search = plan.search(refiner)
        wave = search.first(plan.in_free_box(search))
        if not wave.converged:
            failures.append(wave)
        elif not found or _only_gaps_differ(found.state, wave.state, request.tol):
            found = wave
    return found or min(reversed(failures), key=badness)


def _only_gaps_differ(unequal: State, equal: State, tol: float) -> bool:
    """Whether a wave of unequal crests is just the one of equal crests, with other gaps.

    Crests that are too far apart to feel each other solve the equations at any gaps, and at the
    same speed. Where crests truly differ, the speed changes as the square of their inequality.
    """
    parts = round(unequal.domain.multiple / equal.domain.multiple)
    allowed = SAME_SPEED * tol + NO_EFFECT * inequality(unequal.surface.spectrum, parts) ** 2
    return abs(unequal.froude - equal.froude) < allowed


def _readings(request: Request) -> Iterator[tuple[Request, TablePeriod]]:
    """The table as it is, then the means of its nearly equal periods, and last its even part."""
    assert request.guess is not None
    whole, multiple = TablePeriod.of(request.guess), request.domain.multiple
    *fewer, most = whole.nearly_equal_parts()

    def named(table: TablePeriod, parts: int) -> tuple[Request, TablePeriod]:
        # A steepness is that of one crest, but a length in SI units is that of the whole wave.
        left = multiple if request.units or multiple % parts else multiple // parts
        domain = replace(request.domain, multiple=left)  # type: ignore[type-var]
        train = replace(request.periodic_train, even=is_symmetric(table.shape))
        return replace(request, domain=domain, train=train), table

    for parts in fewer:
        reading, table = named(whole.averaged(parts), parts)
        if request.bond or table.crests <= reading.domain.multiple:  # only tension makes ripples
            yield reading, table
    yield named(mean := whole.averaged(most), most)
    if not is_symmetric(mean.shape):
        yield named(mean.made_even(), most)


def note_on_table(request: Request, wave: CheckedState) -> str | None:
    """Says how a periodic wave differs from the table that it was solved from, if it does."""
    if not (shows_a_train(request) and wave.converged):
        return None
    assert request.guess is not None
    surface, whole = wave.state.surface, TablePeriod.of(request.guess)
    named = replace(request, domain=wave.state.domain)
    gaps = {
        parts: difference(surface, _start_of(named, whole.averaged(parts)))
        for parts in whole.nearly_equal_parts()
    }
    parts = min(gaps, key=gaps.__getitem__)
    steepness = whole.averaged(parts).steepness
    ratio = steepness * surface.length_in_x / request.periodic_train.height if steepness else 1.0
    notes = {
        f"the guess is taken for {parts} periods of it, which differ by "
        f"{100 * inequality(whole.shape.spectrum, parts):.2g}%": parts > 1,
        f"the guess is {ratio:.3g} times as steep: check that its columns are lengths in one "
        "unit, and not a record against time": not 1 / OTHER_SCALE < ratio < OTHER_SCALE,
        f"its shape differs from the guess by {gaps[parts]:.0%} of its height": (
            gaps[parts] > VISIBLE
        ),
    }
    return "; ".join(note for note, applies in notes.items() if applies) or None


def _start_of(request: Request, table: TablePeriod) -> Surface:
    """The table at the length of the wave. It keeps its own steepness if a wave can have that."""
    train, domain = request.periodic_train, request.domain
    wavelength = linear_wavelength(request) * domain.multiple
    if table.steepness is None or not _is_possible(request, table.steepness * wavelength):
        return table.mapped(domain, wavelength, train.height)
    shape = table.mapped(domain, wavelength)
    stretch = train.height / np.ptp(shape.eta)
    if train.measure == "period" and 1 / LIKE_LENGTH < stretch < LIKE_LENGTH:
        return table.mapped(domain, wavelength * stretch)
    return shape


def _is_possible(request: Request, height: float) -> bool:
    """Whether a table of this height may show a wave, and not just be in the wrong units."""
    if request.fluid.shear and height > OTHER_SCALE * request.periodic_train.height:
        return False  # only a long search would find the highest sheared wave
    one_crest = replace(request.domain, multiple=1)  # type: ignore[type-var]
    try:
        require_possible_train(replace(on_the_way(request, height=height), domain=one_crest))
    except InputError:
        return False
    return True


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


def _differ_alike(wave: Surface, table: Surface, parts: int) -> bool:
    """Whether that many nearly equal parts of a table differ as those of the wave do."""
    modes = min(len(wave.spectrum), len(table.spectrum))
    ours, theirs = (in_between(surface.spectrum[:modes], parts) for surface in (wave, table))
    own_size, their_size = np.linalg.norm(ours), np.linalg.norm(theirs)
    is_alike = ours @ theirs > LIKE_PATTERN * own_size * their_size
    return bool(is_alike and own_size < MORE_UNEQUAL * their_size)


@np.errstate(all="ignore")  # a wild table has no real speed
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


class _FromTable(PeriodicWave):
    """Finds the wave of the table's own height, and follows its branch to the height asked for."""

    def __init__(self, request: Request, table: TablePeriod) -> None:
        super().__init__(request)
        self._table = table

    def _attempts(self, search: WaveSearch) -> Iterator[CheckedState]:
        request, height = self._request, self._request.periodic_train.height
        shape = _start_of(request, self._table)
        own_height = State(shape, 1.0, request.fluid).parameter("height")
        if abs(own_height / height - 1) > NEIGHBOURING:
            if _is_possible(request, own_height):
                own = on_the_way(request, height=own_height)
                helper = search_for(own, search.refiner.free())
                wave = helper.first(self._like_the_table(helper, own, shape))
                if wave.converged:
                    yield from along(search, wave, "height", height, self._most_uniform())
                    return
                self._allow_work(search.refiner)
            # No wave is as high as the table, so only its shape counts.
            wavelength = linear_wavelength(request) * request.domain.multiple
            shape = self._table.mapped(request.domain, wavelength, height)
        yield search.first(self._like_the_table(search, replace(request, guess=None), shape))

    def _most_uniform(self) -> int | None:
        """The size at which a path leaves the uniform grid; None if it cannot."""
        request = self._request
        may_be_mapped = request.fluid == PURE_GRAVITY and not self._has_branched_off
        return MOST_UNIFORM_POINTS if may_be_mapped and request.grid != "uniform" else None

    def _like_the_table(
        self, search: WaveSearch, own: Request, shape: Surface
    ) -> Iterator[CheckedState]:
        """From the table itself, and then from the usual starts, which reach steeper waves."""
        if own.grid != "mapped":
            waves = search.from_start(_with_speed(shape, own))
            work = WORK_ON_A_GUESS * min(own.domain.multiple, MOST_COUNTED) ** 2
            with search.nonlinear.stage(work):
                wave = search.first(self._judged(wave, shape) for wave in waves)
            yield wave
            self._allow_work(search.refiner)
        if not self._has_branched_off or own.grid == "mapped":
            yield self._judged(search.first(PeriodicWave(own).in_free_box(search)), shape)

    def _judged(self, wave: CheckedState, shape: Surface) -> CheckedState:
        if not wave.converged:
            return wave
        surface, parts = wave.state.surface, self._table.nearly_equal_parts()[-1]
        if (gap := difference(surface, shape)) > UNLIKE:
            reason = f"the only wave found differs from the guess by {gap:.0%} of its height"
        elif parts > 1 and not _differ_alike(surface, shape, parts):
            reason = "the crests of the only wave found differ otherwise than those of the guess"
        else:
            return wave
        return replace(wave.rejected(reason), nearest=wave)
