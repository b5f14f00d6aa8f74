"""Files in and out: our own HDF5 files, saved steps, users' tables, exports, pictures, the page.

Start with `files.py`, through which all of them read and write, and then with `hdf5/store.py`.
`claims.py` keeps other writers away from the output of a long job.
"""
