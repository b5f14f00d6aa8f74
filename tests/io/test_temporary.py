from pathlib import Path

from support import python, solved

import petscwave
from petscwave.io.temporary import temporary_file, temporary_folder


def test_what_a_killed_writer_leaves_is_removed_and_what_a_living_one_uses_is_not():
    python("""
import os, pathlib
from petscwave.io import files, temporary
with temporary.temporary_folder(pathlib.Path()), files.writing("w[1].h5", False):
    os._exit(0)
""")
    assert len([*Path().glob(".*.tmp")]) == 2
    with temporary_file(Path(), "w[1].h5") as (path, _), temporary_folder(Path()) as folder:
        petscwave.save("w[1].h5", solved(amplitude=0.3))
        with temporary_folder(Path()):
            pass
        assert {*Path().glob(".*.tmp")} == {path, folder}
