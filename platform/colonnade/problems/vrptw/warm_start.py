"""Keeping the pricer's relaxation from one call to the next. This affects speed, but not exactness."""

from colonnade.cg.arrays import IntArray
from colonnade.cg.problem import Effort
from colonnade.problems.vrptw.labels import MEMORY_BITS
from colonnade.problems.vrptw.passes import Labeller, PricingRelaxation
from colonnade.problems.vrptw.pricing import RouteSearch, first_relaxation

_QUICK_LABELS = 60
"""For every this many labels per customer in an exact pass, one later call lets the heuristics go first."""
_MOST_LABELS = 300
"""After more labels per customer in a pass, the relaxation starts afresh, since its growth may be the cause."""
_LONGEST_PAUSE = 10


class WarmStart:
    """Keeps the relaxation between pricing calls.

    The duals change little from call to call, so the same cycles would otherwise be forbidden again each time.
    """

    def __init__(self) -> None:
        self._relaxed: PricingRelaxation | None = None
        self._pause = 0

    def search(self, labeller: Labeller, k: int, effort: Effort, prized: IntArray) -> tuple[RouteSearch, bool]:
        """Runs a search, and returns it and whether it proved the best column."""
        relaxed = self._relaxed or first_relaxation(labeller.network, labeller.diverse)
        search = RouteSearch(labeller, k, effort.tolerance, relaxed)
        exact = search.run(effort.exact, prized, trial=self._pause == 0)
        labels = labeller.most_settled // len(relaxed.loads)
        self._pause = max(self._pause - 1, min(labels // _QUICK_LABELS, _LONGEST_PAUSE))
        outgrown = labels >= _MOST_LABELS or relaxed.neighbourhoods.sizes.max() > MEMORY_BITS // 2
        self._relaxed = None if outgrown else relaxed
        return search, exact
