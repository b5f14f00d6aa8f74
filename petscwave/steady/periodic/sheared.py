"""Periodic gravity waves on a sheared current, whose limiting height is not known beforehand."""

from collections.abc import Iterator

from ...analysis.checks.verify import CheckedState
from ...model.theory import trains
from ...request.records import Request
from ...request.waves.trains import linear_wavelength
from ..gentle import SHARES, gentle_wave
from ..search import WaveSearch
from .search import along, on_the_way, search_for


class ShearedWave:
    """The wave that grows from the small one. It answers as `GravityWave` does."""

    share = 0.0  # of the limiting height, as far as is known

    def __init__(self, request: Request) -> None:
        self._request, self._height = request, request.periodic_train.height

    def attempts(self, search: WaveSearch) -> Iterator[CheckedState]:
        """Newton's method for the highest wave that it reaches, and from there the branch."""
        for share in SHARES:
            easy = self._from_cnoidal_start(search, share * self._height)
            if easy.converged:
                break
        yield from along(search, easy, "height", self._height)

    def _from_cnoidal_start(self, search: WaveSearch, height: float) -> CheckedState:
        request = on_the_way(self._request, height=height)
        helper = search_for(request, search.refiner.free())
        wavelength = linear_wavelength(request)
        start = trains.cnoidal_start(height, wavelength, request.domain, request.fluid)
        return gentle_wave(helper, start)

    def solved_on_uniform_grid(self, search: WaveSearch) -> CheckedState:
        """As a start for a wave with tension."""
        helper = search_for(self._request, search.refiner.free())
        return helper.first(self.attempts(helper))
