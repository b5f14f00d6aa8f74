"""What an unfinished campaign or exploration has saved. It may be running, so this only reads."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...base import progress
from ...base.errors import InputError
from ...io.files import PathLike, names_in
from ...io.hdf5 import store
from ...io.hdf5.index import Summaries, entries_of, read_index, summaries_of
from ...io.hdf5.opening import opening_source
from ...io.journal.journal import Journal
from ...io.journal.workspace import Workspace

PIECE = re.compile(r"(\d{6})(?:\.piece-(\d+))?\.h5")
# The first step of a branch, of one side of an explored branch, or of a run in time.
FIRST_STEP = re.compile(r"((\d{6})(?:\.leg-([\d-]+))?)\.00000(\.npz|\.h5)")


def saved_so_far(output: PathLike) -> Summaries | None:
    """The lists of the pieces that are finished, and under "unfinished" each task with saved steps.

    None if no work is saved for this output.
    """
    workspace = Workspace(output)
    if not (workspace.folder.is_dir() and workspace.holds_work()):
        return None
    names, entries = sorted(names_in(workspace.folder)), []
    pieces = sorted(filter(None, map(PIECE.fullmatch, names)), key=lambda m: (m[1], int(m[2] or 0)))
    for number, piece in enumerate(pieces, 1):
        progress.report(f"reading {number} of {len(pieces)} saved results")
        path = workspace.folder / piece[0]
        with suppress(InputError), opening_source(path) as source:  # a resume redoes a damaged one
            listed = read_index(source.file.id) if source.untouched else None
            entries += listed or entries_of(store.summaries_in(source, path))
    begun = filter(None, map(FIRST_STEP.fullmatch, names))
    return summaries_of(entries) | {"unfinished": [_steps(workspace.folder, m) for m in begun]}


def _steps(folder: Path, first: re.Match) -> dict[str, Any]:
    stem, task, leg, suffix = first.groups()
    count, last = Journal(folder / stem, suffix).peek()
    notes = last.notes["cursor"].get("notes", {}) if last and suffix == ".npz" else {}
    path = [int(part) for part in leg.split("-")] if leg else []
    kinds = [landmark["kind"] for landmark in notes.get("landmarks", ())]
    return {
        "task": int(task),
        "start": path[0] + 1 if path else None,
        "generation": len(path) // 2 - 1 if path else None,
        "steps": count,
        "folds": kinds.count("fold") if path else None,
        "forks": kinds.count("fork") + kinds.count("tip") if path else None,
        "reached": notes.get("reached"),
        "end": notes.get("end", [None])[0],
    }
