"""What mpiexec or srun says of this process, read without starting MPI."""

import os

# The variables that hold a rank and the number of ranks. SLURM's come last, because inside a job
# mpiexec starts its own helpers by srun, and the ranks inherit those helpers' values.
_RANK_AND_SIZE = (
    ("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"),
    ("PMI_RANK", "PMI_SIZE"),
    ("SLURM_PROCID", "SLURM_STEP_NUM_TASKS"),
    ("SLURM_PROCID", "SLURM_NTASKS"),
)
# Set by the mpiexec of Open MPI, of MPICH and its relatives, and of Cray; never by srun.
_FROM_MPIEXEC = ("OMPI_COMM_WORLD_RANK", "MPI_LOCALRANKID", "PALS_RANKID")
# The beginnings of the names through which MPI's processes find each other.
_WIRING = ("PMI_", "PMIX_RANK", "PMIX_NAMESPACE", "OMPI_COMM_", "PALS_", "I_MPI_PMI")


def rank_and_size() -> tuple[int, int]:
    """This process's rank, and how many the launcher started; (0, 1) if there is no launcher."""
    if is_typed_in_a_step():
        return 0, 1
    for rank_name, size_name in _RANK_AND_SIZE:
        rank, size = (os.environ.get(name, "") for name in (rank_name, size_name))
        if rank.isdigit() and size.isdigit():
            # A batch script has SLURM_NTASKS too, though it is one process and no job step.
            in_step = int(rank) > 0 or "SLURM_STEP_ID" in os.environ
            return (int(rank), int(size)) if size_name != "SLURM_NTASKS" or in_step else (0, 1)
    return 0, 1


def is_wired() -> bool:
    """Whether a launcher has left the means for MPI's processes to find each other."""
    return any(name.startswith(_WIRING) for name in os.environ)


def is_typed_in_a_step() -> bool:
    """Whether this command was typed into a shell such as `srun -n 4 --pty bash`.

    It is then a single process, although it inherits variables that speak of four tasks.
    """
    environment = os.environ
    if "SLURM_PTY_PORT" not in environment or environment.get("SLURM_PROCID", "0") != "0":
        return False
    task = environment.get("SLURM_TASK_PID", "")
    if task == str(os.getpid()) or any(name in environment for name in _FROM_MPIEXEC):
        return False
    try:  # A second srun in that shell passes SLURM_PTY_PORT on too, but its tasks read a pipe.
        return not os.readlink(f"/proc/{task}/fd/0").startswith(("pipe:", "socket:"))
    except OSError:
        return True


def misleading_variables() -> list[str]:
    """The variables that would make MPI in a lone process wait for others, or abort."""
    is_lone_task = "SLURM_STEP_ID" in os.environ and rank_and_size()[1] == 1 and not is_wired()
    if not (is_lone_task or is_typed_in_a_step()):
        return []
    return [name for name in os.environ if name.startswith(("SLURM_", "PMIX_", *_WIRING))]
