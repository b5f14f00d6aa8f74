"""An exploration for someone's Python program: a campaign of one task, on this process alone."""

import os
import warnings
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from tempfile import gettempdir
from typing import Any

from ...base.errors import PetscwaveError
from ...io.files import PathLike, path_and_name
from ...io.hdf5 import store
from ...io.temporary import temporary_folder
from ...model.forces.own import supplying
from ...model.forces.vetting import force_classes
from ...results.atlas import Atlas
from ..plan.tasks import explore_task, stored_starts
from ..progress import QuietLog
from ..run import Order, run_alone


def explored(
    starts: Any, keywords: Mapping[str, Any], output: PathLike | None, force: bool
) -> Atlas:
    """For `petscwave.explore`, which describes the parameters."""
    sources = [*(starts if isinstance(starts, list | tuple) else [starts]), keywords.get("guess")]
    files = [path_and_name(os.fspath(s))[0] for s in sources if isinstance(s, str | os.PathLike)]
    classes = force_classes(keywords.get("forces"))
    if starts is not None and classes == keywords.get("forces"):  # only to read the starts
        keywords = {**keywords, "forces": None}
    with supplying(classes):
        task = explore_task(keywords, None if starts is None else stored_starts(starts), files)
    forces = [force for request, _ in task.starts for force in request.fluid.own_forces]
    is_kept = output is not None
    with ExitStack() as stack:
        stack.enter_context(supplying(force.kind for force in forces))
        if output is None:
            output = stack.enter_context(temporary_folder(Path(gettempdir()))) / "atlas.h5"
        label, log = Path("the call"), QuietLog()
        run_alone(Order(label, Path(output), force, log=log, tasks=[task], is_kept=is_kept))
        contents = store.read(output)
    for failure in contents.failed:
        message = f"{failure['name']}: {failure['reason']}"
        if not contents.waves:
            raise PetscwaveError(message)
        warnings.warn(message, stacklevel=3)
    return contents.atlas()
