"""A new figure, and its file."""

import warnings
from typing import Any

from ..files import PathLike, suffix_of, writing

PICTURE_SUFFIXES = (".png", ".pdf", ".svg", ".jpg", ".jpeg", ".eps")


def new_figure(width: float, height: float) -> Any:
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), layout="constrained")


def save_picture(path: PathLike, figure: Any, force: bool) -> None:
    kind = suffix_of(path, PICTURE_SUFFIXES)[1:]
    with writing(path, force) as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a name in a script that the font lacks
        figure.savefig(file, format=kind, dpi=130)
