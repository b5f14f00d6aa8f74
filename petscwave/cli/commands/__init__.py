"""One module for each command. Each has `add_arguments` and `main`, and its docstring is its help.

Start with `solve.py`.
"""
