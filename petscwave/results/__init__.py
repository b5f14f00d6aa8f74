"""What a user gets back from a call: waves, branches, atlases, spectra, runs, and their errors.

Start with `wave.py`; `sampler.py` holds its methods for the flow. `naming.py`, `table.py` and
`display.py` turn results into words, columns and what a notebook shows.
"""
