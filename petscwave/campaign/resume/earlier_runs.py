"""What earlier runs have left under an output's name, and whether it may be used."""

from pathlib import Path

from ...base.errors import InputError
from ...io.files import Unreadable, check_output
from ...io.hdf5 import store
from ...io.hdf5.index import Summaries
from ...io.hdf5.opening import opening_source
from ...io.hdf5.seal import SIGNATURE
from ...io.journal.workspace import Workspace
from .stamp import Stamp, stamp_of

# If the folder does not say whose it is, its pieces do. Several are asked, as some may be damaged.
PIECES_TO_ASK = 5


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
        # A piece of format 2 cannot overrule the folder, whose stamp says more.
        if found and not (owner and owner.owns(found)):
            owner = found
    if stamp.owns(owner):
        workspace.take_over(str(stamp))
    elif text is None or force:
        workspace.start_afresh(str(stamp))
    elif owner:
        raise _changed(campaign, output)
    elif workspace.holds_work():
        raise InputError(
            f"{workspace.folder / 'campaign'} is damaged, so nothing says which campaign the work "
            "beside it belongs to. Restore it from a copy, or start afresh with --force."
        )
    else:
        workspace.start_afresh(str(stamp))
