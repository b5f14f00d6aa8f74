"""Results as tables: surfaces, summaries, eigenvalues, modes, and a run's gauges and frames."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...base.errors import InputError
from ...display.table import table_of
from ...numerics.fft import Array
from ...results.evolution import Evolution, frames_of, record_of_run, view_of
from ...results.spectrum import Spectrum
from ...results.wave import Wave, checks_of, flow_of, record_of
from ..files import PathLike, suffix_of
from .columns import TABLE_SUFFIXES, with_si, write_columns

# In deep water, evenly spaced points reach out to where the wave is this share of its height.
FAINTEST = 1e-4
# A table of frames may have this many rows.
MOST_FRAME_ROWS = 2**26


def _surface_columns(wave: Wave, uniform: int | None) -> dict[str, Array]:
    """The surface and its flow in the lab frame: on the nodes, or at `uniform` even steps in x."""
    columns = flow_of(wave).on_nodes()
    if uniform is None:
        return columns
    if np.any(np.diff(wave.x) <= 0):
        raise InputError(f"{wave.name} overhangs, so eta is no function of x: leave out --uniform.")
    period = checks_of(wave).state.surface.length_in_x
    if period == np.inf:  # a pulse in deep water has no box
        period = 2 * np.abs(wave.x[np.abs(wave.eta) > FAINTEST * np.abs(wave.eta).max()]).max()
    x = (np.arange(uniform) - (uniform - 1) // 2) * (period / uniform)
    surface = flow_of(wave).surface(x, 0.0, "lab")
    values = {"alpha": flow_of(wave).alpha_at(x), "x": x, **surface, **wave.flow(x, surface["eta"])}
    return {name: values[name] for name in columns}


def write_surface(path: PathLike, wave: Wave, uniform: int | None, force: bool) -> None:
    """A .npz or .mat also gets zs, ws, fs and SWP, the outputs of the paper's MATLAB script."""
    columns = _surface_columns(wave, uniform)
    table: dict[str, Any] = with_si(columns, record_of(wave).units)
    if suffix_of(path, TABLE_SUFFIXES) != ".csv":
        summary = wave.summary()
        table |= {
            "zs": columns["x"] + 1j * columns["eta"],
            "ws": columns["u"] - 1j * columns["v"],
            "fs": columns["potential"] + 1j * columns["stream_function"],
            "SWP": np.array(
                [summary["eta_max"] - summary["eta_min"], *summary["integrals"].values()]
            ),
            **{key: summary[key] for key in ("name", "froude", "bond")},
            "half_length": wave.half_length,
            **_spectrum_variables(wave),
        }
    write_columns(path, table, force)


def write_summaries(path: PathLike, waves: Sequence[Wave | Evolution], force: bool) -> None:
    """One row for each wave or run."""
    write_columns(path, table_of(wave.summary() for wave in waves), force)


def _spectrum_of(wave: Wave) -> Spectrum:
    if wave.stability is None:
        raise InputError(f"{wave.name} has no spectrum: compute it with `petscwave stability`.")
    return wave.stability


def eigenvalue_columns(waves: Sequence[Wave]) -> dict[str, Array]:
    """A row for each confirmed eigenvalue.

    There are columns in 1/s if every wave has SI units, and one for ℓ if any spectrum has ℓ > 0.
    """
    spectra = [_spectrum_of(wave) for wave in waves]
    rows = [(spectrum, value) for spectrum in spectra for value in spectrum.eigenvalues]
    values = np.array([value for _, value in rows], complex)
    columns = {
        "name": np.array([spectrum.wave.name for spectrum, _ in rows], str),
        "floquet": np.array([spectrum.floquet for spectrum, _ in rows], float),
        "real": values.real,
        "imaginary": values.imag,
    }
    if any(any(spectrum.across_range) for spectrum in spectra):
        columns["across"] = np.array([spectrum.across for spectrum, _ in rows], float)
    if all(record_of(wave).units for wave in waves):
        scales = np.array([1 / own.wave.summary()["si"]["unit_time"] for own, _ in rows])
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


def _spectrum_variables(wave: Wave) -> dict[str, object]:
    """What a .npz or .mat of a wave's surface holds of its spectrum, if it has one."""
    spectrum = wave.stability
    if spectrum is None:
        return {}
    variables: dict[str, Any] = {"verdict": spectrum.verdict, "eigenvalues": spectrum.eigenvalues}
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


def _labels(run: Evolution) -> tuple[str, str]:
    """What follows the name of a time, and of a length, in a header."""
    return (" [s]", " [m]") if record_of_run(run).units else ("", "")


def write_gauges(path: PathLike, run: Evolution, force: bool) -> None:
    """A row for each step, with η at the gauges and the force on the walls, if there are any.

    A CSV file has a column for each gauge, and the other formats a matrix.
    """
    (times, records), (seconds, metres) = run.gauge_records(), _labels(run)
    names = [f"force_{wall}" for wall in record_of_run(run).water.ends.walls]
    forces = dict(zip(names, run.wall_forces()[1].T, strict=True)) if names else {}
    table: dict[str, Any] = {"t": times, "x": run.gauges, "eta": records, **forces}
    if suffix_of(path, TABLE_SUFFIXES) == ".csv":
        names = [f"eta at {place:.15g}{metres}" for place in run.gauges]
        table = {"t" + seconds: times, **dict(zip(names, records.T, strict=True))}
        table |= {name + " [N/m]" * bool(metres): values for name, values in forces.items()}
    elif metres:
        table["units"] = "; ".join(["t: s; x: m; eta: m", *(f"{name}: N/m" for name in forces)])
    write_columns(path, table, force)


def write_frames(path: PathLike, run: Evolution, uniform: int | None, force: bool) -> None:
    """A row of t, x and η for each node of each frame, or for `uniform` even steps in x."""
    record, summary, (seconds, metres) = record_of_run(run), run.summary(), _labels(run)
    if (count := summary["frames"] * (uniform or summary["points"])) > MOST_FRAME_ROWS:
        raise InputError(f"the table would have {count} rows: take fewer with --uniform N.")
    if uniform:
        view = view_of(run)
        travelled = view.speed * run.time / record.scale("t")
        even = np.linspace(*record.water.ends.swept(view.left, view.right, travelled), uniform)
    rows = []
    for frame in frames_of(run):
        x, eta = (
            (even, frame.elevation(record.water, even)) if uniform else frame.outline(record.water)
        )
        rows.append(np.array([np.full_like(x, frame.time), x, eta]))
    t, x, eta = np.concatenate(rows, axis=1) * [[record.scale(n)] for n in ("t", "x", "eta")]
    table: dict[str, Any] = {"t": t, "x": x, "eta": eta}
    if suffix_of(path, TABLE_SUFFIXES) == ".csv":
        table = {"t" + seconds: t, "x" + metres: x, "eta" + metres: eta}
    else:
        if uniform:
            table = {"t": t[::uniform], "x": x[:uniform], "eta": eta.reshape(-1, uniform)}
        if metres:
            table["units"] = "t: s; x: m; eta: m"
    write_columns(path, table, force)
