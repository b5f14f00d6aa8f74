#!/usr/bin/env bash
# Print 2 if this process may use two cores, else 1. Open MPI counts cores, not their threads.
threads=$(env -u OMP_NUM_THREADS nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)
cores=$(lscpu -p=CORE,SOCKET 2>/dev/null | grep -v '^#' | sort -u | wc -l)
if [ "$threads" -ge 2 ] && [ "$cores" -ne 1 ]; then echo 2; else echo 1; fi
