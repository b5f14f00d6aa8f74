"""Files in and out: the HDF5 store, tables and pictures."""
