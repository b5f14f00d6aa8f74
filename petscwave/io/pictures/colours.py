"""A colour of its own for each branch, however many there are."""

from itertools import product

import numpy as np

from ...numerics.fft import Array

# Matplotlib's ten come first, so that a few branches look as they do in any other plot.
USUAL = (
    *("#1f77b4", "#ff7f0e", "#2ca02c", "#d62728", "#9467bd"),
    *("#8c564b", "#e377c2", "#7f7f7f", "#bcbd22", "#17becf"),
)
# Further colours are chosen from a lattice with this step in red, green and blue, of 255.
LATTICE_STEP = 17
# On a scale from 0 to 1: a darker line looks black, and a lighter one fades into the paper.
LEAST_LIGHTNESS = 0.36
GREATEST_LIGHTNESS = 0.84
# More vivid colours than this are nearly all violet, and hard to tell apart on a thin line.
GREATEST_CHROMA = 0.22
# The two matrices of Björn Ottosson's colour space Oklab.
TO_CONES = np.array([[0.412, 0.536, 0.051], [0.212, 0.681, 0.107], [0.088, 0.282, 0.630]])
TO_OKLAB = np.array([[0.210, 0.794, -0.004], [1.978, -2.429, 0.451], [0.026, 0.783, -0.809]])


def _in_oklab(colours: Array) -> Array:
    """From sRGB, of shape (n, 3) and up to 255, to where distances are as the eye sees them.

    The first column is the lightness.
    """
    return np.cbrt((colours / 255) ** 2.2 @ TO_CONES.T) @ TO_OKLAB.T


def distinct_colours(count: int) -> list[str]:
    """As "#rrggbb". After the usual ten, each is the one farthest from all before it."""
    colours = list(USUAL[:count])
    if len(colours) == count:
        return colours
    lattice = np.array(list(product(range(0, 256, LATTICE_STEP), repeat=3)))
    places = _in_oklab(lattice)
    is_legible = (places[:, 0] > LEAST_LIGHTNESS) & (places[:, 0] < GREATEST_LIGHTNESS)
    is_legible &= np.hypot(places[:, 1], places[:, 2]) < GREATEST_CHROMA
    lattice, places = lattice[is_legible], places[is_legible]
    usual = _in_oklab(np.array([list(bytes.fromhex(colour[1:])) for colour in USUAL]))
    gaps = np.linalg.norm(places[:, None] - usual, axis=2).min(axis=1)
    while len(colours) < count:
        farthest = gaps.argmax()
        colours.append("#" + bytes(lattice[farthest].tolist()).hex())
        gaps = np.minimum(gaps, np.linalg.norm(places - places[farthest], axis=1))
    return colours
