"""Reading columns of numbers from a text table. What is ambiguous is refused, by line."""

import io
import math
import re
from array import array
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain

import numpy as np

from ...base.errors import InputError
from ..files import PathLike, read_bytes
from .cells import (
    LEADING_COMMENT,
    NUMBER,
    cells_of,
    delimiter_of,
    heading_of,
    is_data,
    uncommented,
    value_of,
    why_not_a_number,
    without_comment,
)
from .table import MOST_ROWS, Column, Heading, Places, Table, layout_of, places_of
from .text import FENCE, PLAIN_SIGNS, text_of
from .time_series import refuse_record

# After this many lines, a row of numbers is data whatever follows.
LONGEST_TITLE = 20


Line = tuple[int, str]  # its number and its text


class _Reader:
    """Reads one table: any title, then a header and a row of units if it has them, then rows."""

    def __init__(
        self, path: PathLike, layouts: Sequence[tuple[str, ...]], optional: Sequence[str]
    ) -> None:
        self._path, self._layouts, self._optional = path, layouts, optional
        self._known = {name for layout in layouts for name in layout}
        self._marks: dict[str, int] = {}  # the first line with each decimal mark
        self._maybe_decimal = False  # whether "0,25" could be one number as well as two
        self._names: list[str] = []

    def fail(self, number: int, cause: str) -> InputError:
        return InputError(f"{self._path}, line {number}: {cause}.")

    def read(self, text: str, unnamed: Mapping[int, tuple[str, ...]]) -> Table:
        lines = ((n, line.rstrip("\n")) for n, line in enumerate(io.StringIO(text), 1))
        lines = (line for line in lines if line[1].strip(' \t,;|"') and line[1][:3] != FENCE)
        above: list[Line] = []
        for first in lines:
            if is_data(first[1]) and not self._header_follows(text, first[0], above):
                break
            above.append(first)
        else:
            self._refuse_record(above[:LONGEST_TITLE], self._find_header(above))
            raise self._no_rows(above)
        header = self._find_header(above)
        self._refuse_record(above, header)
        delimiter = delimiter_of(without_comment(first[1]), header[1] if header else None)
        places = self._named_places(header, above, first, delimiter) if header else None
        width = len(cells_of(header[1], delimiter_of(header[1], None, True))) if header else 0
        if places is None:
            self._refuse_record(above, None)
            cells = cells_of(without_comment(first[1]), delimiter)
            places = self._unnamed_places(above, first, cells, delimiter, unnamed)
            width = len(cells)
        table = self._columns(chain([first], lines), delimiter, places, width)
        return table._replace(has_title=bool(above))

    def _refuse_record(self, above: list[Line], header: Line | None) -> None:
        """A surface must not be a record against time. Other tables may hold what they like."""
        if "eta" in self._known:
            layout = self._layout_of(header[1]) if header else None
            refuse_record(str(self._path), above, names_x=layout not in (None, ("eta",)))

    def _no_rows(self, lines: list[Line]) -> InputError:
        """The error for a table without data, which names the line where rows should begin."""
        header = self._find_header(lines)
        for number, text in lines:
            if number > (header[0] if header else 0) and not LEADING_COMMENT.match(text):
                return self.fail(
                    number, f"{text.strip()[:40]!r} is not a row of numbers, nor is any below it"
                )
        return InputError(f"{self._path} holds no rows of numbers.")

    def _header_follows(self, text: str, number: int, above: list[Line]) -> bool:
        """Whether a header comes within a few lines. Then numbers above it belong to a title."""
        if number > LONGEST_TITLE or self._find_header(above):
            return False
        rest = text[:20000].split("\n")[number : number + 6]
        return any(self._layout_of(line) and not LEADING_COMMENT.match(line) for line in rest)

    def _headings(self, text: str) -> list[Heading]:
        text = without_comment(uncommented(text))
        return [heading_of(cell) for cell in cells_of(text, delimiter_of(text, None, True))]

    def _layout_of(self, text: str) -> tuple[str, ...] | None:
        return layout_of((name for name, _ in self._headings(text)), self._layouts)

    def _find_header(self, above: list[Line]) -> Line | None:
        """The last line that names the columns; a comment only if no plain line does."""
        naming = [line for line in above if self._layout_of(line[1])]
        plain = [line for line in naming if not LEADING_COMMENT.match(line[1])]
        found = plain or naming
        return (found[-1][0], without_comment(uncommented(found[-1][1]))) if found else None

    def _named_places(
        self, header: Line, above: list[Line], first: Line, delimiter: str | None
    ) -> Places | None:
        """Where the header puts each column, or None if that line is no header after all."""
        headings = self._headings(header[1])
        layout = self._layout_of(header[1]) or ()
        count = len(cells_of(without_comment(first[1]), delimiter))
        is_prose = delimiter_of(header[1], None, True) is None and any(
            name not in self._known for name, _ in headings
        )
        if is_prose and count != len(headings):
            return None  # a title that happens to hold a column's name
        if len(layout) == 1 and len(headings) > 1:
            others = ", ".join(repr(name) for name, _ in headings if name not in layout)
            if any(name not in (*layout, "", "index", "i", "j", "n") for name, _ in headings):
                raise self.fail(header[0], f"the meaning of {others} is unknown; {self._naming()}")
        for number, text in above:
            if number > header[0] and not LEADING_COMMENT.match(text):  # a rule, or the units
                if not text.strip("-=+|: \t,;"):
                    continue
                units = [cell.strip("[]()").lower() for cell in cells_of(text, delimiter)]
                if len(units) != len(headings) or any(re.search(r"\d", u) for u in units):
                    raise self.fail(number, f"{text.strip()[:40]!r} is not a row of numbers")
                pairs = list(zip(headings, units, strict=True))
                if any(old and unit and old != unit for (_, old), unit in pairs):
                    raise self.fail(number, "these units are not those in the header; keep one set")
                headings = [(name, unit or old) for (name, old), unit in pairs]
        self._names = [name for name, _ in headings]
        try:
            return places_of(headings, layout, self._optional)
        except ValueError as error:
            raise self.fail(header[0], str(error)) from None

    def _naming(self) -> str:
        return "name the columns " + " or ".join(",".join(layout) for layout in self._layouts)

    def _unnamed_places(
        self,
        above: list[Line],
        first: Line,
        cells: list[str],
        delimiter: str | None,
        unnamed: Mapping[int, tuple[str, ...]],
    ) -> Places:
        """Each column's place if there is no header. A title that looks like one is refused."""
        plain = [line for line in above if not LEADING_COMMENT.match(line[1])]
        if plain:
            number, text = plain[-1]
            if len(cells_of(text, delimiter)) == len(cells) and (
                len(cells) > 1 or re.match(r"\s*([+-.]?\d|nan|-?inf)", text.lower())
            ):
                cause = f"{text.strip()[:40]!r} is neither numbers nor known names"
                raise self.fail(number, f"{cause}; {self._naming()}")
        for number, text in plain:
            start = cells_of(text, delimiter)[: len(cells)]
            if len(start) == len(cells) > 1 and all(map(NUMBER.fullmatch, start)):
                raise self.fail(number, f"{text.strip()[:40]!r} is half a row; put # before words")
        if len(cells) not in unnamed:
            raise self.fail(first[0], f"{len(cells)} columns have no header; {self._naming()}")
        self._maybe_decimal = delimiter == "," and 1 in unnamed
        return {name: (index, None) for index, name in enumerate(unnamed[len(cells)])}

    def _columns(
        self, lines: Iterator[Line], delimiter: str | None, places: Places, width: int
    ) -> Table:
        needed = layout_of(places, self._layouts) or ()
        others = [name for name in places if name not in needed]
        strict, lenient = ([places[name][0] for name in names] for names in (needed, others))
        values, numbers = array("d"), array("l")
        for number, text in lines:
            if not (text := without_comment(text)).strip():
                continue
            cells = cells_of(text, delimiter)
            if len(cells) > width or max(strict) >= len(cells):
                hint = " (with decimal commas, separate by semicolons)" * (delimiter == ",")
                cause = f"{text.strip()[:40]!r} has {len(cells)} values where {width} are expected"
                raise self.fail(number, cause + hint * (len(cells) > width))
            values.extend(self._number(cells[index], number) for index in strict)
            values.extend(_number_or_nan(cells, index) for index in lenient)
            numbers.append(number)
            if len(numbers) > MOST_ROWS:
                raise self.fail(number, f"the table is over the limit of {MOST_ROWS} rows")
        if self._maybe_decimal and not self._marks:
            cause = "a comma here may be a decimal comma or part two columns"
            raise self.fail(numbers[0], f"{cause}; {self._naming()}")
        table = np.array(values).reshape(-1, len(places))
        columns = {
            name: Column(table[:, place].copy(), places[name][1])
            for place, name in enumerate((*needed, *others))
        }
        return Table(columns, str(self._path), self._names, np.array(numbers))

    def _number(self, cell: str, number: int) -> float:
        if not NUMBER.fullmatch(cell):
            raise self.fail(number, why_not_a_number(cell))
        if mark := "," if "," in cell else "." if "." in cell else "":
            self._marks.setdefault(mark, number)
            if len(self._marks) > 1:
                other = self._marks["." if mark == "," else ","]
                raise self.fail(
                    number, f"{cell!r} and line {other} mix decimal points and commas; use one"
                )
        if not math.isfinite(value := value_of(cell)):
            raise self.fail(number, f"{cell!r} is too large")
        return value


def _number_or_nan(cells: list[str], index: int) -> float:
    is_number = index < len(cells) and NUMBER.fullmatch(cells[index])
    return value_of(cells[index]) if is_number else math.nan


def read_table(
    path: PathLike,
    layouts: Sequence[tuple[str, ...]],
    unnamed: Mapping[int, tuple[str, ...]],
    text: str | None = None,
    optional: Sequence[str] = (),
) -> Table:
    """The columns of the first layout that the header names, and any `optional` ones.

    Without a header, `unnamed` gives the names for each number of columns that is allowed.
    Give the file's `text` if it has been read already, as a pipe can be read only once.
    An unreadable value is refused with its line; in an optional column it becomes NaN.
    """
    text = text_of(read_bytes(path), path) if text is None else text
    return _Reader(path, layouts, optional).read(text.translate(PLAIN_SIGNS), unnamed)
