"""The picture and the web page that `run`, `explore` and `merge` make of their file."""

import os
from argparse import Namespace

from ..base.errors import InputError
from ..campaign.resume.pieces import is_provisional
from ..io.hdf5 import store
from ..io.hdf5.index import Summaries
from ..io.pictures.figures import save_picture
from ..results.wave import Wave
from .outputs import draw
from .printing.console import complain


def _is_due(path: str | None, arguments: Namespace, summaries: Summaries) -> bool:
    """Whether to draw this picture now.

    Not while tasks remain to be tried again: the next run would find it there, and not replace it.
    """
    if path and is_provisional(summaries["failed"]):
        complain(f"{path} is not drawn while tasks remain to be tried again.")
    elif path and os.path.exists(path) and not arguments.force:
        complain(f"{path} exists, and is left as it is.")
    else:
        return bool(path)
    return False


def _drop_unknown_axes(arguments: Namespace, waves: list[Wave]) -> None:
    """Use the default axes if a key is unknown, as the picture may be the work's only record."""
    from ..display.quantities import Quantities

    if arguments.x_axis or arguments.y_axis:
        try:
            Quantities([wave.summary() for wave in waves]).axes(arguments.x_axis, arguments.y_axis)
        except InputError as error:
            complain(f"warning: {error} The default axes are drawn.")
            arguments.x_axis = arguments.y_axis = None


def draw_campaign(arguments: Namespace, path: str, summaries: Summaries) -> None:
    plot, page = (_is_due(name, arguments, summaries) for name in (arguments.plot, arguments.page))
    if not (plot or page):
        return
    contents = store.read(path)
    waves = [wave for wave in contents.waves.values() if wave.status == "converged"]
    if waves:
        _drop_unknown_axes(arguments, waves)
    if plot and waves:
        draw(arguments, waves, summaries)
    elif plot and contents.evolutions:
        from ..io.pictures.run import evolution_picture

        first = next(iter(contents.evolutions.values()))
        save_picture(arguments.plot, evolution_picture(first), arguments.force)
    if page and waves:
        from ..io.page.write import write_page

        waves = list(contents.waves.values())  # the page shows which of them are not verified
        view = arguments.x_axis, arguments.y_axis, arguments.hide
        write_page(arguments.page, waves, arguments.output, arguments.force, *view, summaries)
    elif page:
        complain(f"{arguments.page} is not written, as there is no wave to show.")
