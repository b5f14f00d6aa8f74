"""The judge of the survey's sheared waves must refuse a wave that is not the one asked for."""

import pytest
from support import ROOT, solved


@pytest.mark.parametrize(
    ("asked", "size"),
    [
        ({"amplitude": 0.4, "shear": -0.5}, "amplitude"),
        ({"steepness": 0.03, "kd": 1.0, "shear": 0.4}, "steepness"),
    ],
)
def test_the_judge_takes_only_the_wave_of_that_shear_and_size(monkeypatch, asked, size):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    is_genuine = pytest.importorskip("shear_survey").is_genuine
    wave = solved(**asked)
    assert is_genuine(wave, asked)
    assert not is_genuine(wave, asked | {"shear": 1.0001 * asked["shear"]})
    assert not is_genuine(wave, asked | {size: 1.0001 * asked[size]})
