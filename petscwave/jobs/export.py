"""`export`, for Python and for the command: results in, one file for another program out."""

import os
from typing import Any

from ..base.errors import InputError
from ..io.exports.columns import TABLE_SUFFIXES, with_si, write_columns
from ..io.exports.other_codes.handover import FORMATS, hand_over
from ..io.exports.results import (
    eigenvalue_columns,
    mode_columns,
    write_frames,
    write_gauges,
    write_summaries,
    write_surface,
)
from ..io.files import PathLike, check_output, path_and_name, suffix_of
from ..io.hdf5 import store
from ..io.tables.run_sources import only_run
from ..request import values as rules
from ..request.limits import MOST_POINTS
from ..results.errors import SolveError
from ..results.wave import Wave, record_of

# The highest number that --mode takes.
MOST_MODES = 50
# The range of the duration of an SWD file, in seconds.
DURATIONS = (1e-9, 1e9)
# Each of these keywords asks for another kind of file.
WRITES = {
    "uniform": "a surface",
    "frames": "a run's frames",
    "table": "summaries",
    "spectrum": "eigenvalues",
    "mode": "a mode",
    "format": "Fourier coefficients",
}


def export(
    source: Any,
    output: PathLike,
    *,
    format: str | None = None,
    order: int | None = None,
    duration: float | None = None,
    uniform: int | bool | None = None,
    table: bool = False,
    frames: bool = False,
    spectrum: bool = False,
    mode: int | bool | None = None,
    wave: str | None = None,
    force: bool = False,
) -> dict[str, Any] | None:
    """Write a result for another program, as the command `petscwave export` does.

    By default one wave gives its surface, a run gives its gauge records or else its frames, and
    several results give a row of their summary each. A wave in SI units gets columns in SI too.

    Parameters
    ----------
    source : Wave, Branch, Spectrum, Evolution, a list or mapping of these, or a path
        What to export. A path names an HDF5 file of results.
    output : path
        The file to write: .csv, .npz or .mat, or any name with `format`.
    format : {"fenton", "openfoam", "olaflow", "waves2foam", "swd"}, optional
        Write a periodic wave as Fourier coefficients for that code.
    order : int, optional
        The number of terms, up to 512. By default, enough for an error of 1e-8 (SWD: 1e-6).
    duration : float, optional
        The seconds that an SWD file covers; 20 periods by default.
    uniform : int or True, optional
        So many points, evenly spaced in x, in place of the nodes; True for as many as those.
    table, frames, spectrum : bool
        Write the summaries, or a run's frames, or the confirmed eigenvalues.
    mode : int or True, optional
        Write the wave with its n-th fastest mode; True for the fastest.
    wave : str, optional
        The name of one result of several.
    force : bool
        Overwrite `output` if it exists.

    Returns
    -------
    dict or None
        With `format`: the `order`, the `surface_error` as a share of the height, and as shares of
        the largest velocity the `velocity_error` under the crest and the `surface_velocity_error`.
        These are the series' own. What the other code makes of it is told in the sentences `notes`
        and `warnings`, and in figures such as `inlet_velocity_error` and `reflection`, which
        docs/export.md lists. Read the notes: an SWD file, for one, needs `dc_bias=True`.

    Raises
    ------
    InputError
        For bad input, if the format cannot hold the wave, or if no order is good to 1%.
    SolveError
        If the wave is not a verified one.

    Examples
    --------
    >>> swell = petscwave.solve(height=2, period=10, depth=10)
    >>> petscwave.export(swell, "surface.csv", uniform=101)
    >>> report = petscwave.export(swell, "waveProperties", format="openfoam")
    >>> report["surface_error"] < 1e-8
    True
    """
    if _is_path(source) and not _is_path(output):  # in the order of `save`
        source, output = output, source
    if not _is_path(output):
        raise InputError(f"export takes a result and then the path to write, not {output!r}.")
    flags = {"frames": frames, "table": table, "spectrum": spectrum}
    asked: dict[str, Any] = {name: rules.truth(name, on) for name, on in flags.items()}
    asked = {"uniform": uniform, **asked, "mode": mode, "format": format}
    asked = {name: value for name, value in asked.items() if not (value is None or value is False)}
    _require_one_kind(list(asked), output, order)
    if format is not None:
        format = rules.one_of("format", str(format).lower(), tuple(FORMATS))
    if duration is not None:
        if format != "swd":
            raise InputError("duration is for the format swd: leave it out.")
        duration = rules.number("duration", duration, DURATIONS)
    contents, label = _contents(source, wave, output)
    check_output(output, force)
    if format:
        return hand_over(output, _verified(contents.only(label)), format, order, duration, force)
    is_of_waves = contents.waves or asked.keys() & {"spectrum", "mode"}
    if "frames" in asked or (contents.evolutions and not is_of_waves):
        _export_runs(contents, label, output, asked, force)
    else:
        _export_waves(contents, label, output, asked, force)
    return None


