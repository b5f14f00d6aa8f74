"""The fields of a wave as methods, in its own units or in SI."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..analysis.flow.fields import Flow, as_numbers

OVERHANG = (
    "the surface overhangs, so at some of these x it has no single elevation, and NaN is given: "
    "the whole curve is in the wave's x and eta."
)


class FieldSampler:
    """The fields of a wave at any x, y and t. Scalars and arrays broadcast as in NumPy.

    `frame` is "lab", in which the wave passes to the right at `speed` and is centred on x = 0 at
    t = 0; "wave", in which the flow is steady; or "tail", with no mean current in the far field.
    """

    _flow: Flow

    def _scale(self, quantity: str) -> float:
        return 1.0

    def _scaled(self, quantity: str, value: Any) -> Any:
        scale = self._scale(quantity)
        return value if scale == 1 else as_numbers(value)[0] / scale

    @property
    def speed(self) -> float:
        """Past a fixed point: Fr for a pulse without a tail; with its current, for a train."""
        return self._flow.speed * self._scale("speed")

    def _on_surface(self, quantity: str, x: ArrayLike, t: ArrayLike, frame: str) -> Any:
        x, t = as_numbers(self._scaled("x", x), self._scaled("t", t))
        values = self._flow.surface(x, t, frame)[quantity]
        if self._flow.overhangs and np.any(np.isnan(values) & np.isfinite(x) & np.isfinite(t)):
            warnings.warn(OVERHANG, stacklevel=3)
        return values

    def elevation(self, x: ArrayLike, t: ArrayLike = 0.0, *, frame: str = "lab") -> Any:
        """η; NaN, with a warning, at an x where the surface overhangs."""
        return self._on_surface("eta", x, t, frame) * self._scale("eta")

    def slope(self, x: ArrayLike, t: ArrayLike = 0.0, *, frame: str = "lab") -> Any:
        """∂η/∂x."""
        return self._on_surface("slope", x, t, frame)

    def flow(
        self, x: ArrayLike, y: ArrayLike, t: ArrayLike = 0.0, *, frame: str = "lab"
    ) -> dict[str, Any]:
        """u, v, pressure, ax, ay, potential and stream_function; NaN outside the fluid."""
        places = self._scaled("x", x), self._scaled("y", y), self._scaled("t", t)
        fields = self._flow.fields(*places, frame)
        return {name: values * self._scale(name) for name, values in fields.items()}

    def velocity(
        self, x: ArrayLike, y: ArrayLike, t: ArrayLike = 0.0, *, frame: str = "lab"
    ) -> tuple[Any, Any]:
        """(u, v)."""
        places = self._scaled("x", x), self._scaled("y", y), self._scaled("t", t)
        u, v = self._flow.velocity(*places, frame)
        return u * self._scale("u"), v * self._scale("v")

    def acceleration(
        self, x: ArrayLike, y: ArrayLike, t: ArrayLike = 0.0, *, frame: str = "lab"
    ) -> tuple[Any, Any]:
        """(ax, ay) of a fluid particle."""
        fields = self.flow(x, y, t, frame=frame)
        return fields["ax"], fields["ay"]

    def pressure(
        self, x: ArrayLike, y: ArrayLike, t: ArrayLike = 0.0, *, frame: str = "lab"
    ) -> Any:
        """The pressure above the atmosphere's, hydrostatic part included."""
        return self.flow(x, y, t, frame=frame)["pressure"]

    def potential(
        self, x: ArrayLike, y: ArrayLike, t: ArrayLike = 0.0, *, frame: str = "lab"
    ) -> Any:
        """φ, with u = ∂φ/∂x and v = ∂φ/∂y."""
        return self.flow(x, y, t, frame=frame)["potential"]

    def stream_function(
        self, x: ArrayLike, y: ArrayLike, t: ArrayLike = 0.0, *, frame: str = "lab"
    ) -> Any:
        """ψ, with u = ∂ψ/∂y and v = −∂ψ/∂x."""
        return self.flow(x, y, t, frame=frame)["stream_function"]
