import csv
import json
import pickle
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat
from support import solved

import petscwave
from petscwave.cli.main import main
from petscwave.io.hdf5 import store
from petscwave.io.hdf5.wave_layout import StoredWave, from_stored, to_stored
from petscwave.io.pictures.gallery import picture_of
from petscwave.results.wave import record_of, relabelled

FLUME = {"height": 0.2, "wavelength": 3, "depth": 2}
CASES = {
    "packet": ({"froude": 0.92, "bond": 0.25, "humps": "0:-1"}, {}),
    "stable": ({"froude": 0.75, "bond": 0.4}, {}),
    "flume": (FLUME, {}),
    "steep": ({"steepness": 0.139}, {"floquet": 1.2}),
    "near": ({"steepness": 0.05}, {"floquet": 0.2, "near": 0.1j, "count": 3}),
}


@cache
def spectrum_of(case):
    wave, question = CASES[case]
    return petscwave.stability(solved(**wave), **question)


@pytest.mark.parametrize("case", CASES)
def test_a_spectrum_comes_back_whole_and_verified(case):
    spectrum = spectrum_of(case)
    petscwave.save("s.h5", spectrum)
    wave = store.read("s.h5", audit=True).waves["wave"]
    assert wave.status == "converged"
    assert json.dumps(wave.summary(), allow_nan=False) == json.dumps(spectrum.wave.summary())
    for again in (wave.stability, pickle.loads(pickle.dumps(spectrum))):
        assert np.array_equal(again.scan, spectrum.scan)
        for first, second in zip(again.modes, spectrum.modes, strict=True):
            assert np.allclose(first.displacement, second.displacement, rtol=0, atol=1e-12)
    assert solved(**CASES[case][0]).stability is None


def audited(wave, **changes):
    stored = to_stored(wave)
    arrays = {name: changes.get(name, values) for name, values in stored.arrays.items()}
    attrs = {name: changes.get(name, value) for name, value in stored.attrs.items()}
    return from_stored("w", StoredWave(arrays, attrs), audit=True)


def test_a_wrong_number_mode_or_verdict_fails_the_audit():
    wave = spectrum_of("packet").wave
    findings = record_of(wave).stability
    (mode,) = findings.modes
    value = 1.001 * mode.eigenvalue
    faster = replace(findings, modes=(replace(mode, eigenvalue=value),), eigenvalues=(value,))
    denied = replace(findings, verdict="stable", modes=(), eigenvalues=())
    for wrong in (
        audited(wave, **{"stability.growth_rate": 0.012}),
        audited(wave, stability_mode_0=np.roll(mode.values, 3, axis=1)),
        audited(wave, **{"stability.verdict": "stable"}),
        audited(relabelled(wave, stability=faster)),
        audited(relabelled(wave, stability=denied)),
        audited(relabelled(solved(froude=0.92, bond=0.25), stability=findings)),
    ):
        assert wrong.status != "converged" and "stored" in wrong.summary()["reason"]
    with pytest.raises(ValueError, match="numbers that none has"):
        audited(wave, stability_mode_0=mode.values * np.nan)


def test_rates_come_in_hertz_for_a_wave_in_si_units():
    spectrum = spectrum_of("flume")
    si = spectrum.wave.summary()["si"]
    assert si["units"]["growth_rate"] == "1/s"
    assert si["growth_rate"] == pytest.approx(
        spectrum.growth_rate * (9.80665 * 2 * np.pi / 3) ** 0.5
    )


def test_a_mode_lies_on_its_wave_and_keeps_the_volume():
    spectrum = spectrum_of("packet")
    wave, mode = spectrum.wave, spectrum.modes[0]
    inside = np.abs(mode.x) < 20
    assert np.abs(wave.elevation(mode.x[inside]) - mode.eta[inside]).max() < 1e-10
    lifted = mode.displacement * np.hypot(np.gradient(mode.x), np.gradient(mode.eta))
    assert abs(lifted.sum()) < 1e-3 * np.abs(lifted).sum()


def test_eigenvalues_and_modes_are_exported():
    spectrum = spectrum_of("flume")
    petscwave.save("s.h5", spectrum)
    for line in (
        "--spectrum -o values.csv",
        "--mode -o mode.npz",
        "-o all.mat",
        "--table -o t.csv",
    ):
        assert main(["export", "s.h5", *line.split()]) == 0
    first = next(csv.DictReader(Path("values.csv").read_text().splitlines()))
    assert float(first["real [1/s]"]) == pytest.approx(spectrum.wave.summary()["si"]["growth_rate"])
    assert np.array_equal(np.load("mode.npz")["potential_real"], spectrum.modes[0].potential.real)
    assert np.array_equal(loadmat("all.mat")["eigenvalues"].ravel(), spectrum.eigenvalues)
    assert "stability.verdict" in Path("t.csv").read_text()
    assert main(["export", "s.h5", "--mode", "9", "-o", "none.csv"]) == 2


@pytest.mark.parametrize(("case", "panels"), [("packet", 3), ("stable", 2), ("flume", 4)])
def test_a_picture_has_the_panels_that_the_spectrum_can_fill(case, panels):
    figure = picture_of([spectrum_of(case).wave])
    assert len(figure.axes) == panels and spectrum_of(case).verdict in figure.axes[0].get_title()
