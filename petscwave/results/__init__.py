"""What a user gets back from a call: waves, branches, atlases, spectra, runs, and their errors.

Start with `wave.py`; `sampler.py` holds its methods for the flow. Their words, columns and
panels come from `display/`.
"""
