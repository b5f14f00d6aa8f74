#!/bin/bash
# A campaign longer than the time limit:  sbatch slurm/requeue.sbatch CAMPAIGN OUTPUT
# Shortly before the limit the job stops, with its work saved, and puts itself back in the queue.

# ---- Site settings. Add --account and --partition if your site needs them. ----
#SBATCH --job-name=petscwave
#SBATCH --ntasks=64
#SBATCH --time=01:00:00
#SBATCH --mem-per-cpu=1G
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
# module load petsc
VENV=${VENV:-.venv}
LAUNCH=${LAUNCH:-"$VENV/bin/mpiexec -n $SLURM_NTASKS"} # or "srun --mpi=pmix", or --mpi=pmi2
MOST_RESTARTS=${MOST_RESTARTS:-50}
GRACE=${GRACE:-90} # seconds that the ranks get to stop; less than those of --signal
# ---- End of site settings. ----

USAGE="usage: sbatch slurm/requeue.sbatch CAMPAIGN OUTPUT"
CAMPAIGN=${1:?$USAGE}
OUTPUT=${2:?$USAGE}

# Bash runs a trap only between commands, so the run goes in the background and is waited for.
trap 'out_of_time=yes' USR1
$LAUNCH "$VENV/bin/python" -m petscwave run "$CAMPAIGN" -o "$OUTPUT" "${@:3}" &
launcher=$!
[ "${out_of_time:-}" ] || wait $launcher
status=$?
[ "${out_of_time:-}" ] || exit $status

# srun and mpiexec pass USR1 on to the ranks, which save their work and stop. TERM is only the last
# resort, as srun answers it with KILL.
kill -USR1 $launcher
deadline=$((SECONDS + GRACE))
while kill -0 $launcher 2>/dev/null; do
    [ $SECONDS -lt $deadline ] || { kill -TERM $launcher; break; }
    sleep 0.2
done
wait $launcher
status=$?
if [[ $status == [03] && -e $OUTPUT && ! -d $OUTPUT.parts ]]; then
    exit $status # it finished just in time
fi
if [ "${SLURM_RESTART_COUNT:-0}" -ge "$MOST_RESTARTS" ]; then
    echo "Not finished after $MOST_RESTARTS restarts. Submit the job again to go on." >&2
    exit 1
fi
echo "Out of time; the work is saved. Requeueing job $SLURM_JOB_ID."
scontrol requeue "$SLURM_JOB_ID"
