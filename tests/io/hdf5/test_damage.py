"""A damaged file gives the same content or a refusal that names it, and never hangs."""

import faulthandler
import re
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from support import ROOT, solved

import petscwave
from petscwave.campaign.merging import merge
from petscwave.campaign.resume.branch_steps import BranchSteps
from petscwave.campaign.resume.pieces import saved_piece, write_piece
from petscwave.campaign.resume.stamp import Stamp
from petscwave.io.hdf5 import store
from petscwave.results.wave import record_of

RELEASED = ROOT / "tests/data/unfinished_1/out.h5.parts"
STAMP = Stamp("0" * 64)
VICTIM = Path("victim.h5")


@pytest.fixture(autouse=True)
def no_hang():
    """Python cannot interrupt a loop inside HDF5."""
    faulthandler.dump_traceback_later(300, exit=True)
    yield
    faulthandler.cancel_dump_traceback_later()


def damages(content, count):
    """Flipped bits and zeroed blocks; half are aimed at structures that HDF5 does not guard."""
    random = np.random.default_rng(len(content) % 7)
    weak = [match.start() for match in re.finditer(b"GCOL|TREE|PK", content)]
    for _ in range(count):
        aimed = random.choice(weak) + random.integers(90)
        place = min(random.choice([aimed, random.integers(len(content))]), len(content) - 1)
        damaged = bytearray(content)
        if random.random() < 0.5:
            damaged[place] ^= 1 << int(random.integers(8))
        else:
            block = slice(place, place + random.choice([2, 16, 64, 4096]))
            damaged[block] = bytes(len(damaged[block]))
        if damaged != content:
            yield damaged


def content_of(path, text=True):
    return [
        (name, wave.eta.tolist(), wave.status, wave.froude, wave.event)
        + (dict(record_of(wave).provenance), wave.summary()["solver"]) * text
        for name, wave in petscwave.load(path).items()
    ]


def refusals(path, count, read):
    expected, refused = read(path), 0
    for damaged in damages(Path(path).read_bytes(), count):
        VICTIM.write_bytes(damaged)
        try:
            assert read(VICTIM) == expected
        except petscwave.InputError as error:
            assert f"{VICTIM} is damaged" in str(error)
            refused += 1
    return refused


@pytest.fixture
def result():
    petscwave.save("w.h5", solved(froude=0.75, bond=0.4))
    return Path("w.h5")


def test_a_result_refuses_every_damage(result):
    assert refusals(result, 150, content_of) == len([*damages(result.read_bytes(), 150)])


def test_a_result_with_a_users_own_notes_opens_and_is_still_guarded(result):
    before = content_of(result)
    with h5py.File(result, "r+") as file:
        file.attrs["author"] = "me"
        file["waves/wave"].attrs["note"] = "for the second figure"
        file["waves/wave/gauge"] = [1.0, 2.0]
        file.create_group("waves/wave/more")
    assert content_of(result) == before
    assert refusals(result, 100, content_of) > 30
    result.write_bytes(result.read_bytes().replace(b'"bond": 0.4}', b'"bond": 0.5}'))
    with pytest.raises(petscwave.InputError, match="request"):
        petscwave.load(result)


def test_damaged_runs_in_an_edited_file_are_not_taken_for_none():
    petscwave.evolve(solved(amplitude=0.1), until=1, frames=1, output=VICTIM)
    with h5py.File(VICTIM, "r+") as file:
        file.attrs["author"] = "me"
        header = h5py.h5o.get_info(file["evolutions"].id).addr
    content = bytearray(VICTIM.read_bytes())
    content[header + 20] ^= 1
    VICTIM.write_bytes(content)
    with pytest.raises(petscwave.InputError, match=r"victim\.h5 is damaged"):
        petscwave.load(VICTIM)


def test_a_released_result():
    """Its text has no checksum, so only the waves must be the same."""
    assert refusals(RELEASED / "000000.h5", 100, lambda path: content_of(path, text=False)) > 30


@pytest.mark.parametrize(
    ("mark", "offset", "patch"),
    [(b"GCOL", 16, bytes(16)), (b"converged", 0, b"b"), (b"TREE", 56, bytes(24))],
    ids=["a heap that HDF5 would walk for ever", "a status", "an index that loses its chunk"],
)
def test_known_weak_spots_of_a_released_file(mark, offset, patch):
    content = (RELEASED / "000000.h5").read_bytes()
    place = content.index(mark) + offset
    VICTIM.write_bytes(content[:place] + patch + content[place + len(patch) :])
    with pytest.raises(petscwave.InputError, match="damaged"):
        petscwave.load(VICTIM)
    with pytest.raises(petscwave.InputError, match=r"victim\.h5 is damaged"):
        merge([VICTIM], "merged.h5", None, False, lambda: None)
    assert list(Path().iterdir()) == [VICTIM]


def test_a_damaged_piece_is_never_used():
    write_piece(VICTIM, 0, store.Contents({"wave": solved(froude=0.75, bond=0.4)}), STAMP)
    assert saved_piece(VICTIM, 0, STAMP) and not saved_piece(VICTIM, 0, Stamp("1" * 64))
    content = VICTIM.read_bytes()
    for damaged in (*damages(content, 100), content[:-1], content[:-50], b""):
        VICTIM.write_bytes(damaged)
        assert saved_piece(VICTIM, 0, STAMP) is None


@pytest.mark.parametrize("index", [0, 2], ids=["a wave", "a failure"])
def test_a_released_piece_is_the_same_or_not_used(index):
    shutil.copy(RELEASED / f"{index:06d}.h5", VICTIM)
    content, expected = VICTIM.read_bytes(), saved_piece(VICTIM, index, STAMP)
    outcomes = []
    for damaged in damages(content, 40):
        VICTIM.write_bytes(damaged)
        outcomes.append(saved_piece(VICTIM, index, STAMP))
    assert expected and None in outcomes
    assert all(outcome in (None, expected) for outcome in outcomes)


def test_a_branch_goes_back_to_the_step_before_a_damaged_one():
    def points():
        progress = BranchSteps(Path("000004"), 1e-6).load()
        return [(p.wave.state.surface.eta.tolist(), p.position, w) for p, w in progress.points]

    saved = {Path(path.name): path.read_bytes() for path in sorted(RELEASED.glob("*.npz"))}
    second, lengths = list(saved)[1], set()
    for number, damaged in enumerate([saved[second], *damages(saved[second], 60)]):
        for path, content in (saved | {second: damaged}).items():
            path.write_bytes(content)
        if number == 0:
            whole = points()
        found = points()
        assert found in (whole, whole[:1])
        lengths.add(len(found))
    assert lengths == {1, 3}


def test_a_file_that_this_process_holds_open_is_not_damaged(result):
    with h5py.File(result, "r") as file:
        assert petscwave.load(result)["wave"].status == file["waves/wave"].attrs["status"]


def test_merge_reads_even_the_arrays_that_no_check_needs():
    with h5py.File(RELEASED / "000003.h5") as file:
        place = file["waves/mercury/x_si"].id.get_chunk_info(0).byte_offset
    content = bytearray((RELEASED / "000003.h5").read_bytes())
    content[place + 9] ^= 4
    VICTIM.write_bytes(content)
    with pytest.raises(petscwave.InputError, match=r"victim\.h5 is damaged"):
        merge([VICTIM], "merged.h5", None, False, lambda: None)
