"""Draw docs/pictures/notation.png, which defines x, α, η, d and Λ on a computed wave."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import petscwave

WATER, LINE, MESH = "#dbe9f7", "#1f5fa8", "#8fb0d6"
PICTURE = Path(__file__).parents[1] / "docs/pictures/notation.png"


def arrow(axes, start, end, style="<->"):
    shape = {"arrowstyle": style, "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", end, start, arrowprops=shape, annotation_clip=False)


def write(axes, x, y, text, **style):
    axes.text(x, y, text, **{"ha": "center", "va": "center", "fontsize": 11} | style)


def draw_water(axes, wave, alphas, betas):
    """In the wave's frame the complex potential is −c(α + iβ), so its contours are the mesh."""
    x = np.linspace(wave.x[0], wave.x[-1], 801)
    eta = wave.elevation(x)
    y = -1 + np.linspace(0, 1, 41)[:, None] * (1 + eta)
    flow = wave.flow(x, y, frame="wave")
    for name, levels in (("potential", alphas), ("stream_function", betas)):
        mesh = {"colors": MESH, "linewidths": 0.7, "linestyles": "solid"}
        axes.contour(x + 0 * y, y, -flow[name] / wave.speed, levels, **mesh)
    axes.fill_between(x, -1, eta, color=WATER, zorder=0)
    axes.plot(x, eta, color=LINE, linewidth=2)
    axes.plot(x[[0, -1]], [-1, -1], color="#6b4f2a", linewidth=4)

    arrow(axes, (x[0] - 1, 0), (x[-1] + 1, 0), "->")
    arrow(axes, (0, -1), (0, 0.75), "->")
    write(axes, x[-1] + 1.3, 0, "x")
    write(axes, 0.3, 0.75, "y")
    arrow(axes, (x[0] - 0.4, -1), (x[0] - 0.4, 0))
    write(axes, x[0] - 0.75, -0.5, "d")
    arrow(axes, (0.8, 0), (0.8, wave.elevation(0.8)))
    write(axes, 0.45, wave.elevation(0.8) / 2, "η")
    arrow(axes, (1.6, 0.5), (3.4, 0.5), "->")
    write(axes, 3.6, 0.5, "speed c", ha="left")
    write(axes, -1.7, 0.45, "hump", style="italic")
    write(axes, -7.5, 0.2, "tail", style="italic")
    write(axes, 0, -1.17, "the bed, y = −d")
    axes.set(
        title="The water: the surface is y = η, above the still level y = 0", ylim=(-1.3, 0.85)
    )


def draw_strip(axes, half, alphas, betas):
    axes.fill_between([-half, half], -1, 0, color=WATER)
    axes.vlines(alphas, -1, 0, color=MESH, linewidth=0.7)
    axes.hlines(betas, -half, half, color=MESH, linewidth=0.7)
    axes.plot([-half, half], [0, 0], color=LINE, linewidth=2)
    axes.plot([-half, half], [-1, -1], color="#6b4f2a", linewidth=4)
    axes.plot(np.r_[alphas, half], np.zeros(len(alphas) + 1), "o", color=LINE, markersize=4)

    arrow(axes, (-half - 1, 0), (half + 1, 0), "->")
    arrow(axes, (0, -1), (0, 0.4), "->")
    write(axes, half + 1.3, 0, "α")
    write(axes, 0.3, 0.4, "β")
    arrow(axes, (-half - 0.4, -1), (-half - 0.4, 0))
    write(axes, -half - 0.75, -0.5, "d")
    write(axes, -half, 0.16, "−Λ")
    write(axes, half, 0.16, "Λ")
    write(axes, -half / 2, 0.18, "nodes", style="italic")
    arrow(axes, (-half, -1.15), (half, -1.15))
    write(axes, 0, -1.32, "the box, of length 2Λ")
    title = "The strip: the conformal map x + iy = z(α + iβ) takes its mesh to the one above"
    axes.set(title=title, ylim=(-1.45, 0.5))


def main():
    wave = petscwave.solve(froude=1.2, bond=0.15, smallest_tail=True, half_length=13)
    half = wave.half_length
    alphas, betas = np.linspace(-half, half, 41)[1:-1], [-0.75, -0.5, -0.25]
    figure = Figure(figsize=(9, 5.2), layout="constrained")
    water, strip = figure.subplots(2, 1, sharex=True)
    draw_water(water, wave, alphas, betas)
    draw_strip(strip, half, alphas, betas)
    for axes in (water, strip):
        axes.set_axis_off()
        axes.set_xlim(-half - 1.6, half + 1.9)
    figure.savefig(PICTURE, dpi=110)


if __name__ == "__main__":
    main()
