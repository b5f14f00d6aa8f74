"""How results show themselves in a notebook."""

from collections.abc import Mapping
from html import escape
from typing import Any

from ..display.naming import in_words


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
