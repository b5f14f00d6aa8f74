"""petscwave's own files. docs/files.md describes the format.

Start with `store.py`. Each `_layout.py` module puts one kind of result into its group.
"""
