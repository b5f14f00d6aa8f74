"""The picture that `run` and `merge` draw of the file that they have written."""

import os
from argparse import Namespace

from ..campaign.resume.pieces import is_provisional
from ..io.hdf5 import store
from ..io.hdf5.index import Summaries
from .outputs import draw
from .printing.console import complain


def draw_campaign(arguments: Namespace, path: str, summaries: Summaries) -> None:
    """Not while tasks remain to be tried again, for the picture would be in that run's way."""
    if not arguments.plot:
        return
    if is_provisional(summaries["failed"]):
        complain(f"{arguments.plot} is not drawn while tasks remain to be tried again.")
    elif os.path.exists(arguments.plot) and not arguments.force:
        complain(f"{arguments.plot} exists, and is left as it is.")
    else:
        contents = store.read(path)
        if waves := [wave for wave in contents.waves.values() if wave.status == "converged"]:
            draw(arguments, waves)
        elif contents.evolutions:
            from ..io.pictures.figures import save_picture
            from ..io.pictures.run import evolution_picture

            first = next(iter(contents.evolutions.values()))
            save_picture(arguments.plot, evolution_picture(first), arguments.force)
