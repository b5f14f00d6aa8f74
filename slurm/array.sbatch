#!/bin/bash
# One campaign as a job array:  sbatch slurm/array.sbatch CAMPAIGN OUTPUT
# Each job of the array computes one part, and the last to finish merges them into OUTPUT.
# If some are cut short, submit the whole array again: finished parts are not computed twice.

# ---- Site settings. Add --account and --partition if your site needs them. ----
#SBATCH --job-name=petscwave
#SBATCH --array=0-15
#SBATCH --ntasks=1
#SBATCH --time=01:00:00
#SBATCH --mem-per-cpu=1G
# module load petsc
VENV=${VENV:-.venv}
LAUNCH=${LAUNCH:-"$VENV/bin/mpiexec -n $SLURM_NTASKS"} # or "srun --mpi=pmix", or --mpi=pmi2
# ---- End of site settings. ----

USAGE="usage: sbatch slurm/array.sbatch CAMPAIGN OUTPUT"
CAMPAIGN=${1:?$USAGE}
OUTPUT=${2:?$USAGE}
PART=$((SLURM_ARRAY_TASK_ID - SLURM_ARRAY_TASK_MIN))
PARTS=()
for ((index = 0; index < SLURM_ARRAY_TASK_COUNT; index++)); do
    PARTS+=("${OUTPUT%.h5}.part$index.h5")
done

$LAUNCH "$VENV/bin/python" -m petscwave run "$CAMPAIGN" -o "${PARTS[PART]}" \
    --part "$PART/$SLURM_ARRAY_TASK_COUNT" "${@:3}"
status=$?
[ $status = 0 ] || [ $status = 3 ] || exit $status # 3: some task failed, the others are stored

for part in "${PARTS[@]}"; do
    [ -e "$part" ] || exit $status
done
# If two jobs get here together, one writes OUTPUT and the other finds it there.
"$VENV/bin/python" -m petscwave merge "${PARTS[@]}" -o "$OUTPUT" || [ "$OUTPUT" -nt "${PARTS[PART]}" ] ||
    exit 2
exit $status
