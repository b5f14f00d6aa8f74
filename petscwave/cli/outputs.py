"""The files that a command is asked to write."""

import os
from argparse import Namespace
from collections.abc import Sequence

from ..base.errors import InputError
from ..io.files import check_output, suffix_of
from ..results.branch import Branch
from ..results.wave import Wave


def check_outputs(arguments: Namespace, *inputs: str, resumable: bool = False) -> None:
    """Before any work: each output can be written, and is neither an input nor the other.

    A `resumable` command decides later whether those that exist may stay.
    """
    output, plot = arguments.output, getattr(arguments, "plot", None)
    if plot is not None:
        from ..io.pictures.figures import PICTURE_SUFFIXES

        suffix_of(plot, PICTURE_SUFFIXES)
    taken = [os.path.realpath(path) for path in inputs]
    for path in (output, plot):
        if path is not None:
            if os.path.realpath(path) in taken:
                raise InputError(f"{path} is named twice and would be lost: choose another name.")
            taken.append(os.path.realpath(path))
            check_output(path, arguments.force or resumable)


def check_plot(arguments: Namespace) -> None:
    if arguments.plot is not None:
        check_output(arguments.plot, arguments.force)


def write_outputs(arguments: Namespace, result: Wave | Branch) -> None:
    if arguments.output:
        from ..io.hdf5.store import save

        save(arguments.output, result, force=arguments.force)
    draw(arguments, [result] if isinstance(result, Wave) else result)


def draw(arguments: Namespace, waves: Sequence[Wave]) -> None:
    if arguments.plot and waves:
        from ..io.pictures.figures import save_picture
        from ..io.pictures.gallery import picture_of

        save_picture(arguments.plot, picture_of(waves), arguments.force)
