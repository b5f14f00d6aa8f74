"""Draw the results of stability.toml or across.toml: a map of the verdicts, and growth rates.

    python examples/stability_map.py stability.h5
    python examples/stability_map.py across.h5

It takes a few seconds, and writes stability_map.png or across_map.png.
"""

import sys
from collections import defaultdict

import numpy as np
from matplotlib.figure import Figure

import petscwave

COLOURS = {"stable": "#1f5fa8", "unstable": "#c8372d", "undecided": "grey"}
# The marker, and a shift in Bo that keeps the waves of one (Fr, Bo) apart.
SORTS = {
    "one trough": ("v", 0.0),
    "a crest between two troughs": ("^", 0.012),
    "generalised": ("o", 0.0),
    "gravity wave": ("s", 0.0),
}


def sort_of(summary):
    """None for the waves that the map leaves out."""
    if summary["kind"] in ("generalised", "periodic"):
        return "generalised" if summary["kind"] == "generalised" else None
    if not summary["bond"]:
        return "gravity wave"
    if summary["eta_centre"] > 0.005:
        return "a crest between two troughs"
    return "one trough" if summary["humps"] == 1 else None


def draw_map(axes, waves):
    bond, k = np.linspace(0.02, 0.55, 200)[:, None], np.linspace(1e-3, 20, 2000)
    slowest = np.sqrt(((1 + bond * k * k) * np.tanh(k) / k).min(axis=1))
    axes.fill_between(bond[:, 0], slowest, 1, color="0.92")
    for wave in waves:
        if sort := sort_of(wave.summary()):
            marker, shift = SORTS[sort]
            colour = COLOURS[wave.stability.verdict]
            axes.plot(wave.bond + shift, wave.froude, marker, color=colour)
            if sort == "one trough" and (cutoff := wave.stability.across_range[1]):
                place, beside = (wave.bond, wave.froude), {"textcoords": "offset points"}
                axes.annotate(
                    f"{np.floor(10 * np.pi / cutoff) / 10}",
                    place,
                    (0, -13),
                    ha="center",
                    size=8,
                    **beside,
                )
    for sort, (marker, _) in SORTS.items():
        if any(sort_of(wave.summary()) == sort for wave in waves):
            axes.plot([], [], marker, color="0.3", label=sort)
    axes.margins(y=0.08)
    axes.legend(fontsize=8)
    axes.set(xlabel="Bo", ylabel="Fr", title="blue: stable; red: unstable")


def draw_boxes(axes, waves):
    """One line for each generalised wave that is there in several boxes."""
    families = defaultdict(list)
    for wave in (wave for wave in waves if wave.kind == "generalised"):
        summary = wave.summary()
        tail = round(summary["far_field"]["tail_amplitude"], 4)
        humps = f"{summary['humps']} hump" + "s" * (summary["humps"] > 1)
        humps += ", asymmetric" * (summary["asymmetry"] > 1e-6)
        families[f"Fr {wave.froude:g}, Bo {wave.bond:g}, {humps}", tail].append(wave)
    for (label, _), family in families.items():
        if len(family) > 1:
            boxes = [wave.half_length for wave in family]
            fastest = [wave.stability.growth_rate for wave in family]
            least = [wave.stability.scan[1].min() for wave in family]
            (line,) = axes.plot(boxes, fastest, "o-", label=label)
            axes.fill_between(boxes, least, fastest, color=line.get_color(), alpha=0.15, lw=0)
    axes.set(xlabel="Λ / d", ylabel="growth rate", title="the fastest mode, and its range over μ")
    axes.set_ylim(bottom=0)
    if axes.lines:
        axes.legend(fontsize=8)


def draw_bends(axes, waves):
    """Growth against the wavenumber along the crest, for the troughs of one Bond number each."""
    for wave in waves:
        if sort_of(wave.summary()) == "one trough" and wave.bond in (0.15, 0.4):
            _, across, growth = wave.stability.growth_map
            order, style = np.argsort(across), ".-" if wave.bond > 1 / 3 else ".--"
            label = f"Bo {wave.bond:g}, Fr {wave.froude:g}"
            axes.plot(across[order], growth[order], style, linewidth=1, label=label)
    axes.set(xlabel="wavenumber along the crest · d", ylabel="growth rate")
    axes.set(title="troughs that are stable in their plane", xlim=(0, None), ylim=(0, None))
    if axes.lines:
        axes.legend(fontsize=8)


if len(sys.argv) != 2:
    sys.exit(__doc__)
results = [wave for wave in petscwave.load(sys.argv[1]).values() if wave.stability]
figure = Figure(figsize=(11, 4.5), layout="constrained")
left, right = figure.subplots(1, 2, width_ratios=[2, 3])
draw_map(left, results)
if any(wave.stability.across_range[1] for wave in results):
    left.set_title(
        "blue: stable in open water; red: unstable.\nNumbers: the widest safe channel / d"
    )
    draw_bends(right, results)
    figure.savefig("across_map.png", dpi=110)
else:
    draw_boxes(right, results)
    figure.savefig("stability_map.png", dpi=110)
