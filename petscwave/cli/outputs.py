"""The files that a command is asked to write."""

from argparse import Namespace
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

from ..io.files import check_output, path_and_name, require_apart, suffix_of
from ..io.pictures.figures import PICTURE_SUFFIXES, save_picture
from ..results.branch import Branch, failure_of
from ..results.wave import Wave


def further_outputs(arguments: Namespace) -> tuple[str, ...]:
    """The pictures, movies and pages that are asked for."""
    paths = (getattr(arguments, flag, None) for flag in ("plot", "movie", "page"))
    return tuple(path for path in paths if path is not None)


def _named_inputs(arguments: Namespace, resumable: bool) -> list[str]:
    """The guess and the files of PETSc's options."""
    words = getattr(arguments, "petsc", [])
    paths = [path for word, path in pairwise(words) if word.lower().startswith("-options_file")]
    guess = getattr(arguments, "guess", None)
    if not guess or (not resumable and _improves_in_place(arguments)):
        return paths
    return [*paths, path_and_name(guess)[0]]


def _improves_in_place(arguments: Namespace) -> bool:
    """Whether the output is the guess's own file, which --force allows: the new wave keeps it.

    Without ::NAME a guess's file holds only that wave.
    """
    is_same = arguments.guess == arguments.output and arguments.guess.endswith((".h5", ".hdf5"))
    return is_same and arguments.force


def check_outputs(arguments: Namespace, *inputs: str, resumable: bool = False) -> None:
    """Before any work: each output can be written, and is neither an input nor another output.

    A `resumable` command decides later whether those that exist may stay.
    """
    if (plot := getattr(arguments, "plot", None)) is not None:
        suffix_of(plot, PICTURE_SUFFIXES)
    if (page := getattr(arguments, "page", None)) is not None:
        from ..io.page.write import PAGE_SUFFIXES

        suffix_of(page, PAGE_SUFFIXES)
    outputs = [path for path in (arguments.output, *further_outputs(arguments)) if path is not None]
    require_apart(outputs, [*inputs, *_named_inputs(arguments, resumable)])
    for path in outputs:
        check_output(path, arguments.force or resumable)


def check_plot(arguments: Namespace) -> None:
    for path in further_outputs(arguments):
        check_output(path, arguments.force)


def write_outputs(arguments: Namespace, result: Wave | Branch) -> None:
    if arguments.output:
        from ..io.hdf5.store import save

        save(arguments.output, result, force=arguments.force)
    failed = list(filter(None, [failure_of(result)]))
    draw(arguments, [result] if isinstance(result, Wave) else result, {"failed": failed})


def draw(arguments: Namespace, waves: Sequence[Wave], lists: Mapping[str, Any]) -> None:
    """`lists` holds the failures, and the records of explored branches, as `--json` has them."""
    if arguments.plot and waves:
        from ..io.pictures.gallery import picture_of

        x, y = (getattr(arguments, flag, None) for flag in ("x_axis", "y_axis"))
        picture = picture_of(waves, x, y, getattr(arguments, "hide", ()), lists)
        save_picture(arguments.plot, picture, arguments.force)
