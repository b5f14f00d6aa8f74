"""Hand a wave to another code: check that its format can hold it, choose the order, and write."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ....analysis.flow.fourier_series import (
    FEWEST_SAMPLES,
    MOST_ORDER,
    SAMPLES_PER_TERM,
    FourierSeries,
    SeriesFitter,
)
from ....analysis.shape import symmetry_axis
from ....analysis.symmetry import is_symmetric
from ....base.errors import InputError
from ....model.units import Units
from ....request.values import whole_number
from ....results.wave import Wave, checks_of, flow_of, record_of
from ...files import PathLike, writing
from . import text_formats
from .swd import SINGLE_PRECISION, swd
from .wave import SeriesWave, TrueSurface, Written

# The greatest error of a series that is accepted, as a share of the height or of the velocity.
ACCEPTABLE = 0.01
# The OpenFOAM family computes cosh jkd as it stands, which overflows beyond 710.
MOST_COSH_ARGUMENT = 700
# An SWD file covers this many periods, unless a duration is given.
DEFAULT_PERIODS = 20


@dataclass(frozen=True)
class Format:
    """How a format is written, and which waves it can hold."""

    title: str
    write: Callable[[SeriesWave], Written]
    needs_si: bool = True
    holds_deep_water: bool = False
    holds_current: bool = True
    holds_asymmetric: bool = False
    least_order: int = 1
    number_type: Any = np.complex128
    aim: float = 1e-8  # the error at which the search for an order stops


FORMATS = {
    "fenton": Format("Fenton's table", text_formats.fenton, needs_si=False, holds_deep_water=True),
    "openfoam": Format("OpenFOAM", text_formats.openfoam),
    "olaflow": Format("olaFlow", text_formats.olaflow, least_order=2),
    "waves2foam": Format("waves2Foam", text_formats.waves2foam),
    "swd": Format(
        "an SWD file",
        swd,
        holds_deep_water=True,
        holds_current=False,
        holds_asymmetric=True,
        number_type=np.complex64,
        aim=1e-6,
    ),
}


def hand_over(
    path: PathLike, wave: Wave, name: str, order: Any, duration: float | None, force: bool
) -> dict[str, Any]:
    """Write the wave in the format of this name. Returns the order, the errors and the remarks."""
    form = FORMATS[name]
    if order is not None:
        order = whole_number("order", order, form.least_order, MOST_ORDER)
    fitter = _fitter(wave, form)
    series = _series(wave, fitter, form, order)
    pieces, remarks = form.write(_with_units(wave, fitter, series, duration))
    with writing(path, force) as file:
        file.writelines(pieces)
    for text in remarks.warnings:
        warnings.warn(text, stacklevel=3)
    errors = ("surface_error", "velocity_error", "surface_velocity_error")
    report = {"name": wave.name, "format": name, "order": series.order}
    report |= {key: getattr(series, key) for key in errors}
    return report | remarks.figures | {"notes": remarks.notes, "warnings": remarks.warnings}


def _cannot_hold(wave: Wave, form: Format, why: str) -> InputError:
    return InputError(f"{wave.name} cannot be written for {form.title}: {why}.")


def _fitter(wave: Wave, form: Format) -> SeriesFitter:
    """Raises InputError, with the reason, if the format cannot hold this wave."""
    summary, state = wave.summary(), checks_of(wave).state
    surface, units = state.surface, record_of(wave).units
    table = "Export its surface as a table, or its velocities with `flow`"
    why = None
    if summary["periodic"] is None:
        raise _cannot_hold(wave, form, f"it is solitary, and a Fourier series is periodic. {table}")
    axis, depth = symmetry_axis(surface), state.domain.depth
    is_even, current = is_symmetric(surface), summary["current"]["eulerian"]
    if flow_of(wave).overhangs:
        why = f"it overhangs, so its surface is no function of x. {table}"
    elif state.fluid.other_forces:
        why = f"it needs a force on its surface, which the other program lacks. {table}"
    elif state.fluid.shear:
        why = f"it rides on a sheared current, and the series has no vorticity. {table}"
    elif not state.fluid.gravity:
        why = f"it has no gravity, by which the series is scaled. {table}"
    elif not (is_even or form.holds_asymmetric):
        why = "it is not symmetric, and the format has only cosines. An SWD file can hold it"
    elif form.needs_si and not units:
        why = (
            "the format is in metres and seconds. Solve the wave by its height, depth and period, "
            "or write the format fenton"
        )
    elif math.isinf(depth) and not form.holds_deep_water:
        why = "the format needs a bed. Solve the wave with the depth of your tank"
    elif abs(current) > SINGLE_PRECISION * wave.speed and not form.holds_current:
        why = (
            "the format has no place for a mean current below the troughs, as this wave has. "
            "Solve it with an Eulerian current of 0"
        )
    if why:
        raise _cannot_hold(wave, form, why)
    origin = 0.0
    if is_even and axis:  # on an axis of symmetry, x − ⟨X⟩α equals its own mean
        origin = axis * surface.mean_stretch + float(surface.displacement.real.mean())
    return SeriesFitter(
        flow_of(wave), surface.length_in_x, depth, current, origin, is_even, form.number_type
    )


def _series(wave: Wave, fitter: SeriesFitter, form: Format, order: int | None) -> FourierSeries:
    most = fitter.most_order
    if not form.holds_deep_water:
        most = min(most, int(MOST_COSH_ARGUMENT / (fitter.k * (fitter.depth + wave.eta.max()))))
    if (order or 2) > most:
        why = f"its terms beyond the order {most} would overflow. Give a lower order or less depth"
        raise _cannot_hold(wave, form, why)
    asked = fitter.of_order(order) if order else None
    if asked and asked.error <= ACCEPTABLE:
        return asked
    best = fitter.best(form.aim, most)
    if not best.error <= ACCEPTABLE:
        cause = "too steep or too long for a Fourier series in x. Take a lower or a shorter wave"
        if wave.bond:
            cause = "too sharp in its troughs for a Fourier series in x. Take a lower wave"
        elif most < fitter.most_order:
            cause = f"so deep that terms beyond the order {most} would overflow. Give less depth"
        raise _cannot_hold(
            wave,
            form,
            f"no order is good to {ACCEPTABLE:.0%}. The best, {best.order}, errs by "
            f"{best.surface_error:.1%} in the surface and by "
            f"{max(best.velocity_error, best.surface_velocity_error):.1%} in the velocity. "
            f"The wave is {cause}",
        )
    if asked:
        warnings.warn(
            f"the series of order {order} errs by {asked.error:.1%}. Leave out the order to get "
            f"{best.order}, which errs by {best.error:.1e}.",
            stacklevel=5,
        )
    return asked or best


def _true_surface(fitter: SeriesFitter, order: int, length: float, speed: float) -> TrueSurface:
    """The solved surface and its velocity, times the wave's units of `length` and `speed`."""
    count = max(SAMPLES_PER_TERM * order, FEWEST_SAMPLES)
    x = np.arange(count) * (fitter.wavelength / count)
    eta = fitter.flow.surface(x, 0.0, "lab")["eta"]
    u, v = fitter.flow.velocity(x, eta, 0.0, "lab")
    return TrueSurface(x * length, eta * length, (u - fitter.current) * speed, v * speed)


