"""What one call of the pricer hands on to the next. It changes how fast they are, never what they may conclude."""

from colonnade.cg.arrays import IntArray
from colonnade.cg.problem import Effort
from colonnade.problems.vrptw.labels import MEMORY_BITS
from colonnade.problems.vrptw.passes import Labeller, Relaxed
from colonnade.problems.vrptw.pricing import Search, first_relaxation

_QUICK_LABELS = 60
"""For each customer. For every multiple of this in an exact pass, one later call lets the heuristics go first."""
_MOST_LABELS = 300
"""For each customer. After a larger pass the relaxation starts afresh, since its growth may be the cause."""
_LONGEST_PAUSE = 10


class WarmStart:
    """The duals change little from call to call, so the same cycles would have to be forbidden again each time."""

    def __init__(self) -> None:
        self._relaxed: Relaxed | None = None
        self._pause = 0

    def search(self, labeller: Labeller, k: int, effort: Effort, prized: IntArray) -> tuple[Search, bool]:
        """A finished search, and whether it proved the best column."""
        relaxed = self._relaxed or first_relaxation(labeller.network, labeller.diverse)
        search = Search(labeller, k, effort.tolerance, relaxed)
        exact = search.run(effort.exact, prized, trial=self._pause == 0)
        labels = labeller.most_settled // len(relaxed.loads)
        self._pause = max(self._pause - 1, min(labels // _QUICK_LABELS, _LONGEST_PAUSE))
        outgrown = labels >= _MOST_LABELS or relaxed.neighbourhoods.sizes.max() > MEMORY_BITS // 2
        self._relaxed = None if outgrown else relaxed
        return search, exact
