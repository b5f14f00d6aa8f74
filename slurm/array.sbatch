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
PLOT=() FORCE=() FOR_PARTS=()
shift 2
while [ $# -gt 0 ]; do
    case $1 in
    --plot | --page | --[xy]-axis | --hide) PLOT+=("$1" "${2:?$1 needs a value}") && shift ;;
    --plot=* | --page=* | --[xy]-axis=* | --hide=*) PLOT+=("$1") ;;
    --force) FORCE=(--force) ;;
    *) FOR_PARTS+=("$1") ;;
    esac
    shift
done

COUNT=${SLURM_ARRAY_TASK_COUNT:?this script must be submitted as a job array}
FIRST=$SLURM_ARRAY_TASK_MIN STEM=${OUTPUT%.h5}
if [ $((FIRST + COUNT - 1)) = "${SLURM_ARRAY_TASK_MAX:-}" ]; then
    PART=$((SLURM_ARRAY_TASK_ID - FIRST))
else
    # SLURM does not tell a job its place in a list with gaps, such as 0-4:2,5,8, so each takes the
    # first free part. Making a link is atomic, and a requeued job finds its own again.
    for ((PART = 0; PART < COUNT; PART++)); do
        claim=$STEM.part$PART.job${SLURM_ARRAY_JOB_ID:-}
        ln -sn "$SLURM_ARRAY_TASK_ID" "$claim" 2>/dev/null
        [ "$(readlink "$claim")" = "$SLURM_ARRAY_TASK_ID" ] && break
    done
    [ $PART -lt "$COUNT" ] || { echo "Cannot make the link $claim. Check its folder." >&2 && exit 2; }
fi
PARTS=()
for ((index = 0; index < COUNT; index++)); do
    PARTS+=("$STEM.part$index.h5")
done

# The merge does not know what the campaign reads, so see first that --force replaces none of it.
if [ ${#FORCE[@]} != 0 ]; then
    $LAUNCH "$VENV/bin/python" -m petscwave run "$CAMPAIGN" -o "$OUTPUT" "${PLOT[@]}" --dry-run \
        >/dev/null || exit
fi
$LAUNCH "$VENV/bin/python" -m petscwave run "$CAMPAIGN" -o "${PARTS[PART]}" \
    --part "$PART/$COUNT" "${FORCE[@]}" "${FOR_PARTS[@]}"
status=$?
[ $status = 0 ] || [ $status = 3 ] || exit $status # 3: some task failed, the others are stored

"$VENV/bin/python" -m petscwave merge "${PARTS[@]}" -o "$OUTPUT" --if-ready \
    "${FORCE[@]}" "${PLOT[@]}" || exit
exit $status
