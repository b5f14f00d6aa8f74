"""What a request may ask of each kind of wave. `kind_of` is the one place that chooses."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from ...base.errors import InputError
from ...model.domains import DEEP_WATER, UNIT_DEPTH, Domain, PeriodicTrain
from ...model.parameters import BY_NAME, IN_EITHER_UNITS
from ...model.state import State
from ...model.units import VARIED_IN_SI
from ..limits import RANGES
from ..records import Guess, Request
from . import pulse_limits, pulses, train_limits, trains
from .pulses import range_of
from .trains import linear_wavelength

VARIED = ("froude", "half_length", "amplitude", *BY_NAME)
# What a periodic wave may vary: the measure or parameter that each name stands for.
VARIED_OF_TRAIN = {"steepness": "height", "kd": "depth"} | {name: name for name in BY_NAME}
VARIED_OF_TRAIN_IN_SI = {name: name for name in ("height", "wavelength", "period", "depth")} | {
    parameter.si_name: name for name, parameter in BY_NAME.items()
}
NAMES = tuple(dict.fromkeys((*VARIED, *VARIED_IN_SI, *VARIED_OF_TRAIN, *VARIED_OF_TRAIN_IN_SI)))
# A branch in depth cannot reach infinity, and beyond this kd nothing changes.
GREATEST_KD = 100.0
# The work on forks grows as the square of their number of wavelengths.
MOST_FORKS = 16

Keywords = Mapping[str, Any]


class Varied(NamedTuple):
    """What a branch varies: its `name` in the state, and the user's unit of it as `scale`.

    `bounds` are in the user's units. Reports use those too if there is a `label`.
    """

    name: str
    scale: float
    bounds: tuple[float, float]
    label: str | None


class Pulse:
    """A solitary wave over a bed."""

    most_forks = 1  # it has no multiples of a wavelength

    def named_by(self, state: State, guess: Guess, asked: Request, given: Keywords) -> Request:
        """The request that a stored wave answers, but for what the keywords change."""
        return pulses.request_for(state, guess.units, asked, given)

    def starting_from(self, request: Request, guess: Guess, given: Keywords) -> Request:
        """The request with a guess, which is a table or a stored wave of its own sort."""
        _require_same_sort(request, guess.profile.state)
        return replace(request, guess=guess.profile)

    def require_possible(self, request: Request) -> None:
        pulse_limits.require_possible_pulse(request)

    def varied(self, request: Request, name: str) -> Varied:
        scale = 1.0
        if name not in (*VARIED, *VARIED_IN_SI):
            raise InputError(
                f"a solitary wave cannot vary its {name}: vary one of {', '.join(VARIED)}."
            )
        label = name if name in IN_EITHER_UNITS else None
        if label and request.units:
            scale = request.units.scale(name)
        if name in VARIED_IN_SI:
            if request.units is None:
                raise InputError(
                    f"vary = {name!r} is in SI units, but the wave is not: "
                    f"vary {VARIED_IN_SI[name]}, or name the wave by its depth."
                )
            scale, name = request.units.scale(name), VARIED_IN_SI[name]
        low, high = range_of(name, request.domain, not request.fluid.is_gravity_capillary)
        return Varied(name, scale, (low * scale, high * scale), label)


class DeepPulse(Pulse):
    """A solitary wave in deep water, where the tension sets the unit of length."""

    def starting_from(self, request: Request, guess: Guess, given: Keywords) -> Request:
        if guess.profile.state is None:
            raise _other_sort(request)
        return super().starting_from(request, guess, given)

    def require_possible(self, request: Request) -> None:
        pulse_limits.require_possible_deep_pulse(request)

    def varied(self, request: Request, name: str) -> Varied:
        if name in ("bond", "surface_tension", "half_length"):
            raise InputError(
                f"in deep water {name} does not change the wave: vary speed or height."
            )
        if name in BY_NAME and BY_NAME[name].has_direction:
            raise InputError(
                f"a solitary wave on {BY_NAME[name].noun} needs a bed: give a finite depth."
            )
        return super().varied(request, name)


class Periodic:
    """A periodic wave. It answers the same questions as `Pulse`."""

    most_forks = MOST_FORKS

    def named_by(self, state: State, guess: Guess, asked: Request, given: Keywords) -> Request:
        others = (*BY_NAME, *trains.SI_KEYWORDS, *trains.SOLITARY_KEYWORDS)
        if any(given.get(name, False) is not False for name in others):
            raise InputError(
                "this guess is periodic: give it alone, or name a periodic wave in full."
            )
        return trains.request_for(state, guess.units, guess.held)

    def starting_from(self, request: Request, guess: Guess, given: Keywords) -> Request:
        _require_same_sort(request, guess.profile.state)
        if guess.profile.state is None and request.periodic_train.wilton:
            raise InputError("a table as the guess and wilton each pick the wave: give only one.")
        is_in_si = bool(given.keys() & {"wavelength", "period"})
        request = trains.like_guess(request, guess.profile, is_in_si)
        scale = trains.guess_scale(request, guess.units) if guess.profile.state else 1.0
        train = replace(request.periodic_train, guess_scale=scale)
        return replace(request, guess=guess.profile, train=train)

    def require_possible(self, request: Request) -> None:
        train_limits.require_possible_train(request)

    def varied(self, request: Request, label: str) -> Varied:
        units, domain = request.units, request.domain
        known = VARIED_OF_TRAIN | (VARIED_OF_TRAIN_IN_SI if units else {})
        if label not in known:
            why = "is not in SI units" if label in VARIED_OF_TRAIN_IN_SI else "is periodic"
            raise InputError(
                f"this wave {why}, so it cannot vary {label}: vary one of {', '.join(known)}."
            )
        name, wavelength = known[label], linear_wavelength(request)
        k = 2 * math.pi / wavelength
        if name == "depth" and domain.deep:
            raise InputError(
                f"a branch in {label} cannot start from infinity: start from kd = 20 or so."
            )
        if name == "bond" and not request.fluid.gravity:
            raise InputError(
                "without gravity the tension does not change the wave: vary steepness."
            )
        if name in ("wavelength", "period") and request.fluid.own_forces:
            raise InputError(
                f"a force is written in units of 1/k, so it would change with the {name}: vary "
                "the height or the depth."
            )
        # A parameter's dimensionless value, over that in the units of the solve.
        speeds = request.fluid.speed_factor(k)
        factors = {key: parameter.rescaled(1.0, k, speeds) for key, parameter in BY_NAME.items()}
        if units and label in VARIED_OF_TRAIN_IN_SI:
            scale = units.scale(label)
        elif request.periodic_train.measure == "period":
            raise InputError(
                f"this wave is named by its period, and {label} counts by its wavelength: "
                f"vary {BY_NAME[name].si_name if name in BY_NAME else name}."
            )
        else:
            scale = {"steepness": 1 / wavelength, "kd": k, **factors}[label]
        low, high = range_of(label, domain, not request.fluid.is_gravity_capillary)
        if name == "depth":
            low, high = RANGES["kd"][0] * scale / k, GREATEST_KD * scale / k
        elif label in BY_NAME:
            low, high = (bound * (scale / factors[name]) for bound in (low, high))
        elif label == "height":
            low = RANGES["steepness"][0] * scale * 2 * math.pi
        return Varied(name, scale, (low, high), label)


def kind_of(domain: Domain) -> Pulse | Periodic:
    return _KINDS[domain.sort]


_KINDS: dict[str, Pulse | Periodic] = {
    UNIT_DEPTH.sort: Pulse(),
    DEEP_WATER.sort: DeepPulse(),
    PeriodicTrain.sort: Periodic(),
}


def _require_same_sort(request: Request, stored: State | None) -> None:
    own = request.domain.sort, request.fluid.gravity
    if stored and (stored.domain.sort, stored.fluid.gravity) != own:
        raise _other_sort(request)


def _other_sort(request: Request) -> InputError:
    sort = request.domain.sort
    return InputError(f"this guess is of another sort: give a stored {sort} wave, or none.")
