"""One solitary gravity wave on a sheared current, whose limiting height is not known beforehand."""

from collections.abc import Iterator

from ...analysis.checks.verify import CheckedState
from ..gentle import SHARES, gentle_wave
from ..search import WaveSearch
from .one_hump import OneHump


class ShearedHump(OneHump):
    """Of several waves that share a speed or a height, the first that grows from the small wave."""

    def in_free_box(self, search: WaveSearch) -> Iterator[CheckedState]:
        (vary, _), birth = self.named, self.fluid.long_wave_speed
        for share in SHARES:
            froude = None if self.amplitude else birth + share * (self.froude - birth)
            easier = OneHump(froude, self.amplitude and share * self.amplitude, self.fluid)
            easy = gentle_wave(easier.search(search.refiner.free()), easier.start())
            if easy.converged:
                yield from self._continue_from(easy, vary, search)
                return
        yield easy
