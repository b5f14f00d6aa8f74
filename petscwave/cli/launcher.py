"""What mpiexec or srun says of this process, read without starting MPI."""

import os
from collections.abc import Sequence
from typing import Any

from ..base.errors import InputError

# In order of trust: inside a SLURM job, mpiexec starts its own helpers by srun.
_VARIABLES = (
    ("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"),
    ("PMI_RANK", "PMI_SIZE"),
    ("SLURM_PROCID", "SLURM_STEP_NUM_TASKS"),
    ("SLURM_PROCID", "SLURM_NTASKS"),
)


def rank_and_size() -> tuple[int, int]:
    for rank_name, size_name in _VARIABLES:
        rank, size = (os.environ.get(name, "") for name in (rank_name, size_name))
        if rank.isdigit() and size.isdigit():
            # A batch script has SLURM_NTASKS too, though it is one process and no job step.
            in_step = int(rank) > 0 or "SLURM_STEP_ID" in os.environ
            return (int(rank), int(size)) if size_name != "SLURM_NTASKS" or in_step else (0, 1)
    return 0, 1


class Unconnected(InputError):
    def __init__(self, size: int) -> None:
        super().__init__(
            f"{size} processes were started, but each believes that it is rank 0 of 1, so all "
            "would do the same work on the same files. Start them with the mpiexec of the MPI "
            "that PETSc was built with (.venv/bin/mpiexec), or with srun --mpi=pmix or --mpi=pmi2."
        )


def start_petsc(arguments: Sequence[str]) -> Any:
    """Start PETSc, and refuse to go on if the launcher's processes have not found each other."""
    from ..engine import runtime

    size = rank_and_size()[1]
    if size > 1 and not any(name.startswith(("PMI", "OMPI_COMM", "PALS")) for name in os.environ):
        raise Unconnected(size)  # plain srun, under which some MPIs would abort as they start
    if size > 1 and "OMPI_COMM_WORLD_SIZE" in os.environ:
        from ..campaign.scheduling import is_open_mpi

        if is_open_mpi() is False:  # MPICH would abort under Open MPI's mpiexec
            raise Unconnected(size)
    petsc = runtime.start(arguments, owns_process=True)
    if size > 1 and petsc.COMM_WORLD.size == 1:
        raise Unconnected(size)
    return petsc
