"""The result of a solve, a branch or a run in time, as the contents of a file."""

import warnings
from collections.abc import Callable
from dataclasses import replace

from ..base.errors import InputError
from ..io.hdf5.store import Contents
from ..io.journal.journal import Journal
from ..jobs.evolution import EvolutionJob
from ..jobs.steady import SteadyJob, running
from ..results.branch import Branch, failure_of
from ..results.wave import Wave
from .plan.tasks import EvolveTask, OwnWave, SteadyTask
from .resume.branch_steps import BranchSteps

Heartbeat = Callable[[], None]


def solved(task: SteadyTask, steps: BranchSteps, heartbeat: Heartbeat) -> Contents:
    with running(task.request, heartbeat) as job:
        result = _compute(job, task, steps)
    contents = Contents()
    if isinstance(result, Wave) and (failure := failure_of(result)):
        contents.failed.append(failure)
    else:
        contents.add(result)
    return contents


def _compute(job: SteadyJob, task: SteadyTask, steps: BranchSteps | None) -> Wave | Branch:
    if task.route is None:
        return job.solve()
    progress = steps.load() if steps else None
    if steps and progress and not task.may_begin_with(progress.points[0][0].wave):
        steps.discard()
        progress = None
    if progress is None:
        start = job.solve()
        if start.status != "converged":
            return start
        progress = job.begin(task.route, start)
        if steps:
            steps.save(progress)
    return job.follow(task.route, progress, steps.save if steps else None)


def own_wave(source: OwnWave, heartbeat: Heartbeat) -> Wave:
    """The wave of another task. It is computed again, so that no task waits for another."""
    task, request = source.task, source.task.request
    if task.route is None:  # a branch keeps it, as each change of stability adds a point
        request = replace(request, stability=None)
    with running(request, heartbeat) as job:
        result = _compute(job, task, None)
    waves = result if isinstance(result, Branch) else [result]
    if 0 <= source.point < len(waves) and waves[source.point].status == "converged":
        return waves[source.point]
    if failure := failure_of(result):
        raise InputError(f"it starts from {task.name}, which failed: {failure['reason']}")
    if source.point >= len(waves):
        raise InputError(f"the branch {task.name} ends at {waves[-1].name}: name an earlier point")
    return waves[-1]


def evolved(task: EvolveTask, journal: Journal, heartbeat: Heartbeat) -> Contents:
    sources = [
        own_wave(source, heartbeat) if isinstance(source, OwnWave) else source
        for source in task.sources
    ]
    keywords = {key: value for key, value in task.keywords.items() if key != "waves"}
    with warnings.catch_warnings():  # unused options were named once, before the work
        warnings.filterwarnings("ignore", "PETSc (did not use|reads)")
        run = EvolutionJob(sources, keywords).run(journal, heartbeat)
    contents = Contents(evolutions={run.name: run})
    if run.status != "completed":
        contents.failed.append({key: run.summary()[key] for key in ("name", "status", "reason")})
    return contents