def _with_units(
    wave: Wave, fitter: SeriesFitter, series: FourierSeries, duration: float | None
) -> SeriesWave:
    units = record_of(wave).units
    scale = (units or Units(1.0, 1.0, 1.0)).scale
    crest, trough = checks_of(wave).state.surface.crest_and_trough
    y = (trough - min(fitter.depth, 1 - trough)) / 2  # any point in the water will do
    flow = wave.flow(0.0, y)
    u, v = flow["u"], flow["v"]
    offset = flow["dynamic_pressure"] - wave.speed * u + (u * u + v * v) / 2  # as φ_t = −cu
    period = fitter.wavelength / wave.speed * scale("t")
    return SeriesWave(
        series,
        _true_surface(fitter, series.order, scale("x"), scale("speed")),
        in_si=units is not None,
        density=scale("density"),
        gravity=scale("gravity"),
        depth=fitter.depth * scale("depth"),
        wavelength=fitter.wavelength * scale("x"),
        height=(crest - trough) * scale("eta"),
        speed=wave.speed * scale("speed"),
        current=fitter.current * scale("speed"),
        mass_current=wave.summary()["current"]["mass"] * scale("speed"),
        phase=-fitter.k * fitter.origin % (2 * math.pi),
        tension=wave.bond * scale("surface_tension"),
        pressure_offset=float(offset) * scale("bernoulli"),
        duration=duration or DEFAULT_PERIODS * period,
    )
