"""A record against time is never taken for a profile in space without a word."""

import warnings
from pathlib import Path

import numpy as np
import pytest
from scipy.io import savemat

import petscwave
from petscwave.io.tables.guesses import read_guess
from petscwave.io.tables.run_sources import read_source

FIRST = np.arange(40) / 20
ETA = 0.05 * np.cos(np.pi * FIRST)
RECORDS = [
    "# Time(s),Elev(m)",
    "% t [s], surface [cm]",
    "!TIME_S,WG1",
    "// t/s, h/m",
    '#"ElapsedTime","Gauge 1"',
    "# t,eta",
    "# 1:time 2:level",
    "# columns: seconds, metres",
    'VARIABLES = "t" "elevation of the surface"',
    "Time (s)   Surface elevation (m)",
    "# Zeit, Auslenkung",
    "# 时间,水位",
    "# level, time",
    "# a (ms), b (mm)",
    "# first column = time in s\n# second column = elevation",
    "# Time series of eta at x = 3 m",
    "# s, m",
    "# x,eta\n# [s],[m]",
    "# x is the time\nx,eta",
]
TITLES = ["# profile at t = 3 s", "# Time: 12.5", "# T = 2 s, H = 0.1 m", "# 距離,水位", "Run 4"]


def write(header):
    rows = "".join(f"{x:.2f},{eta:.6f}\n" for x, eta in zip(FIRST, ETA, strict=True))
    Path("g.csv").write_text(f"{header}\n{rows}")
    return "g.csv"


@pytest.mark.parametrize("header", RECORDS)
def test_any_header_that_says_time_is_refused(header):
    for read in (read_source, read_guess):
        with pytest.raises(petscwave.InputError, match=r"line \d.*record against time"):
            read(write(header), None)


@pytest.mark.parametrize("title", TITLES)
def test_unnamed_columns_are_taken_for_a_profile_with_a_warning(title):
    for read in (read_source, read_guess):
        with pytest.warns(UserWarning, match="not a record against time"):
            assert read(write(title), None).abscissa.tolist() == FIRST.tolist()


def test_a_run_warns_even_of_bare_numbers():
    with pytest.warns(UserWarning, match="not a record against time"):
        read_source(write(""), None)


@pytest.mark.parametrize("title", [*TITLES, "# Time (s) of the photograph", "# from a time series"])
def test_named_columns_may_have_any_title(title):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert read_source(write(f"{title}\nx,eta"), None).abscissa.tolist() == FIRST.tolist()


@pytest.mark.parametrize("name", ["t", "Time", "time_s"])
def test_arrays_of_times_are_refused_but_one_time_is_not(name):
    np.savez("g.npz", **{name: FIRST, "eta": ETA})
    savemat("g.mat", {name: FIRST, "eta": ETA})
    for source in ("g.npz", "g.mat", {name: FIRST, "eta": ETA}):
        with pytest.raises(petscwave.InputError, match="record against time"):
            read_guess(source, None)
    assert read_guess({name: 3.0, "eta": ETA}, None).against == "index"
    assert read_guess({name: -FIRST, "x": FIRST, "eta": ETA}, None).against == "x"


def test_a_frame_whose_other_column_is_time_is_refused():
    class Frame:  # what a DataFrame offers
        columns = ("time", "eta")
        __getitem__ = {"time": FIRST, "eta": ETA}.__getitem__

    with pytest.raises(petscwave.InputError, match="record against time"):
        read_source(Frame(), None)
