"""Eigenvalues and modes as tables, for other programs."""

from collections.abc import Sequence

import numpy as np

from ...base.errors import InputError
from ...numerics.fft import Array
from ...results.spectrum import Spectrum
from ...results.wave import Wave, record_of


def _spectrum_of(wave: Wave) -> Spectrum:
    if wave.stability is None:
        raise InputError(f"{wave.name} has no spectrum: compute it with `petscwave stability`.")
    return wave.stability


def eigenvalue_columns(waves: Sequence[Wave]) -> dict[str, Array]:
    """A row for each confirmed eigenvalue.

    There are columns in 1/s if every wave has SI units, and one for ℓ if any spectrum has ℓ > 0.
    """
    rows = [(wave, value) for wave in waves for value in _spectrum_of(wave).eigenvalues]
    values = np.array([value for _, value in rows], complex)
    columns = {
        "name": np.array([wave.name for wave, _ in rows], str),
        "floquet": np.array([_spectrum_of(wave).floquet for wave, _ in rows], float),
        "real": values.real,
        "imaginary": values.imag,
    }
    if any(any(_spectrum_of(wave).across_range) for wave in waves):
        columns["across"] = np.array([_spectrum_of(wave).across for wave, _ in rows], float)
    if all(record_of(wave).units for wave in waves):
        scales = np.array([1 / wave.summary()["si"]["unit_time"] for wave, _ in rows])
        columns |= {"real [1/s]": values.real * scales, "imaginary [1/s]": values.imag * scales}
    return columns


def mode_columns(wave: Wave, number: int) -> dict[str, Array]:
    """The wave and one of its modes, counted from 1, on that mode's nodes."""
    spectrum = _spectrum_of(wave)
    if not 1 <= number <= len(spectrum.modes):
        raise InputError(
            f"{wave.name} is {spectrum.verdict} and has {len(spectrum.modes)} confirmed modes, "
            f"so there is no mode {number}."
        )
    mode = spectrum.modes[number - 1]
    columns = {"alpha": mode.alpha, "x": mode.x, "eta": mode.eta}
    for name, values in (("displacement", mode.displacement), ("potential", mode.potential)):
        columns |= {f"{name}_real": values.real, f"{name}_imaginary": values.imag}
    return columns


def spectrum_variables(wave: Wave) -> dict[str, object]:
    """What a .npz or .mat of a wave's surface holds of its spectrum, if it has one."""
    spectrum = wave.stability
    if spectrum is None:
        return {}
    variables: dict[str, object] = {
        "verdict": spectrum.verdict,
        "eigenvalues": spectrum.eigenvalues,
    }
    if spectrum.scan[0].size:
        variables |= {"scan_floquet": spectrum.scan[0], "scan_growth_rate": spectrum.scan[1]}
    if spectrum.growth_map[0].size:
        names = ("map_floquet", "map_across", "map_growth_rate")
        variables |= dict(zip(names, spectrum.growth_map, strict=True))
    for mode in spectrum.modes[:1]:
        variables["mode_across"] = mode.across
        variables |= {"mode_x": mode.x, "mode_floquet": mode.floquet}
        variables |= {"mode_displacement": mode.displacement, "mode_potential": mode.potential}
    return variables
