"""The methods that a wave shares with its `si`: its sizes, surface, flow and picture."""

from __future__ import annotations

import warnings
from textwrap import indent
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from ..analysis.flow.fields import Flow, as_numbers
from ..display.naming import sizes_of
from .notebook import Displayed

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from numpy.typing import ArrayLike

    from .wave import Wave

Method = TypeVar("Method")
OVERHANG = (
    "the surface overhangs, so at some of these x it has no single elevation, and NaN is given: "
    "the whole curve is in the wave's x and eta."
)
PARAMETERS = """\
Parameters
----------
x : float or array
    The horizontal position. The wave goes to the right, and is centred on x = 0 at t = 0.
y : float or array
    The height above the still or mean level.
t : float or array
    The time. The coordinates broadcast against each other, as in NumPy.
frame : {"lab", "wave", "tail"}
    In "lab" the wave passes at its `speed`. In "wave" the flow is steady. In "tail" there
    is no mean current under the far field.

Units
-----
On a wave all is dimensionless, even if it was named in SI units: see `Wave`. For metres
and seconds, in and out, call the same method of `wave.si`.
"""


def _with_parameters(method: Method) -> Method:
    """Put PARAMETERS, which all the methods share, into a docstring before its "Returns"."""
    if text := method.__doc__:  # `python -OO` drops docstrings
        lines = PARAMETERS.splitlines(keepends=True)
        if "y" not in method.__annotations__:
            del lines[4:6]
        before, heading, after = text.partition("Returns\n")
        margin = before.rpartition("\n")[2]
        block = indent("".join(lines), margin).lstrip()
        method.__doc__ = f"{before}{block}\n{margin}{heading}{after}"
    return method


