import re
from pathlib import Path

import numpy as np
import pytest

from petscwave import InputError
from petscwave.io.files import TABLE_LIMIT
from petscwave.io.tables.columns import read_table
from petscwave.io.tables.containers import UNNAMED
from petscwave.io.tables.table import LAYOUTS

CLEAN = "x,eta\n-1.5,0.001\n0,0.25\n2,-0.125\n"
SAME = {
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "legacy title": ("Essai à 20°C\n" + CLEAN).encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": "  " + CLEAN.replace(",", "    "),
    "padded": CLEAN.replace(",", " , "),
    "semicolons": "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
    "tabs and decimal commas": CLEAN.replace(",", "\t").replace(".", ","),
    "spaces and decimal commas": CLEAN.replace(",", " ").replace(".", ","),
    "quoted decimal commas": '"x","eta"\n"-1,5","0,001"\n0,"0,25"\n2,"-0,125"\n',
    "fortran": "X ETA\n-1.5D+00 1.0d-3\n0. .25\n+2 -1.25-001\n",
    "minus sign": CLEAN.replace("-", "\u2212"),
    "a dash for a minus in a legacy code page": CLEAN.replace("-", "\u2013").encode("cp1252"),
    "full width": CLEAN.replace("-1.5", "－１．５"),
    "fenced": f"```csv\n{CLEAN}```\n",
    "greek": CLEAN.replace("eta", "η"),
    "comments": "% run 3, x and eta\n" + CLEAN.replace("0.25\n", "0.25  # crest\n! 7,7\n"),
    "commented header": "# " + CLEAN,
    "title": "Flume 2, run 14\n2024-05-01\n3\n\n" + CLEAN,
    "title with the names": "Profile of eta against x\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,\n"),
    "trailing commas": CLEAN.replace("\n", ",,\n"),
    "no header": CLEAN[6:],
    "title and no header": "eta of run 5\n" + CLEAN[6:],
    "swapped": "eta,x\n0.001,-1.5\n0.25,0\n-0.125,2\n",
    "other columns": ",x,note,eta\n0,-1.5,first try,0.001\n1,0,,0.25\n2,2,ok,-0.125\n",
    "ratios": CLEAN.replace("x,eta", "x/d,eta [-]"),
}
REFUSED = {
    "x,eta\n1,2\n3,oops\n": "line 3: 'oops' is not a number",
    "x,eta\n1,oops\n3,4\n": "line 2",
    "x,eta\n1,2\n3,nan\n": "line 3: 'nan'",
    "x,eta\n1,2\n,4\n": "line 3: an empty cell",
    "x,eta\n1,2\n#DIV/0!,4\n": "line 3: '#DIV/0!'",
    "x,eta\n#N/A,2\n3,4\n": "line 2",
    "eta\n1\n#VALUE!\n": "line 3",
    "x,eta\n1,2\n3\n": "line 3",
    "x,eta\n1,2\n3,1e999\n": "line 3",
    "x,eta\n1,2\n3,1_0\n": "line 3",
    "x,eta\n1,2\nend of data\n": "line 3",
    "x,eta\n1,5,0,25\n": "line 2.*decimal commas",
    "x;eta\n1.5;0,25\n": "line 2.*mix",
    "x;eta\n1.234,5;0,25\n": "line 2",
    "0,25\n0,5\n": "line 1.*decimal comma",
    "time,eta\n1,2\n": "line 1.*'time'",
    "a,b\n1,2\n": "line 1.*name the columns",
    "1,2,3\n": "line 1.*no header",
    "x,eta,eta\n1,2,3\n": "line 1.*two columns",
    "x [ft],eta\n1,2\n": "line 1.*'ft'",
    "x [m],eta [m]\nm,mm\n1,2\n": "line 2.*units",
    "0.1x,2\n3,4.5\n": "line 1",
    "x,eta\n(1.5),(0.5)\n": r"line 2: '\(1.5\)'.*write -1.5",
    "x,eta\n1.5-,0.5-\n": "line 2: '1.5-'.*write -1.5",
    "(0.5)\n0.25\n": "line 1",
    "0.5-\n0.25\n": "line 1",
    "1 0.5 at the start\n2 0.25\n": "line 1",
    "x,eta\n1.5m,2mm\n": "line 2",
    "x,eta\n": "no rows",
    "": "no rows",
    "PK\x03\x04": "not a text file",
}


def read(content):
    Path("t.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    return read_table("t.csv", LAYOUTS, UNNAMED).columns


@pytest.mark.parametrize("variant", SAME)
def test_every_way_of_saving_gives_the_same_numbers(variant):
    columns = read(SAME[variant])
    assert columns["x"].values.tolist() == [-1.5, 0, 2]
    assert columns["eta"].values.tolist() == [0.001, 0.25, -0.125]


@pytest.mark.parametrize("content", ["eta\n0,25\n-1\n", "Height\n0.25\n-1\n", "0.25\n-1\n"])
def test_a_single_column(content):
    assert read(content)["eta"].values.tolist() == [0.25, -1]


@pytest.mark.parametrize("header", ["x [m];eta (MM)", "x_m;eta/mm", "x;eta\n[m];[mm]"])
def test_units_are_read(header):
    assert [column.unit for column in read(f"{header}\n1;2\n").values()] == ["m", "mm"]


@pytest.mark.parametrize("content", REFUSED)
def test_what_is_wrong_or_ambiguous_is_refused_by_line(content):
    with pytest.raises(InputError, match=REFUSED[content]):
        read(content)


def test_random_numbers_survive_every_style_exactly():
    random = np.random.default_rng(0)
    for _ in range(40):
        table = random.normal(size=(6, 2)) * 10.0 ** random.integers(-12, 4, (6, 2))
        delimiter = random.choice([",", ";", "\t", " "])
        text = "\n".join(delimiter.join(map(repr, row)) for row in table.tolist())
        text = re.sub("e", random.choice(list("eEdD")), text)
        if delimiter != "," and random.random() < 0.5:
            text = text.replace(".", ",")
        columns = read(f"x{delimiter}eta\n" * random.integers(2) + text)
        assert np.array_equal([columns["x"].values, columns["eta"].values], table.T)


def test_a_file_over_the_limit_is_refused_unread():
    with open("big.csv", "wb") as file:
        file.truncate(TABLE_LIMIT + 1)
    with pytest.raises(InputError, match="limit of 256 MiB"):
        read_table("big.csv", LAYOUTS, UNNAMED)
