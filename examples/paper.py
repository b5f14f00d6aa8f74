"""The seven figures and the printed numbers of Clamond, Dutykh & Durán (2015), recomputed.

"A plethora of generalised solitary gravity–capillary water waves", J. Fluid Mech., solves

    C{Bη − η²/2 + τ(1 − X/R)} − ηX + ∂α{τY/R} = 0,    X = 1 + Cη,  Y = η_α,  R² = X² + Y².

The paper gives no positions for its humps, no parameters for figure 2 and no boxes for figures
3 and 6, so those here are our choice, to show the same kinds of wave. About half a minute:

    .venv/bin/python examples/paper.py [FOLDER]
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import petscwave
from petscwave import Wave

FOLDER = Path(sys.argv[1] if sys.argv[1:] else "output")
BLUE, RED = "#1f5fa8", "#d1495b"


def compare(figure: int, quantity: str, printed: str, ours: float, note: str = "") -> None:
    print(f"| {figure} | {quantity} | {printed} | {ours:.7g} | {note} |", flush=True)


def compare_far_field(figure: int, label: str, wave: Wave, **printed: str) -> None:
    far = wave.summary()["far_field"]
    for key, value in printed.items():
        symbol = {"depth": "d∞", "froude": "Fr∞", "bond": "Bo∞"}[key]
        note = f"`froude_paper` {far['froude_paper']:.7g}" if key == "froude" else ""
        compare(figure, f"{symbol}, {label}", value, far[key], note)


def draw(number: int, title: str, columns: int, panels: list[tuple]) -> None:
    """Each panel is a title, a range of x, and its waves."""
    rows = -(-len(panels) // columns)
    figure = Figure(figsize=(9, 0.5 + 2.1 * rows), layout="constrained")
    cells = figure.subplots(rows, columns, squeeze=False).ravel()
    for axes, (label, span, *waves) in zip(cells, panels, strict=True):
        x = np.linspace(*span, 4001)
        for wave, colour, width in zip(waves, (BLUE, RED), (1.4, 0.8), strict=False):
            axes.plot(x, wave.elevation(x), color=colour, linewidth=width)
        axes.set(xlabel="x / d", ylabel="η / d", xlim=span)
        axes.set_title(label, fontsize=10)
    figure.suptitle(f"Figure {number}: {title}")
    figure.savefig(FOLDER / f"paper_{number}.png", dpi=90)


def box_branch(wave: Wave, steps: int) -> list[Wave]:
    """The waves that differ from this one by their box, in order along their branch."""
    waves: list[Wave] = []
    for change in (-3, 3):
        try:
            to = wave.half_length + change
            branch = petscwave.follow(wave, vary="half_length", to=to, max_steps=steps)
        except petscwave.BranchError as ended:
            branch = ended.branch
        waves = waves[::-1] + list(branch)
    return waves


def depressions() -> None:
    def solve(humps: list[float] | None) -> Wave:
        return petscwave.solve(froude=0.75, bond=0.4, humps=humps)

    try:
        close = solve([-4.74, 4.74])
    except petscwave.SolveError as error:
        close = error.wave
    one, two, three = solve(None), solve([-10, 10]), solve([-20, 0, 20])
    for wave in (one, two, three):
        summary = wave.summary()
        compare(1, f"min η, {summary['humps']} hump(s)", "−0.42396 ± 1.3e-5", summary["eta_min"])
    summary = close.summary()
    note = f"{summary['status']}, residual {summary['residual']:.1e}"
    compare(1, "η(0), humps at ±4.74", "−3.39e-3", summary["eta_centre"], note)
    compare(1, "min η, humps at ±4.74", "−0.42396 ± 1.3e-5", summary["eta_min"], note)
    panels = [
        ("one hump", (-25, 25), one),
        ("the paper's closest pair: not an exact solution", (-25, 25), close),
        ("two humps", (-25, 25), two),
        ("three humps", (-25, 25), three),
    ]
    draw(1, "depressions, Fr = 0.75, Bo = 0.4", 2, panels)


def damped_waves() -> None:
    panels = [
        (f"Fr = {froude}, Bo = {bond}, humps {humps}", (-reach, reach),
         petscwave.solve(froude=froude, bond=bond, humps=humps))
        for froude, bond, humps, reach in (
            (0.83, 0.15, "-8,0,8", 16),
            (0.956, 0.25, "-9:-1,9:-1", 25),
            (0.993, 0.3, "-45,-15,15,45", 70),
        )
    ]  # fmt: skip
    draw(2, "damped waves with several humps (our parameters)", 1, panels)


def generalised_waves() -> Wave:
    waves = [petscwave.solve(froude=1.1)]
    for bond, froude_printed, bond_printed in (
        (0.1, "1.099999", "0.0999998"),
        (0.15, "1.099", "0.1499"),
        (0.25, "1.095", "0.248"),
    ):
        waves.append(petscwave.follow(waves[-1], vary="bond", to=bond)[-1])
        compare_far_field(3, f"Bo = {bond}", waves[-1], froude=froude_printed, bond=bond_printed)
    best = max(wave.summary()["far_field"]["bond"] for wave in box_branch(waves[3], 60))
    compare(3, "Bo∞, Bo = 0.25", "0.248", best, "the largest along the branch in Λ")
    panels = [
        ("Bo = 0.1", (-25, 25), waves[1]),
        ("Bo = 0.1, the tail", (14, 22), waves[1]),
        ("Bo = 0.15", (-25, 25), waves[2]),
        ("Bo = 0.25", (-25, 25), waves[3]),
    ]
    draw(3, "generalised waves, Fr = 1.1, followed from Bo = 0", 2, panels)
    return waves[2]


def spectrum(wave: Wave) -> None:
    figure = Figure(figsize=(9, 3.2), layout="constrained")
    axes = figure.subplots()
    size = np.abs(np.fft.rfft(wave.eta)) / wave.points
    axes.semilogy(np.arange(len(size)) * np.pi / wave.half_length, size, color=BLUE, linewidth=0.9)
    axes.set(xlabel="k d", ylabel="|Fourier coefficient|", ylim=(1e-19, 1))
    figure.suptitle("Figure 4: the spectrum of the wave at Fr = 1.1, Bo = 0.15")
    figure.savefig(FOLDER / "paper_4.png", dpi=90)


def three_boxes() -> None:
    waves = []
    for length, depth, froude, bond in (
        (20, "1.00914", "1.0873", "0.24549"),
        (30.11, "1.00913", "1.0874", "0.2455"),
        (30.5, "1.0095", "1.0868", "0.24531"),
    ):
        waves.append(petscwave.solve(froude=1.1, bond=0.25, half_length=length, points=1024))
        compare_far_field(5, f"Λ = {length}", waves[-1], depth=depth, froude=froude, bond=bond)
    panels = [
        (f"Λ = 20 (blue) and Λ = {wave.half_length} (red)", (-20, 20), waves[0], wave)
        for wave in waves[1:]
    ]
    draw(5, "the influence of the box, Fr = 1.1, Bo = 0.25", 1, panels)


def several_humps() -> None:
    """Along the branch in Λ, the higher of the waves that have the printed d∞."""
    panels = []
    for humps, depth, froude, bond, height in (
        ([-6, 6], "1.008", "1.2466", "0.1181", "0.4018"),
        ([-10, 0, 10], "1.007", "1.2396", "0.1183", "0.4021"),
    ):
        branch = box_branch(petscwave.solve(froude=1.17, bond=0.12, humps=humps), 35)
        depths = np.array([wave.summary()["far_field"]["depth"] for wave in branch])
        heights = np.array([wave.summary()["eta_max"] for wave in branch])
        excess = depths - float(depth)
        index = max(np.flatnonzero(excess[:-1] * excess[1:] <= 0), key=heights.__getitem__)
        finer = petscwave.follow(
            branch[index], vary="half_length", to=branch[index + 1].half_length,
            step=abs(branch[index + 1].half_length - branch[index].half_length) / 8,
        )  # fmt: skip
        wave = min(finer, key=lambda w, d=float(depth): abs(w.summary()["far_field"]["depth"] - d))
        summary, label = wave.summary(), f"{len(humps)} humps"
        compare_far_field(6, label, wave, depth=depth, froude=froude, bond=bond)
        ours = summary["eta_max"] / summary["far_field"]["depth"]
        compare(6, f"max η/d∞, {label}", height, ours, f"max η itself {summary['eta_max']:.4f}")
        best = (heights / depths).max()
        compare(6, f"max η/d∞, {label}", height, best, "the largest along the branch in Λ")
        panels.append((f"{label}, Λ = {wave.half_length:.3f}", (-25, 25), wave))
    draw(6, "generalised waves with several humps, Fr = 1.17, Bo = 0.12", 1, panels)


def unequal_humps() -> None:
    panels = []
    for humps, froude, bond in (
        ("-6,0:0.6,6", "1.0876", "0.24559"),
        ("-7:0.6,0:1.2,7:0.6", "1.0875", "0.24557"),
        ("-5,0,7", "1.0871", "0.24541"),
        ("-10,-4:0.6,4:0.6,10", "1.0876", "0.24558"),
    ):
        wave = petscwave.solve(froude=1.1, bond=0.25, half_length=30, humps=humps)
        compare_far_field(7, f"humps {humps}", wave, froude=froude, bond=bond)
        panels.append((f"humps {humps}", (-22, 22), wave))
    draw(7, "unequal humps, Fr = 1.1, Bo = 0.25, Λ = 30 (our humps)", 2, panels)


FOLDER.mkdir(parents=True, exist_ok=True)
print("| figure | quantity | paper | petscwave | note |\n| --- | --- | --- | --- | --- |")
depressions()
damped_waves()
spectrum(generalised_waves())
three_boxes()
several_humps()
unequal_humps()
print(f"\ndrew {FOLDER}/paper_1.png to paper_7.png")
