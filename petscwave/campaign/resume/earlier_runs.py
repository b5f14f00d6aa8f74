"""What earlier runs have left under an output's name, and whether it may be used."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...base import progress
from ...base.errors import InputError
from ...io.files import PathLike, Unreadable, check_output, names_in
from ...io.hdf5 import store
from ...io.hdf5.index import Summaries, entries_of, read_index, summaries_of
from ...io.hdf5.opening import opening_source
from ...io.hdf5.seal import SIGNATURE
from ...io.journal.journal import Journal
from ...io.journal.workspace import Workspace
from .stamp import Stamp, stamp_of

# If the folder's stamp is not this campaign's, those of this many pieces are tried in its place.
# One would not do, as it may be damaged.
PIECES_TO_ASK = 5
# The name of a piece: the index of its task and, in an exploration, its own number.
PIECE = re.compile(r"(\d{6})(?:\.piece-(\d+))?\.h5")
# The name of the first saved step of a branch, of one side of an explored branch, or of a run.
FIRST_STEP = re.compile(r"((\d{6})(?:\.leg-([\d-]+))?)\.00000(\.npz|\.h5)")


def _changed(campaign: Path, output: Path) -> InputError:
    return InputError(
        f"{campaign}, a file that it reads, --part or PETSc's options have changed since "
        f"{output} was begun. Undo the change, choose another -o, or start afresh with --force."
    )


def earlier_output(campaign: Path, output: Path, stamp: Stamp) -> Summaries | None:
    """What the output holds of this campaign, if it exists. Any other file there is refused.

    A stored wave that does not pass the checks is listed as failed.
    """
    if not output.exists():
        return None
    try:
        with opening_source(output) as source:
            found = Stamp.of(source.file)
            audit = not source.untouched
            summaries = store.summaries_in(source, output, audit) if stamp.owns(found) else {}
    except Unreadable:
        raise
    except InputError as error:
        if not _is_hdf5(output):
            check_output(output, force=False)
        raise InputError(f"{error} --force overwrites it.") from None
    if found is None:
        check_output(output, force=False)
    if not stamp.owns(found):
        raise _changed(campaign, output)
    for wave in summaries["waves"]:
        if wave["status"] != "converged":
            reason = f"{wave['reason']}, as it is stored; --force computes the campaign again"
            summaries["failed"].append(wave | {"reason": reason})
    summaries["waves"] = [wave for wave in summaries["waves"] if wave["status"] == "converged"]
    listed = {failure["name"] for failure in summaries["failed"]}
    for run in summaries.get("evolutions", ()):
        if run["status"] != "completed" and run["name"] not in listed:
            summaries["failed"].append({key: run[key] for key in ("name", "status", "reason")})
    return summaries


def _is_hdf5(path: Path) -> bool:
    try:
        with open(path, "rb") as file:
            return file.read(len(SIGNATURE)) == SIGNATURE
    except OSError:
        return False


def prepare_workspace(
    workspace: Workspace, campaign: Path, output: Path, stamp: Stamp, force: bool
) -> None:
    """Keep the work in it if that is this campaign's, and empty it if allowed."""
    text = workspace.fingerprint()
    owner = Stamp.from_text(text)
    if not stamp.owns(owner):
        pieces = map(workspace.result, sorted(workspace.saved_results())[:PIECES_TO_ASK])
        found = next(filter(None, map(stamp_of, pieces)), None)
        # A piece of format 2 has only the first digest, so the folder's two digests prevail.
        if found and not (owner and owner.owns(found)):
            owner = found
    if stamp.owns(owner):
        workspace.take_over(str(stamp))
    elif text is None or force or not (owner or workspace.holds_work()):
        workspace.start_afresh(str(stamp))
    elif owner:
        raise _changed(campaign, output)
    else:
        raise InputError(
            f"{workspace.folder / 'campaign'} is damaged, so nothing says which campaign the work "
            "beside it belongs to. Restore it from a copy, or start afresh with --force."
        )


def saved_so_far(output: PathLike) -> Summaries | None:
    """The lists of the pieces that are finished, and under "unfinished" each task with saved steps.

    None if no work is saved for this output. The campaign may be running, so this only reads.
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
