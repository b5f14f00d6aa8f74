"""The task that turns the legs of an accepted branch into a piece of the output."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ...continuation.ends import ENDS
from ...continuation.events.crossings import DOUBTS
from ...io.hdf5.store import Contents
from ...jobs.branch import BranchProgress
from ...jobs.steady import running
from ...parallel.queue import Link
from ..resume.pieces import saved_piece
from ..worker import Report, Worker
from .candidates import End
from .legs import FollowLeg, LegRun

# The first end of a branch that has one leg, as its other side is the image of this one.
AT_PARENT = End("fork", 0)


def in_words(end: End) -> str:
    if (end.name, end.count) == (AT_PARENT.name, AT_PARENT.count):
        return "it begins at a fork of its parent"
    return f"{ENDS['lost']}: {end.reason}" if end.name == "lost" else ENDS[end.name]


@dataclass(frozen=True)
class StoreBranch:
    """Write the branch `name` of the exploration `index` to the piece `path`.

    `legs` are in the order of the branch, each with its end. `parent` names the fork that it left.
    If it has no waves, its failure also names that `fork`, which may be a start.
    """

    index: int
    path: Path
    name: str
    parent: str | None
    generation: int
    legs: tuple[tuple[FollowLeg, End], ...]
    fork: str | None = None
    has_piece: bool = False

    def perform(self, worker: Worker, link: Link) -> Report:
        if self.has_piece and (saved := saved_piece(self.path, self.index, worker.stamp)):
            failure = saved["failed"][0]["reason"] if saved["failed"] else None
            return Report(waves=len(saved["waves"]), failure=failure, resumed=True)
        return worker.store(self.index, self.path, lambda: self._contents(worker, link))

    def _contents(self, worker: Worker, link: Link) -> Contents:
        contents, whole = Contents(), None
        for leg, end in self.legs:
            if not end.count:
                continue
            run = LegRun(leg, worker, link)
            progress = run.follow(wanted=end.count)  # from its journal, unless steps were lost
            whole = whole or BranchProgress(replace(progress.history, notes={}))
            for point, work in progress.points[: end.count]:
                if point.position <= end.position:
                    place = leg.way * point.position
                    whole.points.append((replace(point, position=place), work))
                    if findings := progress.findings.get(point.position):
                        whole.findings[place] = findings
                    for doubt in DOUBTS:
                        if point.position in progress.history.notes.get(doubt, ()):
                            whole.history.notes.setdefault(doubt, []).append(place)
        reasons = [end.reason or ENDS["lost"] for _, end in self.legs if end.name == "lost"]
        reasons = ["; and on its other side, ".join(dict.fromkeys(reasons))] if reasons else []
        if whole:
            with running(replace(run.request, name=self.name)) as job:
                contents.add(branch := job.branch_so_far(run.route, whole, None))
            origin = sorted({point.position for point, _ in whole.points}).index(0.0)
            contents.maps["branches"] = [self._record(len(branch), branch[origin].name)]
            for doubt, places in whole.history.notes.items() if run.route.forks else ():
                where = f"at {len(set(places))} of its waves"
                reasons.append(f"it may have more forks, as {where} {DOUBTS[doubt]}")
        if reasons:
            failure = {"name": self.name, "status": "not_converged", "reason": "; ".join(reasons)}
            contents.failed.append(failure | ({"fork": self.fork} if self.fork else {}))
        return contents

    def _record(self, waves: int, origin: str) -> dict[str, Any]:
        ends = [AT_PARENT, *(end for _, end in self.legs)][-2:]
        return {
            "name": self.name,
            "parent": self.parent,
            "generation": self.generation,
            "waves": waves,
            "origin": origin,
            "ends": [in_words(end) for end in ends],
            "end_names": [end.name for end in ends],
            "task": self.index,
        }
