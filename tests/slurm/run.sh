#!/usr/bin/env bash
# Start a private one-node SLURM on loopback, run every script of slurm/ through sbatch, check the
# results and stop it. `make test-slurm` runs this; it needs root, two cores and about three minutes.
set -euo pipefail
PROJECT=$(cd "$(dirname "$0")/../.." && pwd)
VENV=$(cd "${VENV:-$PROJECT/.venv}" && pwd)
export VENV PATH=$PATH:/usr/sbin

fail() { echo "test-slurm: $*" >&2; tail -n 20 "${WORK:-/nonexistent}"/*.{out,log} >&2 2>/dev/null; exit 1; }
[ "$(id -u)" = 0 ] || fail "slurmd needs root. Run this in a container, or with sudo."
PACKAGES=(slurmctld slurmd slurm-client munge libpmix-dev) # srun --mpi=pmix needs the last
if ! command -v slurmctld slurmd sbatch munged | wc -l | grep -qx 4 ||
    { command -v dpkg >/dev/null && ! dpkg -s libpmix-dev >/dev/null 2>&1; }; then
    echo "==> Installing with apt-get: ${PACKAGES[*]}"
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
        "${PACKAGES[@]}" >/dev/null
fi

WORK=$(mktemp -d)
DAEMONS=()
stop() {
    timeout 10 scancel --me 2>/dev/null || true
    [ ${#DAEMONS[@]} = 0 ] || kill "${DAEMONS[@]}" 2>/dev/null || true
    wait
    rm -rf "$WORK"
}
export SLURM_CONF=$WORK/slurm.conf
trap stop EXIT
cd "$WORK"
chmod 755 .
mkdir state spool
NODE=$(hostname -s)
# With NoInAddrAny the daemons listen on the address of the host's name.
getent ahostsv4 "$(hostname)" | grep -q '^127\.' || fail "$(hostname) must resolve to loopback."
free_port() { "$VENV/bin/python" -c 'import socket; print(socket.create_server(("127.0.0.1", 0)).getsockname()[1])'; }
cat >slurm.conf <<CONF
ClusterName=petscwave
SlurmctldHost=$NODE(127.0.0.1)
SlurmctldPort=$(free_port)
SlurmdPort=$(free_port)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=$WORK/munge.socket,cred_expire=10
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
ReturnToService=2
SchedulerParameters=sched_interval=2,batch_sched_delay=0
StateSaveLocation=$WORK/state
SlurmdSpoolDir=$WORK/spool
SlurmctldPidFile=$WORK/slurmctld.pid
SlurmdPidFile=$WORK/slurmd.pid
NodeName=$NODE NodeAddr=127.0.0.1 CPUs=2 RealMemory=4096
PartitionName=test Nodes=$NODE Default=YES State=UP
CONF
(umask 077 && head -c 1024 /dev/urandom >munge.key)
munged --foreground --socket="$WORK/munge.socket" --key-file="$WORK/munge.key" \
    --pid-file="$WORK/munge.pid" --seed-file="$WORK/munge.seed" >munge.log 2>&1 &
DAEMONS+=($!)

await() { # SECONDS WHAT COMMAND…
    local deadline=$((SECONDS + $1)) what=$2
    until "${@:3}"; do
        [ $SECONDS -lt $deadline ] || fail "timed out waiting for $what"
        sleep 1
    done
}
node_is_idle() { [ "$(sinfo -h -o %t 2>/dev/null)" = idle ]; }
queue_is_empty() { [ -z "$(squeue -h)" ]; }
check() { "$VENV/bin/python" "$PROJECT/tests/slurm/same_waves.py" "$@" || fail "$2 differs from $1"; }
submit() { JOB=$(sbatch --parsable --output="$WORK/%x-%j.out" "$@") || fail "sbatch refused $*"; }
# Not sbatch --wait, which looks ever more rarely, in the end twice a minute.
succeeds() {
    await 120 "job $JOB" queue_is_empty
    [ "$(scontrol show job "$JOB" | grep -o 'JobState=[A-Z_]*' | sort -u)" = JobState=COMPLETED ]
}
has_pieces() { compgen -G "$1.parts/*.h5" >/dev/null; }

await 10 munge test -S munge.socket
slurmctld -D >slurmctld.log 2>&1 &
DAEMONS+=($!)
slurmd -D >slurmd.log 2>&1 &
DAEMONS+=($!)
await 60 "the node" node_is_idle

DEMO=$PROJECT/examples/demo.toml
"$VENV/bin/python" -m petscwave run "$DEMO" -o direct.h5 >direct.log 2>&1 || fail "the direct run failed"

echo "==> job.sbatch"
submit -J job --ntasks=2 "$PROJECT/slurm/job.sbatch" "$DEMO" job.h5
succeeds || fail "job.sbatch failed"
grep -q "on 2 ranks" job-*.out || fail "job.sbatch did not use two ranks"
check direct.h5 job.h5

echo "==> job.sbatch, with an exploration"
ATLAS=$PROJECT/examples/explore.toml
"$VENV/bin/python" -m petscwave run "$ATLAS" -o atlas1.h5 >atlas.log 2>&1 || fail "the exploration failed"
submit -J atlas --ntasks=2 "$PROJECT/slurm/job.sbatch" "$ATLAS" atlas2.h5 --page atlas.html
succeeds && [ -s atlas.html ] || fail "job.sbatch failed to explore"
check atlas1.h5 atlas2.h5

echo "==> plain srun is refused"
LAUNCH=srun submit -J srun --ntasks=2 "$PROJECT/slurm/job.sbatch" "$DEMO" srun.h5
! succeeds || fail "plain srun was accepted"
grep -q "rank 0 of 1" srun-*.out && [ ! -e srun.h5 ] || fail "plain srun was not refused clearly"

echo "==> array.sbatch, with uneven indices, a file in the way and a picture"
echo old >array.h5
submit -J array --array=1,4,9 "$PROJECT/slurm/array.sbatch" "$DEMO" array.h5 --force --plot array.png
succeeds && [ -s array.png ] || fail "array.sbatch failed"
check direct.h5 array.h5

requeues() { # NAME
    submit -J "$1" --ntasks=2 "$PROJECT/slurm/requeue.sbatch" "$PROJECT/examples/gallery.toml" "$1.h5"
    await 60 "the first saved task" has_pieces "$1.h5"
    # SLURM looks at time limits only every 30 s, so the signal that it would send is sent from here.
    scancel --batch --signal=USR1 "$JOB"
    succeeds || fail "requeue.sbatch failed"
    grep -q "stopped by SIGUSR1" "$1"-*.out || fail "the ranks were killed, not asked to stop"
    grep -q Requeueing "$1"-*.out && grep -q resuming "$1"-*.out || fail "the job did not requeue"
    "$VENV/bin/python" -m petscwave show "$1.h5" | tail -n 1 | grep -x "111 waves, 111 distinct" ||
        fail "the requeued job lost waves"
    "$VENV/bin/python" -m petscwave verify "$1.h5" >/dev/null || fail "the requeued job's waves do not verify"
}

echo "==> requeue.sbatch, with mpiexec"
requeues by_mpiexec

echo "==> requeue.sbatch, with srun"
# Open MPI connects through PMIx, and MPICH through PMI-2.
"$VENV/bin/mpiexec" --version | grep -qi "open" && PMI=pmix || PMI=pmi2
LAUNCH="srun --mpi=$PMI" requeues by_srun

echo "6 passed, 0 failed"
