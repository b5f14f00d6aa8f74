"""A whole run in time: sources and keywords in, an Evolution out."""

from __future__ import annotations

import hashlib
import os
import time
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import nullcontext, suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ..analysis.summary import plain
from ..base import progress
from ..base.errors import InputError
from ..engine import runtime
from ..engine.time_steps import StepFailed, TimeStepper
from ..evolution.integrator import Motion
from ..evolution.march import March
from ..evolution.starts.sources import Source, set_out, settled
from ..evolution.summary import summarise
from ..io.files import PathLike, path_and_name, patiently, require_apart
from ..io.hdf5 import store
from ..io.hdf5.opening import creating
from ..io.journal.frames import FrameLog
from ..io.journal.journal import Journal, until_whole
from ..io.journal.workspace import is_same_work, remove_finished, resuming
from ..io.tables.run_sources import read_source
from ..model.forces.own import supplying
from ..request.evolution import make_evolution_request
from ..request.values import only_prints
from ..results.evolution import Evolution, EvolutionRecord, record_of_run
from ..results.wave import Wave
from .fingerprints import digest_of, forces_in, in_memory, run_details
from .provenance import provenance_of

# The length and the tolerance of the one step with which options are tried out.
REHEARSAL_STEP = 1e-3


class RunWarning(UserWarning):
    """A run may not be what was meant. Its summary lists these as `warnings`."""


def _label_of(given: Any) -> str:
    if isinstance(given, str | os.PathLike):
        return os.fspath(given)
    return given.name if isinstance(given, Wave | Evolution) else "eta against x"


class EvolutionJob:
    """Checks its input as it is made. `sources` are waves, stored runs, tables or paths to them."""

    def __init__(self, sources: Sequence[Any], given: Mapping[str, Any]) -> None:
        request = make_evolution_request(given, len(sources))
        read: dict[Any, Source] = {}  # a file that is named twice may be a pipe
        keys = [s if isinstance(s, str | os.PathLike) else id(s) for s in sources]
        for key, source in zip(keys, sources, strict=True):
            if key not in read:
                read[key] = in_memory(read_source(source, request.units, request.moving))
        self._files = [path_and_name(os.fspath(k))[0] for k in read if not isinstance(k, int)]
        self._sources = [read[key] for key in keys]
        self.request = settled(self._sources, request)
        keywords = {key: plain(given[key]) for key in sorted(request.given - {"petsc_options"})}
        self._keywords = {"waves": [_label_of(source) for source in sources], **keywords}

    def fingerprint(self) -> str:
        """A digest of all that decides the result, by which saved work is recognised."""
        with runtime.options_in_force(self.request.petsc_options):
            options = sorted(o for o in runtime.given_options().items() if not only_prints(o[0]))
        digest = hashlib.sha256(repr((self.request, options)).encode())
        for source in self._sources:
            digest.update(digest_of(source))
        # The request holds the tolerance that was settled on, whether or not it was given.
        details = run_details(replace(self.request, given=frozenset()), self._sources)
        return f"{digest.hexdigest()}:{hashlib.sha256(details).hexdigest()}"

    def run(
        self, journal: Journal | None = None, heartbeat: Callable[[], None] = lambda: None
    ) -> Evolution:
        """Save into `journal` as it goes, and go on from what is there. The frames stay in it."""
        request, log, began = self.request, FrameLog(journal), time.perf_counter()
        scale = request.units.scale("t") if request.units else 1.0

        def on_step(motion: Motion) -> None:
            heartbeat()
            log.save_if_due()
            progress.report(
                f"t = {scale * motion.time:.5g} of {scale * request.until:g} "
                f"({motion.time / request.until:.0%}), {motion.surface.points} points"
            )

        with runtime.options_in_force(request.petsc_options), runtime.one_thread():
            start = set_out(self._sources, request, heartbeat)
            with TimeStepper(request.tol, start.is_stiff) as stepper:
                march = March(start, request, stepper, log.last_saved(start.surface, request.tol))
                began -= march.tally.seconds
                try:
                    for frame in march.frames(on_step):
                        march.tally.seconds = time.perf_counter() - began
                        log.add(frame, march.surface, march.tally)
                except InputError:
                    if not march.tally.steps:  # the run is refused, as for one of PETSc's options
                        log.discard()
                    raise
                finally:
                    log.save()
            runtime.warn_of_unused(stacklevel=3)
        record = EvolutionRecord(
            start.surface.water,
            request.units,
            request.gauges,
            start.frame_speed,
            start.current,
            self.fingerprint(),
            summarise(start, request, march.tally, stepper),
            provenance_of(self._keywords, stepper.options),
        )
        for warning in record.summary["warnings"]:
            warnings.warn(warning, RunWarning, stacklevel=3)
        return Evolution(record, log.frames())

    def finished_in(self, output: PathLike) -> Evolution | None:
        """The result, if this very job has already written it there."""
        try:
            runs = (
                store.read(output, self.request.name).evolutions if os.path.isfile(output) else {}
            )
        except InputError:
            return None
        run = runs.get(self.request.name)
        if not (run and is_same_work(record_of_run(run).fingerprint, self.fingerprint())):
            return None
        remove_finished(output, self.fingerprint())
        return run

    def run_into(
        self, output: PathLike, force: bool, heartbeat: Callable[[], None] = lambda: None
    ) -> Evolution:
        """Write `output`. An unfinished run of the same job goes on, and a finished one is kept."""
        with supplying(f.kind for source in self._sources for f in forces_in(source)):
            return self._run_into(output, force, heartbeat)

    def _run_into(self, output: PathLike, force: bool, heartbeat: Callable[[], None]) -> Evolution:
        require_apart([output], self._files)
        if not force and (finished := self.finished_in(output)):
            return finished
        with resuming(output, self.fingerprint(), force) as workspace:
            journal = Journal(workspace.folder / "step")

            def compute_and_store() -> None:
                run = self.run(journal, heartbeat)
                progress.report(f"writing {output}")
                contents = store.Contents(evolutions={run.name: run})
                with creating(output, force, scratch=workspace.folder) as file:
                    store.write_contents(file, contents)

            until_whole(compute_and_store)
            return patiently(store.read, output).evolutions[self.request.name]


