"""What the `plot` methods of the results do: one panel of a command's picture, in the user's axes.

Lines take their colours from the user's style, and no setting of Matplotlib's is changed.
Lengths in SI units are in metres, never in millimetres, so that the user can add to the picture.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ...base.errors import InputError
from ...results.branch import Branch, failure_of
from ...results.evolution import Evolution, record_of_run
from ...results.wave import Wave, record_of
from .diagram import Diagram
from .ends import lost_waves
from .figures import length_axis, title_of
from .marks import hidden_kinds
from .run import View, draw_space_time, name_of_run
from .spectrum import draw_eigenvalues, verdict_of
from .wave import draw_profile


def _axes_for(axes: Any, title: str) -> Any:
    """The user's axes as they are; or new ones, with a title, in a figure that pyplot can show."""
    if axes is None:
        from matplotlib import pyplot

        axes = pyplot.figure(layout="constrained").add_subplot()
        axes.set_title(title, parse_math=False, fontsize="medium")
    elif not hasattr(axes, "set_xlim"):
        raise InputError(f"ax must be one Matplotlib Axes, as plt.gca() gives, not {axes!r}.")
    return axes


def plot_wave(wave: Wave, axes: Any, **style: Any) -> Any:
    axes = _axes_for(axes, title_of(wave, width=65))
    earlier = axes.get_xlim() if axes.has_data() and not axes.get_autoscalex_on() else ()
    units = record_of(wave).units
    draw_profile(axes, wave, (units.length, " [m]") if units else length_axis(wave), **style)
    limits = (*earlier, *axes.get_xlim())  # a wave that was drawn before stays in view
    axes.set_xlim(min(limits), max(limits))
    return axes


def plot_branches(
    branches: Sequence[Branch], axes: Any, x: str | None, y: str | None, hide: Any, **style: Any
) -> Any:
    waves = [wave for branch in branches for wave in branch]
    failed = list(filter(None, map(failure_of, branches)))
    lost = lost_waves([wave.summary() for wave in waves], {"failed": failed}) if failed else ()
    diagram, is_ours = Diagram(waves, x, y, hidden_kinds(hide), lost), axes is None
    axes = _axes_for(axes, diagram.quantities.title())
    diagram.draw_into(axes, is_ours, **style)
    return axes


def plot_spectrum(wave: Wave, axes: Any) -> Any:
    axes = _axes_for(axes, f"{wave.name}: {verdict_of(wave)}")
    draw_eigenvalues(axes, wave)
    return axes


def plot_evolution(run: Evolution, axes: Any) -> Any:
    axes, view = _axes_for(axes, name_of_run(run)), View.of(run)
    if units := record_of_run(run).units:
        view = replace(view, length=units.length, length_unit=" [m]")
    axes.figure.colorbar(draw_space_time(axes, view), ax=axes, label="η" + view.length_unit)
    axes.locator_params(axis="x", nbins=5)  # lengths in metres may have many digits
    return axes
