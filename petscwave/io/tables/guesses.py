"""What a steady solve can start from: a wave, a table or an array, or a path to one."""

import os
from typing import Any

from ...analysis.measured.profile import Profile
from ...model.units import Units
from ...results.wave import Wave
from .arrays import table_from_array
from .containers import read_file
from .profiles import pulse_guess, train_guess
from .time_series import warn_of_unnamed_columns


def read_guess(source: Any, units: Units | None, periodic: bool = False) -> Wave | Profile:
    """A path may be PATH::NAME, for one wave of several in a file.

    A table is read as the guess for a `periodic` wave, or else for a solitary one in these `units`.
    """
    if isinstance(source, Wave | Profile):
        return source
    is_path = isinstance(source, str | os.PathLike)
    table = read_file(os.fspath(source)) if is_path else table_from_array(source, "guess")
    if isinstance(table, Wave):
        return table
    if table.has_title:  # bare numbers do no harm, as a guess only starts the solve
        warn_of_unnamed_columns(table)
    return train_guess(table) if periodic else pulse_guess(table, units)
