import math
from pathlib import Path

import h5py
import pytest
from support import cli, solved, strict_json

import petscwave
from petscwave.cli.main import main
from petscwave.io.hdf5.spectrum_layout import arrays_of, findings_from
from petscwave.linear_stability.audit import fault_in
from petscwave.results.wave import checks_of, record_of

MERCURY = "--depth 0.002 --speed 0.12 --surface-tension 0.484 --density 13534"


def test_a_flume_in_metres_is_reported_drawn_exported_and_verified(capsys):
    assert main(f"stability {MERCURY} --width 0.05 -o w.h5 --plot w.png".split()) == 0
    report = capsys.readouterr().out
    assert "unstable in a channel 0.05 m wide" in report and "every 0.1 m along" in report
    assert petscwave.load("w.h5")["wave"].stability.across == pytest.approx(math.pi * 0.002 / 0.05)
    assert Path("w.png").stat().st_size > 10**4
    assert main(["export", "w.h5", "--spectrum", "-o", "s.csv"]) == 0
    assert "across" in Path("s.csv").read_text()
    assert main(["verify", "w.h5"]) == 0
    with h5py.File("w.h5", "r+") as file:
        file["waves/wave/stability_modes"][0, 8] *= 2
    assert main(["verify", "w.h5"]) != 0


def test_the_plane_verdict_says_so_and_names_the_flag(capsys):
    assert main(["stability", "--froude", "0.75", "--bond", "0.4"]) == 0
    report = capsys.readouterr().out
    assert "in its plane" in report and "--across scan" in report


def test_a_stable_verdict_is_surveyed_again_across_the_crest():
    wave = petscwave.stability(solved(froude=0.75, bond=0.4), width=4.0).wave
    findings = record_of(wave).stability
    attrs = {
        f"stability.{key}": value for key, value in findings.summary().items() if value is not None
    }
    for width, is_sound in ((4.0, True), (8.0, False)):
        stored = findings_from(arrays_of(findings), attrs | {"stability.width": width}, None)
        assert (fault_in(checks_of(wave), stored) is None) == is_sound


def test_two_ranks_scan_as_one_does():
    line = "stability --steepness 0.03 --kd 1 --bond 2 --across scan --json"
    shared = strict_json(cli(f"{line} --plot map.png", ranks=2))["stability"]
    alone = petscwave.stability(solved(steepness=0.03, kd=1, bond=2), across="scan").summary()
    assert shared == alone and shared["across"] > 0
