#!/bin/bash
# One campaign on many ranks:  sbatch slurm/job.sbatch CAMPAIGN OUTPUT
# If the job is cut short, submit it again: it resumes.

# ---- Site settings. Add --account and --partition if your site needs them. ----
#SBATCH --job-name=petscwave
#SBATCH --ntasks=64
#SBATCH --time=01:00:00
#SBATCH --mem-per-cpu=1G
# module load petsc
VENV=${VENV:-.venv}
LAUNCH=${LAUNCH:-"$VENV/bin/mpiexec -n $SLURM_NTASKS"} # or "srun --mpi=pmix", or --mpi=pmi2
# ---- End of site settings. ----

USAGE="usage: sbatch slurm/job.sbatch CAMPAIGN OUTPUT"
$LAUNCH "$VENV/bin/python" -m petscwave run "${1:?$USAGE}" -o "${2:?$USAGE}" "${@:3}"
