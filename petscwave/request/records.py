"""One typed record for each kind of job."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from ..analysis.checks.verify import DEFAULT_TOL
from ..analysis.measured.profile import Profile
from ..model.domains import UNIT_DEPTH, Domain
from ..model.fluid import Fluid
from ..model.forces.vetting import behaviour_of
from ..model.parameters import BY_NAME
from ..model.units import Units

DEFAULT_MAX_STEPS = 1000
Hump = tuple[float, float]


@dataclass(frozen=True)
class Train:
    """A periodic wave: its height, and the `length` of its `measure`, wavelength or period.

    For a wave of several wavelengths, the length is that of one.
    """

    height: float
    measure: str
    length: float
    wilton: str | None = None
    guess_scale: float = 1.0  # from the lengths of a stored guess to these
    even: bool = field(default=True, repr=False)  # only a guess, which digests cover, is not


@dataclass(frozen=True)
class Guess:
    """A start that the user gave. A stored wave brings its `units`, and a periodic one the measure
    that it was named by, as `held`."""

    profile: Profile
    units: Units | None = None
    held: str | None = None
    fork: dict[str, Any] | None = None  # as the summary of a stored fork has it


@dataclass(frozen=True)
class StabilityQuestion:
    """`floquet` is μ, "scan", or None for the wave's own default. `near` replaces the search.

    `across` is ℓ or "scan". A `width` confines that scan to a channel; it is in metres for a wave
    in SI units.
    """

    floquet: float | str | None = None
    near: complex | None = None
    count: int = 1
    across: float | str = 0.0
    width: float | None = None


@dataclass(frozen=True)
class Request:
    """One wave. Exactly one of `froude`, `amplitude` and `train` is set."""

    froude: float | None
    amplitude: float | None
    fluid: Fluid
    half_length: float | None = None
    points: int | None = None
    humps: tuple[Hump, ...] = ()
    guess: Profile | None = None
    smallest_tail: bool = False
    tol: float = DEFAULT_TOL
    units: Units | None = None
    petsc_options: Mapping[str, str | None] = field(default_factory=dict)
    name: str = "wave"
    keywords: dict[str, Any] = field(default_factory=dict)  # as given, to repeat the run
    grid: str = "auto"
    domain: Domain = UNIT_DEPTH
    train: Train | None = None
    stability: StabilityQuestion | None = None

    @property
    def bond(self) -> float:
        return self.fluid.tension

    @property
    def asked(self) -> dict[str, float]:
        """The parameters and the measures that the wave must have."""
        numbers = {"froude": self.froude, "amplitude": self.amplitude}
        if not self.smallest_tail:  # else the box need only be near the given one
            numbers["half_length"] = self.half_length
        if train := self.train:
            numbers |= {"height": train.height, train.measure: train.length * self.domain.multiple}
        return self.fluid.parameters | {name: v for name, v in numbers.items() if v is not None}

    @property
    def periodic_train(self) -> Train:
        """`train`, for code that serves only periodic waves."""
        assert self.train is not None
        return self.train

    @property
    def central_sign(self) -> float:
        """−1 if the hump at α = 0 is to be turned over."""
        return -1.0 if any(place == 0 and scale < 0 for place, scale in self.humps) else 1.0


@dataclass(frozen=True)
class Route:
    """Where a branch goes, and how. The user's `label` for `vary` is `scale` times it."""

    vary: str
    to: float
    stepping: str = "auto"
    step: float | None = None
    max_steps: int = DEFAULT_MAX_STEPS
    label: str | None = None
    scale: float = 1.0
    forks: int = 0  # those of up to this many wavelengths are located
    switch: bool = False  # the start is a fork, to be left along the other branch
    fork: dict[str, Any] | None = None  # what the start says of that branch
    bounds: tuple[float, float] | None = None  # it stops at either, and heads for `to` first

    @property
    def needs_uniform_grid(self) -> bool:
        """The crest grid holds only gravity waves, and its map depends on the box."""
        return self.vary in (*BY_NAME, "half_length")


# What tells one job from another. Saved campaigns hold a digest of this text, so the fields of
# format version 1 are always there, in their order, and later ones only where they are set.
_FIRST_FIELDS = {
    Request: "froude amplitude bond half_length points humps smallest_tail tol units "
    "petsc_options name",
    Route: "vary to stepping step max_steps",
    StabilityQuestion: "floquet near count",
}


@dataclass(frozen=True)
class _Text:
    text: str

    def __repr__(self) -> str:
        return self.text


def identifying_fields(record: Any) -> dict[str, Any]:
    """The fields that decide a result, but for the guess; their `repr` is stable over releases."""
    first = _FIRST_FIELDS[type(record)].split()
    later = [
        item.name
        for item in fields(record)
        if item.name not in (*first, "guess", "keywords", "fluid")
        and getattr(record, item.name) != item.default
    ]
    values = {name: identity_of(getattr(record, name)) for name in (*first, *later)}
    if "domain" in values:
        values["domain"] = _domain_identity(record.domain, record.fluid)
    if isinstance(record, Request):
        values |= {name: value for name, value in record.fluid.parameters.items() if value}
        if forces := record.fluid.own_forces:
            values["forces"] = [(str(force), behaviour_of(force)) for force in forces]
    return values


def _domain_identity(domain: Domain, fluid: Fluid) -> _Text:
    """As format version 2 spells it."""
    return _Text(
        f"Domain(depth={domain.depth!r}, periodic={domain.periodic}, gravity={fluid.gravity!r}, "
        f"current={domain.current!r}, current_kind={domain.current_kind!r})"
        + (f" * {domain.multiple}" if domain.multiple != 1 else "")
    )


def identity_of(value: Any) -> Any:
    if isinstance(value, Units):
        length, gravity, density = vars(value).values()
        return _Text(f"Units(depth={length!r}, gravity={gravity!r}, density={density!r})")
    if type(value) not in _FIRST_FIELDS:
        return value
    listed = ", ".join(f"{name}={item!r}" for name, item in identifying_fields(value).items())
    return _Text(f"{type(value).__name__}({listed})")
