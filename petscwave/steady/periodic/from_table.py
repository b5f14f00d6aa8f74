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
from ...request.records import Request
from ...request.waves.train_limits import require_possible_train
from ...request.waves.trains import linear_wavelength
from ..approach import along
from ..search import TRIAL_WORK, Attempts, WaveSearch, badness
from .gravity import MOST_UNIFORM_POINTS
from .search import TrainGoal, easier_request, has_branched_off
from .wave import NEIGHBOURING, train_goal

# A wave that differs from the table by more than this share of its height is refused. It is large
# enough to let a cosine stand for a Stokes wave.
UNLIKE = 0.2
# One that differs by more than this share gets a note. The comparison itself errs by less.
VISIBLE = 0.01
# A wave of a given period is at most this many times as long, or as short, as the linear one.
LIKE_LENGTH = 1.3
# Two shapes are compared at this many points.
COMPARED_POINTS = 2048
# A wave is refused if its crests are this many times as unequal as those of the table.
MORE_UNEQUAL = 3
# The harmonics that make the crests unequal must have this correlation between wave and table.
# Noisy tables of waves with unequal crests reach 0.96, and modulated Stokes waves only 0.86.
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


def wave_of_table(search: WaveSearch) -> CheckedState:
    """The wave of the first reading of the table that leads to one, or else the best failure."""
    request, found, failures = search.goal.request, None, []
    for named, table in _readings(request):
        if found and named.domain.multiple == found.state.domain.multiple:
            continue
        search.renew_work()
        wave = replace(search, goal=TableTrain(named, table)).solved()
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
        if request.fluid.has_ripples or table.crests <= reading.domain.multiple:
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
    if (
        not request.fluid.is_gravity_capillary
        and height > OTHER_SCALE * request.periodic_train.height
    ):
        return False  # only a long search would find the highest wave in this fluid
    one_crest = replace(request.domain, multiple=1)  # type: ignore[type-var]
    try:
        require_possible_train(replace(easier_request(request, height=height), domain=one_crest))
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


class TableTrain(TrainGoal):
    """The wave that looks like one reading of a table."""

    def __init__(self, request: Request, table: TablePeriod) -> None:
        super().__init__(request)
        self._table = table
        may_be_mapped = self.fluid == PURE_GRAVITY and not has_branched_off(request)
        if may_be_mapped and request.grid != "uniform":
            self.most_uniform = MOST_UNIFORM_POINTS

    def from_table(self, search: WaveSearch) -> Attempts:
        """Find the wave of the table's own height, and follow its branch to the height asked."""
        request, shape = self.request, _start_of(self.request, self._table)
        own_height = State(shape, 1.0, self.fluid).parameter("height")
        if abs(own_height / self.height - 1) > NEIGHBOURING:
            if _is_possible(request, own_height):
                helper = search.on_the_way(train_goal(easier_request(request, height=own_height)))
                wave = helper.first(self._like_the_table(helper, shape))
                if wave.converged:
                    yield from along(search, wave, "height")
                    return
                search.renew_work()
            # No wave is as high as the table, so only its shape counts.
            wavelength = self.wavelength * self.domain.multiple
            shape = self._table.mapped(self.domain, wavelength, self.height)
        search = replace(search, goal=train_goal(replace(request, guess=None)))
        yield search.first(self._like_the_table(search, shape))

    def _like_the_table(self, search: WaveSearch, shape: Surface) -> Attempts:
        """From the table itself, and then by the other strategies, which reach steeper waves."""
        own = search.goal.request
        if own.grid != "mapped":
            waves = search.from_start(_with_speed(shape, own))
            with search.nonlinear.stage(TRIAL_WORK * min(own.domain.multiple, MOST_COUNTED) ** 2):
                wave = search.first(self._judged(wave, shape) for wave in waves)
            yield wave
            search.renew_work()
        if not has_branched_off(own) or own.grid == "mapped":
            yield self._judged(search.solved(), shape)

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
