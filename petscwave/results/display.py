"""How results show themselves in a notebook: as a small table, and as a picture."""

from collections.abc import Mapping, Sequence
from html import escape
from importlib import import_module
from typing import Any


class Displayed:
    """A result that Jupyter shows as a table of two columns."""

    def _overview(self) -> tuple[str, Mapping[str, Any]]:
        """The table's caption and its rows. A row whose value is None is left out."""
        raise NotImplementedError

    def _repr_html_(self) -> str:
        caption, rows = self._overview()
        cell = '<{0} style="text-align: left">{1}</{0}>'.format
        body = "".join(
            f"<tr>{cell('th', escape(label))}{cell('td', escape(in_words(value)))}</tr>"
            for label, value in rows.items()
            if value is not None
        )
        # The classes keep Jupyter from reading the dollar signs in a name as TeX.
        return (
            '<table class="tex2jax_ignore mathjax_ignore">'
            f'<caption style="caption-side: top; text-align: left">{escape(caption)}</caption>'
            f"{body}</table>"
        )


def in_words(value: Any, unit: str = "", digits: int = 8) -> str:
    """A value and its unit, as in "1.154678 m". The unit "1", of a pure number, is left out."""
    text = f"{value + 0.0:.{digits}g}" if isinstance(value, float) else str(value)
    return text if unit in ("", "1") or text == "inf" else f"{text} {unit}"


def pictures() -> Any:
    """The module that does the drawing for the `plot` methods.

    The pictures import the results, so the results cannot import them in turn. They look the
    module up when `plot` is called: the one place where a room reaches into a later one.
    """
    return import_module("..io.pictures.plot_methods", __package__)


def some_of(names: Sequence[str], most: int = 3) -> str:
    """The first few, and the number of the others."""
    others = len(names) - most
    return ", ".join(names[:most]) + (f" and {others} more" if others > 0 else "")
