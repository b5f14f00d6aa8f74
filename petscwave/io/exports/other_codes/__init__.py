"""A periodic wave as Fourier coefficients, in the files of other programs.

Start with `handover.py`, which checks that a format can hold the wave and chooses the order. Each
format is a function in `text_formats.py` or `swd.py`, over the `SeriesWave` of `wave.py`. What the
other program then makes of the wave is worked out in `flume.py` and `swd.py`.
The coefficients themselves come from `analysis/flow/fourier_series.py`.
"""
