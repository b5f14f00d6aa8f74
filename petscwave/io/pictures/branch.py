"""The diagram of a branch, and a few of its profiles."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...model.units import VARIED_IN_SI, unit_of
from ...numerics.fft import Array
from ...results.wave import Wave, checks_of, record_of
from .figures import length_axis
from .spectrum import draw_by_stability
from .wave import draw_profile, extent

SYMBOLS = {"froude": "Fr", "bond": "Bo", "half_length": "Λ / d"}
TRAIN_SYMBOLS = {"steepness": "H / λ", "kd": "kd", "bond": "σk² / ρg"}
EVENT_MARKS = {
    "fold": ("o", "#d1495b"),
    "tail_minimum": ("v", "#2a9d5c"),
    "stability_change": ("D", "#e08a00"),
}
# Tails that differ by more than this factor go on a logarithmic axis.
LOG_RANGE = 5
Axis = tuple[Array, str]


def _si_label(name: str) -> str:
    return f"{name.replace('_', ' ')} [{unit_of(name)}]"


def _axes_of(waves: Sequence[Wave]) -> tuple[Axis, Axis]:
    """The values and the label across, and upward."""
    if waves[0].kind == "periodic":
        return _axes_of_trains(waves)
    vary, units = record_of(waves[0]).vary, record_of(waves[0]).units
    across = vary if vary in SYMBOLS else "froude"
    scale, unit = length_axis(waves[0])
    values, label = np.array([getattr(wave, across) for wave in waves]), SYMBOLS[across]
    for name, twin in VARIED_IN_SI.items():
        if units and twin == across:
            values, label = values * units.scale(name), _si_label(name)
    tails = [checks_of(wave).tail for wave in waves]
    if across == "half_length" and all(tail.measurable for tail in tails):
        sizes, size_label = [tail.amplitude_in_x for tail in tails], "tail amplitude"
    else:
        sizes, size_label = [wave.eta[wave.points // 2 - 1] for wave in waves], "η at the centre"
    return (values, label), (scale * np.array(sizes), size_label + unit)


def _axes_of_trains(waves: Sequence[Wave]) -> tuple[Axis, Axis]:
    """The speed against the varied quantity."""
    vary, summaries = str(record_of(waves[0]).vary), [wave.summary() for wave in waves]
    plain = [summary["periodic"] | {"bond": summary["bond"]} for summary in summaries]
    in_si = [summary["si"] for summary in summaries if summary["si"]]
    values = np.array([row[vary] for row in (plain if vary in TRAIN_SYMBOLS else in_si)])
    speeds = np.array([row["speed_eulerian"] for row in in_si or plain])
    label = "speed over the Eulerian current" + (" [m/s]" if in_si else "")
    return (values, TRAIN_SYMBOLS.get(vary) or _si_label(vary)), (speeds, label)


def draw_branch(diagram: Any, profiles: Any, waves: Sequence[Wave]) -> None:
    from matplotlib import colormaps

    scale = length_axis(waves[0])[0]
    (values, label), (sizes, size_label) = _axes_of(waves)
    if size_label.startswith("tail") and sizes.max() > LOG_RANGE * sizes.min():
        diagram.set_yscale("log")
    if any(wave.stability for wave in waves):
        draw_by_stability(diagram, waves, values, sizes)
    else:
        diagram.plot(values, sizes, ".-", color="0.4", linewidth=1, markersize=4)
    diagram.set(xlabel=label, ylabel=size_label)
    diagram.set_title(str(record_of(waves[0]).branch), parse_math=False)
    diagram.grid(alpha=0.25)
    shown = np.unique(np.linspace(0, len(waves) - 1, 4).round().astype(int))
    digits = next(
        (n for n in range(5, 12) if len({f"{v:.{n}g}" for v in values[shown]}) == len(shown)), 5
    )
    for index, colour in zip(
        shown, colormaps["viridis"](np.linspace(0, 0.8, len(shown))), strict=True
    ):
        draw_profile(
            profiles, waves[index], color=colour, label=f"{values[index]:.{digits}g}", like=waves[0]
        )
        diagram.plot(values[index], sizes[index], "s", color=colour, markersize=6)
    for line in profiles.lines:  # a large tail would hide the smaller ones
        line.set_zorder(3 - np.std(line.get_ydata()) / scale)
    limits = [
        length_axis(waves[index], waves[0])[0] * np.array(extent(waves[index])) for index in shown
    ]
    profiles.set_xlim(np.median(limits, axis=0))
    profiles.legend(title=label, fontsize=8, loc="best")
    for event, (marker, colour) in EVENT_MARKS.items():
        if at := [index for index, wave in enumerate(waves) if wave.event == event]:
            style = {"color": colour, "markersize": 10, "fillstyle": "none", "markeredgewidth": 2}
            diagram.plot(values[at], sizes[at], marker, label=event.replace("_", " "), **style)
            diagram.legend(fontsize=8)