def as_sources(waves: Any) -> list[Any]:
    """The list of sources in what the user passed. A table of numbers counts as one source."""
    if isinstance(waves, Mapping) and all(isinstance(w, Wave | Evolution) for w in waves.values()):
        return list(waves.values())
    if isinstance(waves, str | Mapping | np.ndarray) or not isinstance(waves, Iterable):
        return [waves]
    if hasattr(waves, "to_numpy"):  # a table of pandas
        return [waves]
    items = list(waves)
    whole = (Wave, Evolution, str, os.PathLike)
    return items if not items or any(isinstance(item, whole) for item in items) else [items]


def rehearse_stepper(options: dict[str, str | None], quiet: bool = True) -> list[str]:
    """Take one step of a tiny problem, so that a bad option fails before any long work.

    Returns the options that PETSc did not read.
    """
    with (
        runtime.options_in_force(options),
        runtime.silenced() if quiet else nullcontext(),
    ):
        with TimeStepper(REHEARSAL_STEP, is_stiff=True) as stepper, suppress(StepFailed):
            unknowns = np.ones((2, 4))
            stepper.step(lambda t, z: -z, 0.0, unknowns, -unknowns, REHEARSAL_STEP)
        return runtime.unused_options()


def explain_stop(run: Evolution) -> str:
    """The message for a run that did not reach its last time."""
    summary = run.summary()
    unit = " s" if summary["units"] else ""
    return (
        f"the run stopped at t = {run.time:.6g}{unit}, short of {summary['until']:g}{unit}: "
        f"{summary['reason']}. All that came before is kept."
    )