class FieldSampler(Displayed):
    """A wave in one system of units: its own, unless a subclass overrides `_scale`."""

    _flow: Flow

    def _scale(self, quantity: str) -> float:
        """The factor from the wave's own unit of this quantity to the one used here."""
        return 1.0

    def _whole_wave(self) -> Wave:
        raise NotImplementedError

    def _size(self, name: str) -> Any:
        value = sizes_of(self._whole_wave().summary())[name]
        return value and value * self._scale(name)

    def _scaled(self, quantity: str, value: Any) -> Any:
        scale = self._scale(quantity)
        return value if scale == 1 else as_numbers(value)[0] / scale

    @property
    def speed(self) -> float:
        """The speed past a fixed point, with any current; in m/s on `si`.

        For a solitary wave without a tail, its dimensionless value is the Froude number.
        """
        return self._flow.speed * self._scale("speed")

    @property
    def height(self) -> float:
        """What the keyword `height` of `solve` means; in metres on `si`.

        For a periodic wave that is `crest` − `trough`. For a solitary wave it is the elevation at
        the centre, so negative for a depression.
        """
        return self._size("height")

    @property
    def crest(self) -> float:
        """The greatest elevation above the still or mean level; in metres on `si`."""
        return self._size("crest")

    @property
    def trough(self) -> float:
        """The least elevation, negative below the still or mean level; in metres on `si`."""
        return self._size("trough")

    @property
    def wavelength(self) -> float | None:
        """The wavelength of a periodic wave, or None for a solitary one; in metres on `si`."""
        return self._size("wavelength")

    @property
    def period(self) -> float | None:
        """The period at a fixed point, or None for a solitary wave; in seconds on `si`."""
        return self._size("period")

    def plot(self, ax: Axes | None = None, **style: Any) -> Axes:
        """Draw the surface, η against x; in metres if the wave was named in SI units.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, in a new figure of pyplot's.
        **style
            Properties of the line, such as `color` or `label`.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> ax = petscwave.solve(froude=1.1).plot(label="slow")
        >>> ax = petscwave.solve(froude=1.2).plot(ax, label="fast")
        >>> ax.figure.savefig("two_waves.png")
        """
        return self._whole_wave()._plot(ax, style)

    def _on_surface(self, quantity: str, x: ArrayLike, t: ArrayLike, frame: str) -> Any:
        x, t = as_numbers(self._scaled("x", x), self._scaled("t", t))
        values = self._flow.surface(x, t, frame)[quantity]
        if self._flow.overhangs and np.any(np.isnan(values) & np.isfinite(x) & np.isfinite(t)):
            warnings.warn(OVERHANG, stacklevel=3)
        return values

    @_with_parameters
    def elevation(self, x: ArrayLike, t: ArrayLike = 0.0, *, frame: str = "lab") -> Any:
        """The elevation η of the surface above the still or mean level.

        Returns
        -------
        float or array of the broadcast shape
            In metres on `si`. NaN, with a warning, at an x where the surface overhangs.

        Examples
        --------
        >>> swell = petscwave.solve(height=2, period=8, depth=10)
        >>> print(f"{swell.si.elevation(0):.2f} m, or kη = {swell.elevation(0):.2f}")
        1.15 m, or kη = 0.10
        """
        return self._on_surface("eta", x, t, frame) * self._scale("eta")

    @_with_parameters
    def slope(self, x: ArrayLike, t: ArrayLike = 0.0, *, frame: str = "lab") -> Any:
        """The slope ∂η/∂x of the surface.

        Returns
        -------
        float or array of the broadcast shape
            NaN, with a warning, at an x where the surface overhangs.

        Examples
        --------
        >>> petscwave.solve(froude=1.2).slope([-1, 1]).round(2)
        array([ 0.19, -0.19])
        """
        return self._on_surface("slope", x, t, frame)

    @_with_parameters
    def flow(
        self, x: ArrayLike, y: ArrayLike, t: ArrayLike = 0.0, *, frame: str = "lab"
    ) -> dict[str, Any]:
        """Every field of the flow at points in the water, for the cost of one.

        Returns
        -------
        dict of floats or arrays of the broadcast shape
            "u", "v", "pressure", "dynamic_pressure" (without the hydrostatic part), "ax", "ay",
            "potential" and "stream_function". NaN outside the water.

        Examples
        --------
        >>> x, y = np.meshgrid(np.linspace(-5, 5, 101), np.linspace(-1, 0.5, 16))
        >>> petscwave.solve(froude=1.2).flow(x, y)["pressure"].shape
        (16, 101)
        """
        places = self._scaled("x", x), self._scaled("y", y), self._scaled("t", t)
        fields = self._flow.fields(*places, frame)
        return {name: values * self._scale(name) for name, values in fields.items()}

    @_with_parameters
    def velocity(
        self, x: ArrayLike, y: ArrayLike, t: ArrayLike = 0.0, *, frame: str = "lab"
    ) -> tuple[Any, Any]:
        """The velocity (u, v) at points in the water.

        Returns
        -------
        u, v : floats or arrays of the broadcast shape
            To the right and upward; in m/s on `si`. NaN outside the water.

        Examples
        --------
        >>> swell = petscwave.solve(height=2, period=8, depth=10)
        >>> u, v = swell.si.velocity(0, [-10, 0, 5])  # under the crest, and in the air above it
        >>> u.round(2)
        array([0.81, 1.23,  nan])
        """
        places = self._scaled("x", x), self._scaled("y", y), self._scaled("t", t)
        u, v = self._flow.velocity(*places, frame)
        return u * self._scale("u"), v * self._scale("v")

    @_with_parameters
    def acceleration(
        self, x: ArrayLike, y: ArrayLike, t: ArrayLike = 0.0, *, frame: str = "lab"
    ) -> tuple[Any, Any]:
        """The acceleration (ax, ay) of the fluid particles at points in the water.

        Returns
        -------
        ax, ay : floats or arrays of the broadcast shape
            The material derivative of the velocity; in m/s² on `si`. NaN outside the water.

        Examples
        --------
        >>> swell = petscwave.solve(height=2, period=8, depth=10)
        >>> ax, ay = swell.si.acceleration(0, 0)
        >>> print(f"{ay:.2f} m/s²")
        -0.72 m/s²
        """
        fields = self.flow(x, y, t, frame=frame)
        return fields["ax"], fields["ay"]

    @_with_parameters
    def pressure(
        self, x: ArrayLike, y: ArrayLike, t: ArrayLike = 0.0, *, frame: str = "lab"
    ) -> Any:
        """The pressure above the atmosphere's, with its hydrostatic part, at points in the water.

        Returns
        -------
        float or array of the broadcast shape
            In Pa on `si`. NaN outside the water.

        Examples
        --------
        >>> flume = petscwave.solve(depth=0.5, height=0.2)
        >>> print(f"{flume.si.pressure(100, -0.5):.0f} Pa")  # ρgd, on the bed far from the wave
        4903 Pa
        """
        return self.flow(x, y, t, frame=frame)["pressure"]

    @_with_parameters
    def dynamic_pressure(
        self, x: ArrayLike, y: ArrayLike, t: ArrayLike = 0.0, *, frame: str = "lab"
    ) -> Any:
        """The pressure without its hydrostatic part, p + ρgy, at points in the water.

        Returns
        -------
        float or array of the broadcast shape
            In Pa on `si`. NaN outside the water.

        Examples
        --------
        >>> swell = petscwave.solve(height=0.01, wavelength=100, depth=10)
        >>> print(f"{swell.si.dynamic_pressure(0, -10):.0f} Pa")  # ρg(H/2)/cosh kd, on the bed
        41 Pa
        """
        return self.flow(x, y, t, frame=frame)["dynamic_pressure"]

    @_with_parameters
    def potential(
        self, x: ArrayLike, y: ArrayLike, t: ArrayLike = 0.0, *, frame: str = "lab"
    ) -> Any:
        """The velocity potential φ, with u = ∂φ/∂x and v = ∂φ/∂y, at points in the water.

        On a sheared current it is the potential of the irrotational part of the flow.

        Returns
        -------
        float or array of the broadcast shape
            In m²/s on `si`. NaN outside the water.

        Examples
        --------
        >>> behind, ahead = petscwave.solve(froude=1.2).potential([-100, 100], -0.5)
        >>> print(f"{ahead - behind:.3f}")  # the circulation
        1.577
        """
        return self.flow(x, y, t, frame=frame)["potential"]

    @_with_parameters
    def stream_function(
        self, x: ArrayLike, y: ArrayLike, t: ArrayLike = 0.0, *, frame: str = "lab"
    ) -> Any:
        """The stream function ψ, with u = ∂ψ/∂y and v = −∂ψ/∂x, at points in the water.

        Returns
        -------
        float or array of the broadcast shape
            In m²/s on `si`. In the frame "wave" it is 0 on the surface. NaN outside the water.

        Examples
        --------
        >>> wave = petscwave.solve(froude=1.2)
        >>> print(f"{wave.stream_function(0, -1, frame='wave'):.3f}")  # the flux, Fr × depth
        1.200
        """
        return self.flow(x, y, t, frame=frame)["stream_function"]
