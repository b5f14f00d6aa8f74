"""What all panels share: their colours, their units, and the axes that a `plot` method draws into.

A `plot` method changes no setting of Matplotlib's, and its lines take their colours from the
user's style. Its lengths in SI units are always in metres, so that the user can add to the picture.
"""

from typing import Any

from ..base.errors import InputError

BLUE = "#1f5fa8"
GREY = "0.35"
# How a length is made dimensionless; ℓ is the capillary length √(σ/ρg).
PER_LENGTH = {"depth": " / d", "wavenumber": " k", "capillary": " / ℓ"}
# The commands draw a wave in millimetres if its unit of length is below this many metres.
SMALL_UNIT = 0.1
# What is smaller than this share of the largest value on an axis cannot be seen.
VISIBLE_SHARE = 0.01


def axes_for(axes: Any, title: str) -> Any:
    """The user's axes as they are; or new ones, with a title, in a figure that pyplot can show."""
    if axes is None:
        from matplotlib import pyplot

        axes = pyplot.figure(layout="constrained").add_subplot()
        axes.set_title(title, parse_math=False, fontsize="medium")
    elif not hasattr(axes, "set_xlim"):
        raise InputError(f"ax must be one Matplotlib Axes, as plt.gca() gives, not {axes!r}.")
    return axes
