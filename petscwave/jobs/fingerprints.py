"""Digests of the input of long work, by which saved work is matched with its command.

A fingerprint is two digests joined by a colon. The first is made as in formats 1 and 2, so that
their unfinished work is still recognised: never change what goes into it. The second covers
whatever else is used.
"""

from collections.abc import Sequence

import numpy as np

from ..analysis.measured.profile import Profile
from ..evolution.starts.sources import Source
from ..io.hdf5.spectrum_layout import arrays_of
from ..model.forces.own import OwnForce
from ..model.forces.vetting import behaviour_of
from ..model.state import State
from ..request.evolution import EvolutionRequest
from ..results.evolution import Evolution, KeptFrames, last_frame, record_of_run
from ..results.wave import Wave, checks_of, record_of


def in_memory(source: Source) -> Source:
    """A source that no longer needs its file. Of a stored run only the last frame is used."""
    if isinstance(source, Evolution):
        return Evolution(record_of_run(source), KeptFrames([last_frame(source)]))
    return source


def forces_in(source: Source) -> tuple[OwnForce, ...]:
    """The user's own forces that act on a source."""
    if isinstance(source, Profile):
        return ()
    if isinstance(source, Evolution):
        return record_of_run(source).water.fluid.own_forces
    return checks_of(source).state.fluid.own_forces


def digest_of(source: Source) -> bytes:
    """A source's share of the first digest."""
    if isinstance(source, Evolution):
        return record_of_run(source).fingerprint.encode()
    if isinstance(source, Profile):
        return source.against.encode() + source.abscissa.tobytes() + source.eta.tobytes()
    notes, values = checks_of(source).state.to_plain()
    return repr((sorted(notes.items()), record_of(source).units)).encode() + values.tobytes()


def _bytes_of(*items: object) -> bytes:
    def one(item: object) -> bytes:
        if isinstance(item, State):
            notes, values = item.to_plain()
            return _bytes_of(sorted(notes.items()), values)
        return item.tobytes() if isinstance(item, np.ndarray) else repr(item).encode()

    return b",".join(one(item) for item in items if item is not None)


def details_of(source: Source, is_perturbed: bool = False) -> bytes:
    """A source's share of the second digest. A wave's spectrum counts only if it `is_perturbed`."""
    if isinstance(source, Wave):
        record = record_of(source)
        findings = record.stability if is_perturbed else None
        spectrum = (findings.floquet, *arrays_of(findings).values()) if findings else ()
        return _bytes_of(record.tol, *spectrum)
    if isinstance(source, Evolution):
        run, frame = record_of_run(source), last_frame(source)
        water = *run.water.to_plain().values(), run.units
        return _bytes_of(*water, run.frame_speed, run.current, frame.length, frame.nodes)
    return _bytes_of(*vars(source).values())


def run_details(request: EvolutionRequest, sources: Sequence[Source]) -> bytes:
    """What goes into the second digest of a run in time."""
    # Unless it is given, the tolerance is loosened to fit the waves.
    details = [details_of(source, bool(request.perturb)) for source in sources]
    details += [behaviour_of(force).encode() for source in sources for force in forces_in(source)]
    return b";".join([b"tol" * ("tol" in request.given), *details])
