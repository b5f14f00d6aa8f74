"""Starting PETSc under mpiexec or srun, and refusing a launcher that belongs to another MPI."""

import os
from collections.abc import Sequence
from typing import Any

from ..base.errors import InputError
from ..base.launch import is_wired, rank_and_size


class Unconnected(InputError):
    """The launcher started several processes, but MPI did not connect them."""

    def __init__(self, size: int) -> None:
        super().__init__(
            f"{size} processes were started, but each believes that it is rank 0 of 1, so all "
            "would do the same work on the same files. Start them with the mpiexec of the MPI "
            "that PETSc was built with (.venv/bin/mpiexec), or with srun --mpi=pmix or --mpi=pmi2."
        )


def _would_abort() -> bool:
    """Whether starting MPI would abort the process, without a message that helps.

    Open MPI does so under plain srun, and MPICH under Open MPI's mpiexec. Any other pair may try:
    some MPIs ask SLURM directly, so the lack of a launcher's variables proves nothing.
    """
    from ..parallel.mpi import is_open_mpi

    if "OMPI_COMM_WORLD_SIZE" in os.environ:
        return is_open_mpi() is False
    return not is_wired() and is_open_mpi() is not False


def start_petsc(arguments: Sequence[str]) -> Any:
    """Start PETSc, and refuse to go on if the launcher's processes have not found each other."""
    from ..engine import runtime

    size = rank_and_size()[1]
    if size > 1 and _would_abort():
        raise Unconnected(size)
    petsc = runtime.start(arguments, owns_process=True)
    if size > 1 and petsc.COMM_WORLD.size == 1:
        raise Unconnected(size)
    return petsc