def _is_path(value: Any) -> bool:
    return isinstance(value, str | os.PathLike)


def _require_one_kind(asked: list[str], output: PathLike, order: int | None) -> None:
    if len(asked) > 1 and asked != ["uniform", "frames"]:
        first, last = asked[0], asked[-1]
        raise InputError(
            f"--{first} is for {WRITES[first]} and --{last} for {WRITES[last]}: give one of them."
        )
    if "format" in asked:
        return
    if order is not None:
        raise InputError(f"order is for Fourier coefficients: give a format, {', '.join(FORMATS)}.")
    try:
        suffix_of(output, TABLE_SUFFIXES)
    except InputError as error:
        raise InputError(f"{error} For another wave code, give its format.") from None


def _contents(source: Any, name: str | None, output: PathLike) -> tuple[store.Contents, str]:
    """The results, or the one of this name; and what to call their source in a message."""
    if _is_path(source):
        path, named = path_and_name(os.fspath(source))
        if os.path.realpath(path) == os.path.realpath(output):
            raise InputError(f"{output} is named twice and would be lost: choose another name.")
        return store.read(path, name or named), path
    contents = store.gathered(source, "export takes")
    if name is not None:
        results: dict[str, Any] = {**contents.waves, **contents.evolutions}
        picked = rules.one_of("wave", name, tuple(results))
        contents = store.gathered({picked: results[picked]}, "export takes")
    return contents, "what was given"


def _verified(wave: Wave) -> Wave:
    if wave.status != "converged":
        reason = wave.summary()["reason"]
        raise SolveError(f"{wave.name} is not a verified wave: {reason}. Solve it again.", wave)
    return wave


def _count(uniform: Any, nodes: int) -> int | None:
    if uniform is None:
        return None
    return nodes if uniform is True else rules.whole_number("--uniform", uniform, 2, MOST_POINTS)


def _export_runs(
    contents: store.Contents, label: str, output: PathLike, asked: dict[str, Any], force: bool
) -> None:
    wants_frames = asked.keys() & {"frames", "uniform"}
    if "table" in asked or (len(contents.evolutions) > 1 and not wants_frames):
        write_summaries(output, list(contents.evolutions.values()), force)
        return
    run = only_run(contents, label)
    if (run.gauges.size or run.summary().get("walls")) and not wants_frames:
        write_gauges(output, run, force)
    else:
        write_frames(output, run, _count(asked.get("uniform"), run.summary()["points"]), force)


def _export_waves(
    contents: store.Contents, label: str, output: PathLike, asked: dict[str, Any], force: bool
) -> None:
    waves = contents.some(label)
    if "spectrum" in asked:
        write_columns(output, eigenvalue_columns([_verified(wave) for wave in waves]), force)
    elif "table" in asked or (len(waves) > 1 and not asked):
        write_summaries(output, waves, force)
    elif "mode" in asked:
        wave, mode = _verified(contents.only(label)), asked["mode"]
        number = 1 if mode is True else rules.whole_number("--mode", mode, 1, MOST_MODES)
        write_columns(output, with_si(mode_columns(wave, number), record_of(wave).units), force)
    else:
        wave = _verified(contents.only(label))
        write_surface(output, wave, _count(asked.get("uniform"), wave.points), force)
