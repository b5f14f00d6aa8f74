"""Many tasks over MPI ranks, saved as they go, with one file as their result.

Start with `run.py`. `plan/` reads the tasks, `schedule.py` queues them on rank 0, `worker.py` does
one on any rank, and `resume/` keeps what is done. `explore/` is the task that spawns others.
"""
