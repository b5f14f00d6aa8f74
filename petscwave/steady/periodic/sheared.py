"""Periodic gravity waves on a sheared current, whose limiting height is not known beforehand."""

from collections.abc import Iterator

from ...analysis.checks.verify import CheckedState
from ...analysis.shape import steepest_angle
from ...model.theory import trains
from ...request.records import Request
from ...request.trains import linear_wavelength
from ..search import WaveSearch
from .search import along, on_the_way, search_for, train_of

# Up to this angle, in degrees, a height names one wave. Past a vertical wall it may name two.
SINGLE_VALUED = 60.0
# The shares of the height at which a cnoidal start is tried, until one converges.
SHARES = (1.0, 0.5, 0.2, 0.05, 0.01)
# In products × points. A start that converges needs a fraction of this.
WORK_ON_A_START = 1e7


class ShearedWave:
    """The wave that grows from the small one. It answers as `GravityWave` does."""

    share = 0.0  # of the limiting height, as far as is known

    def __init__(self, request: Request) -> None:
        self._request, self._height = request, train_of(request).height

    def attempts(self, search: WaveSearch) -> Iterator[CheckedState]:
        """Newton's method for the highest wave that it reaches, and from there the branch."""
        for share in SHARES:
            easy = self._from_cnoidal_start(search, share * self._height)
            if easy.converged and steepest_angle(easy.state.surface) < SINGLE_VALUED:
                break
        yield from along(search, easy, "height", self._height)

    def _from_cnoidal_start(self, search: WaveSearch, height: float) -> CheckedState:
        request = on_the_way(self._request, height=height)
        helper = search_for(request, search.refiner.free())
        wavelength = linear_wavelength(request)
        start = trains.cnoidal_start(height, wavelength, request.domain, request.fluid)
        with search.nonlinear.stage(WORK_ON_A_START):
            return helper.first([next(helper.from_start(start))])

    def solved_on_uniform_grid(self, search: WaveSearch) -> CheckedState:
        """As a start for a wave with tension."""
        helper = search_for(self._request, search.refiner.free())
        return helper.first(self.attempts(helper))
