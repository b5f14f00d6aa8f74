"""What a user gets back from a call: waves, branches, atlases, spectra, runs, and their errors.

Start with `wave.py`; `sampler.py` holds its methods for the flow. The words, columns and
panels of all results come from `display/`.
"""
