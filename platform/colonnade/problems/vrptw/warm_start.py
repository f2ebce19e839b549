"""Keeping the pricer's relaxation from one call to the next. This affects speed, but not exactness."""

import numpy as np

from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.cg.problem import Effort
from colonnade.problems.vrptw.labels import MEMORY_BITS, Neighbourhoods
from colonnade.problems.vrptw.network import Network
from colonnade.problems.vrptw.passes import Labeller, PricingRelaxation
from colonnade.problems.vrptw.pricing import RouteSearch, first_relaxation

_QUICK_LABELS = 60
"""For every this many labels per customer in an exact pass, one later call lets the heuristics go first."""
_MOST_LABELS = 300
"""After more labels per customer in a pass, the relaxation starts afresh, since its growth may be the cause."""
_LONGEST_PAUSE = 10
_CAPACITY_PATIENCE = 8
"""Where ignoring the capacity has failed, it is tried again after this many times the labels that the failure cost."""


class WarmStart:
    """Keeps the relaxation between pricing calls.

    The duals change little from call to call, so the same cycles would otherwise be forbidden again each time. The
    capacity often binds only at poor duals, and it multiplies the labels, so it is dropped again from time to time.

    Attributes:
        labels: those of the largest pass since the last exact search began.
    """

    def __init__(self) -> None:
        self.labels = 0
        self._neighbourhoods: Neighbourhoods | None = None
        self._pause = self._labels_with_capacity = 0

    def loads(self, network: Network) -> FloatArray:
        """Returns the `loads` of the relaxation that the next search starts from."""
        return network.instance.demands if self._labels_with_capacity > 0 else np.zeros(len(network.rows))

    def search(
        self,
        labeller: Labeller,
        k: int,
        effort: Effort,
        prized: IntArray,
        given: Neighbourhoods | None = None,
        persist: bool = True,
    ) -> tuple[RouteSearch, bool]:
        """Runs a search, from the `given` neighbourhoods if any. Returns it and whether it proved the best column."""
        network = labeller.network
        neighbourhoods = given or self._neighbourhoods or first_relaxation(network, labeller.diverse).neighbourhoods
        search = RouteSearch(labeller, k, effort.tolerance, PricingRelaxation(neighbourhoods, self.loads(network)))
        exact = search.run(effort.exact, prized, self._pause == 0, persist)
        self.labels = labeller.most_settled if exact else max(self.labels, labeller.most_settled)

        without, heeding = labeller.settled
        if self._labels_with_capacity > 0:
            self._labels_with_capacity -= heeding
        elif search.overloaded and (heeding > without or not exact):
            self._labels_with_capacity = _CAPACITY_PATIENCE * max(without + heeding, labeller.most_settled)
        each = labeller.most_settled // len(network.rows)
        self._pause = max(self._pause - 1, min(each // _QUICK_LABELS, _LONGEST_PAUSE))
        outgrown = each >= _MOST_LABELS or neighbourhoods.sizes.max() > MEMORY_BITS // 2
        self._neighbourhoods = None if outgrown else neighbourhoods
        return search, exact
