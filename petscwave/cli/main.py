"""The entry point: pick a command, start what it needs, and turn errors into exit statuses."""

import os
import re
import sys
from collections.abc import Sequence
from contextlib import nullcontext
from importlib import import_module

from ..base.errors import InputError, suggest
from ..base.launch import rank_and_size
from ..base.version import VERSION
from ..parallel.interrupts import Interrupted
from .launcher import Unconnected, start_petsc
from .printing.console import (
    Console,
    complain,
    require_output_written,
    showing_progress,
    sturdy_streams,
)

COMMANDS = {
    "solve": "compute one wave",
    "branch": "follow a wave as a parameter changes",
    "explore": "find every branch that is connected to a wave, over MPI ranks",
    "stability": "say whether a wave can last: its spectrum and its fastest growing mode",
    "evolve": "let waves, or a measured surface, move and collide in time",
    "run": "run a campaign of solves and branches over MPI ranks",
    "merge": "join files, such as the parts of a job array",
    "show": "print the waves of a file",
    "plot": "draw them, or write a web page of them",
    "verify": "check them again, from the file alone",
    "export": "write a surface or a table, or Fourier coefficients for another code",
    "flow": "velocity and pressure under a wave",
}
SOLVING = ("solve", "branch", "explore", "stability", "evolve", "run")
# The other commands run on rank 0, and the other ranks only help with its scans.
ON_EVERY_RANK = ("run", "explore")
THREAD_VARIABLES = ("OMP", "OPENBLAS", "MKL", "BLIS", "VECLIB_MAXIMUM")
# The exit status after an InputError.
BAD_INPUT = 2
# With these options PETSc prints as it works, which would garble a status line, so none is shown.
_PETSC_PRINTS = re.compile(r"(^|\s)-\w*(monitor|view|reason|info|help)", re.I)


def main(words: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if words is None else words)
    # Use one thread, which must be set before NumPy loads. More would only slow the short vectors
    # of a solve, and MPI ranks would compete for the cores.
    for library in () if "numpy" in sys.modules else THREAD_VARIABLES:
        os.environ[library + ("_THREADS" if library.startswith("VECLIB") else "_NUM_THREADS")] = "1"
    with sturdy_streams():
        return _exit_status(words, speaks=rank_and_size()[0] == 0)


def _exit_status(words: list[str], speaks: bool) -> int:
    """Run the command, and turn its errors into messages. Under mpiexec only rank 0 `speaks`."""
    is_noisy = _PETSC_PRINTS.search(" ".join([*words, os.environ.get("PETSC_OPTIONS", "")]))
    label = next((word for word in words if word in COMMANDS), "petscwave")
    try:
        with showing_progress(label) if speaks and not is_noisy else nullcontext():
            try:
                status = _dispatch(words, speaks)
            except SystemExit as end:  # argparse, after --help
                if end.code:
                    raise
                status = 0
        require_output_written()
        return status
    except InputError as error:
        if not speaks and not isinstance(error, Unconnected):
            return 0  # on any other status mpiexec would kill rank 0 before its message is out
        complain(error)
    except ImportError as error:
        complain(
            f"a library is missing or broken ({error}). Run `make install`, or pip install it."
        )
    except MemoryError:
        complain("there is not enough memory. Use fewer points, or a larger machine.")
    except KeyboardInterrupt:
        complain("interrupted.")
        return 130
    except Interrupted as interruption:
        complain(f"stopped by {interruption.name}.{interruption.advice}")
        return interruption.status
    except BrokenPipeError:  # as in `petscwave show FILE | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        return 141
    return BAD_INPUT


def _dispatch(words: list[str], speaks: bool) -> int:
    if words[:1] == ["--version"]:
        print(f"petscwave {VERSION}\n" * speaks, end="")
        return 0
    place = next((index for index, word in enumerate(words) if word in COMMANDS), None)
    if not words or (words[0] in ("-h", "--help", "help", "-help") and place is None):
        return _greet(words[:1] == ["-help"])
    if place is None or (place and not words[0].startswith("-") and words[0] != "help"):
        raise InputError(f"{words[0]!r} is not a command. {suggest(words[0], COMMANDS)}")
    name = words.pop(place)
    words = ["--help"] if words == ["help"] and place else words
    from .arguments import Parser  # loads NumPy, which must come after the limits on threads

    command = import_module(f".commands.{name}", __package__)
    parser = Parser(name, command.__doc__)
    command.add_arguments(parser)
    if name in SOLVING and [word.lower() for word in words] == ["-help"]:
        return _greet(petsc_help=True, command=name)
    if not speaks and {"-h", "--help"} & set(words):
        return 0
    arguments = parser.parse(words)
    console = Console(getattr(arguments, "json", False))
    if name not in SOLVING:
        if arguments.petsc:
            raise InputError(
                f"{name} solves nothing, so it takes no {arguments.petsc[0]}: remove it."
            )
        return command.main(arguments, console) if speaks else 0
    # Under mpiexec every rank must start MPI, whatever rank 0 then finds wrong with the input.
    if name in ON_EVERY_RANK:
        start_petsc(arguments.petsc)
    elif rank_and_size()[1] > 1:
        from ..parallel.mapping import help_rank_zero, helped_by_other_ranks

        if start_petsc(arguments.petsc).COMM_WORLD.rank > 0:
            help_rank_zero()
            return 0
        with helped_by_other_ranks():
            return command.main(arguments, console)
    return command.main(arguments, console)


def _greet(petsc_help: bool, command: str = "solve") -> int:
    """Print the versions and the commands; for -help, PETSc's options for `command` first."""
    from ..engine import runtime
    from ..parallel.mpi import mpi_version, world

    start_petsc(["-help"] * petsc_help)
    if world().rank > 0:
        return 0
    if petsc_help and command == "evolve":
        from ..jobs.evolution import rehearse_stepper

        rehearse_stepper({}, quiet=False)
    elif petsc_help:
        from ..jobs.steady import rehearse

        rehearse({}, quiet=False)
    ranks = world().size
    commands = "".join(f"  {name:<11}{meaning}\n" for name, meaning in COMMANDS.items())
    print(
        f"petscwave {VERSION}: solitary and periodic water waves with gravity and surface "
        "tension,\ntheir stability and their evolution, from the full Euler equations\n"
        f"PETSc {runtime.version()}, {mpi_version()}, {ranks} rank{'s' * (ranks > 1)}\n\n"
        f"usage: petscwave COMMAND [--help]\n{commands}\n"
        "example: petscwave solve --froude 0.75 --bond 0.4 -o wave.h5 --plot wave.png"
    )
    return 0
