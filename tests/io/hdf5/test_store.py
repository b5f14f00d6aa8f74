import os
import pickle
from pathlib import Path

import h5py
import numpy as np
import pytest
from reference import DEPRESSIONS, GRAVITY, STEEP
from support import KINDS, MERCURY, ROOT, centre, failure, python, solved

import petscwave
from petscwave.campaign.merging import merge
from petscwave.io.hdf5 import store
from petscwave.results.wave import record_of


@pytest.fixture
def stored():
    petscwave.save("w.h5", solved(froude=1.2))
    return Path("w.h5")


def test_waves_branches_and_failures_come_back_whole():
    waves = [solved(**keywords) for keywords in (*KINDS.values(), MERCURY)]
    waves += [failure(**KINDS["depression"], humps="-4,4").wave, petscwave.solve(guess=waves[0])]
    branch = petscwave.follow(waves[1], vary="froude", to=0.7)
    petscwave.save("w.h5", waves, branch)
    petscwave.save("again.h5", petscwave.load("w.h5"))
    loaded = petscwave.load("again.h5")
    assert list(loaded)[:3] == ["wave", "wave-2", "wave-3"]
    for wave, back in zip([*waves, *branch], loaded.values(), strict=True):
        assert np.array_equal(wave.eta, back.eta)
        assert back.summary() == wave.summary() | {"name": back.name}
        assert record_of(back).provenance == record_of(wave).provenance
    assert np.array_equal(record_of(loaded["wave-7"]).guess[1], waves[0].eta)


def test_the_layout(stored):
    wave = solved(froude=1.2)
    with h5py.File(stored) as file:
        group = file["waves/wave"]
        assert file.attrs["format_version"] == 3
        assert all(
            np.array_equal(group[name], getattr(wave, name)) for name in ("alpha", "x", "eta")
        )
        assert [group.attrs[name] for name in ("froude", "bond", "half_length")] == [
            1.2,
            0,
            wave.half_length,
        ]
        assert group.attrs["integrals.mass"] == pytest.approx(GRAVITY[1][2])
        assert '"froude": 1.2' in group.attrs["request"]
        assert group.attrs["petsc_version"].startswith("3.")


def test_attributes_are_never_dense_since_copying_those_can_crash_hdf5(stored):
    petscwave.save(stored, solved(**MERCURY), force=True)
    assert b"FHDB" not in stored.read_bytes()  # the signature of a block of a fractal heap


def test_the_file_of_format_1_opens_whole():
    contents = store.read(ROOT / "tests/data/format_1.h5", audit=True)
    waves = contents.waves
    assert list(waves) == ["depression", "mercury/2 mm", "tail", "short.0000", "short.0001"]
    assert all(wave.status == "converged" for wave in waves.values())
    assert centre(waves["depression"]) == pytest.approx(DEPRESSIONS[0][2], abs=1e-10)
    assert waves["mercury/2 mm"].si.speed == pytest.approx(0.12)
    assert waves["tail"].summary()["far_field"]["depth"] == pytest.approx(1.00914, abs=1e-5)
    assert waves["short.0001"].summary()["vary"] == "froude"
    assert [entry["name"] for entry in contents.failed] == ["coarse", "short"]


def test_the_file_of_format_2_opens_whole():
    contents = store.read(ROOT / "tests/data/format_2.h5", audit=True)
    waves, run = contents.waves, contents.evolutions["run"]
    singles = ["depression", "steep", "deep", "swell", "capillary", "corner", "stokes"]
    assert list(waves) == [*singles, "short.0000", "short.0001", "short.0002"]
    assert all(wave.status == "converged" for wave in waves.values())
    assert centre(waves["depression"]) == pytest.approx(DEPRESSIONS[0][2], abs=1e-10)
    assert waves["steep"].froude == pytest.approx(STEEP[0.833], abs=1e-11)
    assert waves["deep"].si.speed == pytest.approx(0.22)
    swell = waves["swell"].summary()
    assert [swell["si"][key] for key in ("height", "period", "current")] == pytest.approx(
        [2, 8, -0.5]
    )
    assert swell["current"]["kind"] == "mass"
    assert waves["capillary"].speed == pytest.approx((1 + (0.15 * np.pi) ** 2) ** -0.25)
    assert waves["corner"].summary()["periodic"]["steepness"] == pytest.approx(0.141)
    assert waves["stokes"].stability.growth_rate == pytest.approx(0.02329941, rel=1e-6)
    assert waves["short.0001"].summary()["vary"] == "steepness"
    assert (run.status, list(run.times)) == ("completed", [0, 0.5, 1])
    assert run.gauge_records()[1][0, 0] == pytest.approx(waves["short.0000"].elevation(0), abs=1e-9)


