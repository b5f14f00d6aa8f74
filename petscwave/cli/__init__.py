"""The command line: it parses words, calls a job, prints the result and gives an exit status.

Start with `main.py`. `commands/` has one module for each command, and `printing/` what they print.
"""
