"""What every room may use: the version, the errors of input, and reports of progress.

Start with `errors.py`. `launch.py` tells how the process was started, before MPI is there to ask.
"""