def test_the_file_of_format_3_opens_whole():
    contents = store.read(ROOT / "tests/data/format_3.h5", audit=True)
    waves, runs = contents.waves, contents.evolutions
    assert len(waves) == 9 and all(wave.status == "converged" for wave in waves.values())
    sheared = waves["sheared"].summary()["si"]
    assert [sheared[key] for key in ("period", "shear")] == pytest.approx([7, 0.1])
    assert waves["pulse"].froude == pytest.approx(0.878799238771, abs=1e-6)
    assert waves["across"].stability.summary()["across"] == 0.15
    assert waves["across"].stability.growth_rate == pytest.approx(0.01369981, rel=1e-5)
    assert waves["fork.1.0001"].summary()["fork"] == {"kind": "symmetric", "multiple": 2}
    assert waves["fork.2.0001"].summary()["periodic"]["multiple"] == 2
    assert [run.status for run in runs.values()] == ["completed"] * 2
    assert runs["wall"].wall_forces()[1].shape[1] == 2
    under_run, under_wave = (
        runs["carried"].velocity(3, -2, 1),
        waves["sheared"].si.velocity(3, -2, 1),
    )
    assert under_run == pytest.approx(under_wave, abs=1e-5)


@pytest.mark.parametrize("name", ["a/b", "/", ".", "..", "50%2F", "=1+1", "$\\x$", "η é 波"])
def test_names_stay_text(name):
    petscwave.save("w.h5", {name: solved(froude=1.2)})
    assert list(petscwave.load("w.h5")) == list(store.read("w.h5", name).waves) == [name]
    with h5py.File("w.h5") as file:
        assert ["eta" in group for group in file["waves"].values()] == [True]


def test_nothing_is_overwritten_unasked(stored):
    with pytest.raises(petscwave.InputError, match="force"):
        petscwave.save(stored, solved(froude=1.1))
    assert petscwave.load(stored)["wave"].froude == 1.2
    petscwave.save(stored, solved(froude=1.1), force=True)
    assert petscwave.load(stored)["wave"].froude == 1.1
    assert os.listdir() == ["w.h5"]


def test_a_write_that_fails_leaves_the_old_file(stored):
    before = stored.read_bytes()
    script = """
import petscwave, resource
waves = list(petscwave.load("w.h5").values()) * 20
resource.setrlimit(resource.RLIMIT_FSIZE, (50000, 50000))
try: petscwave.save("w.h5", waves, force=True)
except petscwave.InputError as error: print(error)
"""
    assert "Free some space" in python(script)
    assert (stored.read_bytes(), os.listdir()) == (before, ["w.h5"])


def test_a_newer_format_is_refused(stored):
    with h5py.File(stored, "r+") as file:
        file.attrs["format_version"] = 5
    with pytest.raises(petscwave.InputError, match="Upgrade"):
        petscwave.load(stored)


def test_a_file_that_is_cut_short_is_refused(stored):
    content = stored.read_bytes()
    for length in (0, 20, *np.random.default_rng(0).integers(0, len(content) - 60, 20)):
        stored.write_bytes(content[:length])
        with pytest.raises(petscwave.InputError, match="damaged"):
            petscwave.load(stored)


@pytest.mark.parametrize("item", ["eta", "x", "froude", "integrals.mass"])
def test_a_changed_number_does_not_verify(stored, item):
    with h5py.File(stored, "r+") as file:
        group = file["waves/wave"]
        if item in group:
            group[item][:] = group[item][:] * (1 + 1e-6)
        else:
            group.attrs[item] *= 1 + 1e-6
    assert store.read(stored, audit=True).waves["wave"].status == "not_converged"


@pytest.fixture
def many():
    """More waves than are checked at once; the last one is not verified."""
    waves = {f"w/{n}": solved(**MERCURY) for n in range(store.MOST_CHECKED_AT_ONCE)}
    waves["bad"] = failure(froude=1.2, points=32).wave
    petscwave.save("many.h5", waves)
    return Path("many.h5")


def test_the_waves_of_a_large_file_are_whole_and_outlive_it(many):
    checked, loaded = store.read(many, audit=True), petscwave.load(many)
    assert store.read_summaries(many) == checked.summary()
    many.write_bytes(b"gone")
    assert list(loaded) == list(checked.waves)
    assert loaded["bad"].status == "under_resolved"
    wave, expected = loaded["w/3"], checked.waves["w/3"]
    for _ in ("as recorded", "as checked again"):
        assert (repr(wave), wave.summary()) == (repr(expected), expected.summary())
        assert np.array_equal(wave.x, expected.x) and not wave.eta.flags.writeable
        assert wave.si.elevation(0.001) == expected.si.elevation(0.001)
    assert pickle.loads(pickle.dumps(loaded["w/4"])).speed == expected.speed
    assert not hasattr(loaded["w/5"], "_nothing") and not hasattr(loaded["w/6"], "nothing")


def test_the_index_of_an_edited_file_is_not_believed(many):
    with h5py.File(many, "r+") as file:
        file["waves/w%2F7/eta"][:] *= 1.001
    assert petscwave.load(many)["w/7"].status == "not_converged"
    merge([many], "merged.h5", None, False, lambda: None)
    for path in (many, "merged.h5"):
        assert store.read_summaries(path)["waves"][7]["status"] == "not_converged"
