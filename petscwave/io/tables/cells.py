"""One line of a text table: its comment, its separator, its cells and their meaning."""

import csv
import re

ALIASES = {"η": "eta", "α": "alpha", "elevation": "eta", "z": "y"}
# A spreadsheet's #N/A, #DIV/0! or ##### at the start of a row is a lost value, not a comment.
_LOST_VALUE = r'#(?:N/?[AVD]|[A-Z]+(?:/0)?[!?])"?\s*(?:[,;|]|$|\s[-+.\d])|#{3,}"?[,;\t][-+.\d]'
LEADING_COMMENT = re.compile(rf'\s*"?(?!{_LOST_VALUE})(?:#|%|!|//)+')
# With a decimal point or comma. Fortran writes exponents as 1.0D-3, and large ones as 1.0-100.
NUMBER = re.compile(r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eEdDqQ][+-]?\d+|[+-]\d{3})?", re.ASCII)
# A name with its unit, written as x [m], x (m), x/m or x_m.
_HEADING = re.compile(r"(\w+?)(?:\s*[\[(]\s*(.*?)\s*[\])]|\s*/\s*(\S+)|_([cmuk]?m))?")
# Cells such as (0.5), <0.1 or 5% were meant as numbers, so a row of them is refused and not
# skipped as a title.
_LIKE_A_NUMBER = re.compile(r"[(\[<>~]?[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eEdD][+-]?\d+)?[-+)\]%*]?")
# Accountants write −0.5 as (0.5) or 0.5-.
_LEDGER_NEGATIVE = re.compile(r"\([\d.,]+\)|[\d.,]+-")


def uncommented(text: str) -> str:
    """The text of a comment line without its mark, as a header may stand in one."""
    match = LEADING_COMMENT.match(text)
    return text[match.end() :] if match else text


def without_comment(text: str) -> str:
    """What comes before any comment. A spreadsheet's #N/A, and the % of 5%, start none."""
    if "#" not in text and "%" not in text and "!" not in text and "/" not in text:
        return text
    if LEADING_COMMENT.match(text):
        return ""
    return re.split(r"\s+(?:#(?![A-Z])|%\s|!|//)|(?<=\d)#", text, maxsplit=1)[0]


def is_data(text: str) -> bool:
    """Whether most words of the line are numbers, or at least two are and it is not prose."""
    words = re.findall(r'[^\s,;|"\']+', without_comment(text))
    numbers = sum(bool(NUMBER.fullmatch(word) or _LIKE_A_NUMBER.fullmatch(word)) for word in words)
    return numbers > len(words) / 2 or (numbers >= 2 and not re.search(r"[^\W\d] +\S", text))


def delimiter_of(text: str, header: str | None, is_header: bool = False) -> str | None:
    """The mark between the cells of a line; None for white space.

    A comma may also be a decimal mark, so the table's `header`, if it has one, helps to decide.
    """
    bare = re.sub(r'"[^"]*"', "q", text).strip()
    for mark in ";|":
        if mark in bare:
            return mark
    if "\t" in bare and not re.search(r",\s*\t|\t,(?!\d)|\t\t", bare):
        return "\t"
    if "," not in bare:
        return None
    if is_header:
        return ","
    if header is not None and delimiter_of(header, None, True) == ",":
        return ","
    words = bare.split()
    if all(NUMBER.fullmatch(word) for word in words) and (len(words) > 1 or header is not None):
        return None  # decimal commas
    return ","


def cells_of(text: str, delimiter: str | None) -> list[str]:
    """Without quotes and trailing empty cells. Between spaces, "x [m]" stays one cell."""
    if delimiter is None:
        cells = re.sub(r"\s+(?=[\[(])", "", text).replace('"', " ").split()
    elif '"' in text:
        cells = next(csv.reader([text[:100000]], delimiter=delimiter, skipinitialspace=True))
    else:
        cells = text.split(delimiter)
    cells = [cell.strip().strip("'") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def heading_of(cell: str) -> tuple[str, str | None]:
    """The name of a column, and its unit if it gives one."""
    match = _HEADING.fullmatch(cell.strip().lower())
    if not match:
        return cell, None
    return ALIASES.get(match[1], match[1]), match[2] or match[3] or match[4]


def value_of(cell: str) -> float:
    """The value of a cell that matches NUMBER."""
    try:
        return float(cell)
    except ValueError:  # a decimal comma, Fortran's 1.0D-3, or its 1.0-100
        text = re.sub("[dDqQ]", "e", cell.replace(",", "."))
        return float(re.sub(r"(?<=[\d.])(?=[+-])", "e", text))


def why_not_a_number(cell: str) -> str:
    if _LEDGER_NEGATIVE.fullmatch(cell):
        return f"{cell[:30]!r} is not a number; if it is negative, write -{cell.strip('()-')[:30]}"
    what = repr(cell[:30]) if cell else "an empty cell"
    return f"{what} is not a number; correct it or remove the row"
