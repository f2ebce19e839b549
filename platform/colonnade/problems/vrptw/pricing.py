"""The native pricer: heuristic labelling, then a relaxation that is tightened until its best route is a column.

The tightening follows Martinelli, Pecin and Poggi, "Efficient elementary and restricted non-elementary
route pricing". Passes alternate in direction, and each bounds the completions of the next.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from colonnade.cg import clock
from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.errors import ColonnadeError, notice
from colonnade.problems.vrptw import labelling, passes, paths
from colonnade.problems.vrptw.completions import Completions
from colonnade.problems.vrptw.labels import MEMORY_BITS
from colonnade.problems.vrptw.network import Network, Route, giant_tour, split_tour
from colonnade.problems.vrptw.passes import Labeller, Pass, Paths, PricingRelaxation
from colonnade.problems.vrptw.polish import polish


class _Beam(NamedTuple):
    """The settings of a heuristic: labelling that keeps few labels, and then a local search.

    Attributes:
        backward, width: for the pool of the best routes, the direction and how many arcs a label tries.
        load_classes: for a diverse pool, into how many classes dominance puts the loads while the capacity binds.
    """

    rivals: int
    rounds_per_stop: float
    backward: bool = False
    width: int = 0
    load_classes: int = 1


_BEAMS = (_Beam(1, 0.5, width=6), _Beam(3, 3.0, backward=True, width=15))
_JOINED_BEAMS = (_Beam(4, 0.0, load_classes=3), _Beam(16, 1.0, load_classes=8))
_WIDE_BEAM = _Beam(64, 0.0, load_classes=16)
_WIDE_BEAM_LABELS = 1000
"""An exact search for a diverse pool gives way to the wide beam once a pass needs this many labels per customer."""
_BEAM_NEIGHBOURS = 8
_LEADERS = 10
_ENOUGH, _ENOUGH_DIVERSE = 3, 10
_TRIAL_LABELS = 300
"""The most labels per customer in a pass of the exact search that is tried before the heuristics."""
_TRIAL_PASSES = 5
_FULL = 0.95
"""If a heuristic's best route takes this share of the capacity, the capacity is taken to bind."""
_REPAIRS, _REPAIR_ROUNDS = 20, 20
_FIRST_NEIGHBOURS, _DIVERSE_NEIGHBOURS = 6, 13
_PATHS_PER_PASS, _SHORT_CYCLE = 30, 8


def first_relaxation(network: Network, diverse: bool) -> PricingRelaxation:
    """Returns the relaxation that a search starts from. It ignores the capacity and has small neighbourhoods."""
    size = _DIVERSE_NEIGHBOURS if diverse else _FIRST_NEIGHBOURS
    return PricingRelaxation(network.neighbourhoods(size), np.zeros(len(network.rows)))


class RouteSearch:
    """One call of the pricer. It changes the relaxation, if the caller gives one, and nothing else.

    For a diverse pool it searches from both ends, and prefers routes that differ from each other to the very best.

    Attributes:
        found: for each set of visits, the cheapest route seen and its reduced cost.
        floor: no column's reduced cost is below this.
        overloaded: the search has found that the capacity binds.
    """

    def __init__(self, labeller: Labeller, k: int, tolerance: float, relaxed: PricingRelaxation | None = None) -> None:
        self.labeller, self.network, self.k = labeller, labeller.network, k
        self.found: dict[Route, tuple[float, Route]] = {}
        self.floor, self.overloaded = -math.inf, False
        self._diverse, self._relaxed = labeller.diverse, relaxed or first_relaxation(self.network, labeller.diverse)
        self._tolerance, self._enough = tolerance, min(k, _ENOUGH_DIVERSE if self._diverse else _ENOUGH)
        self._rng = self.network.restarted_rng()

    def run(self, exact: bool, prized: IntArray, trial: bool = True, persist: bool = True) -> bool:
        """Searches, and returns whether it proved the best column. Local searches start from the `prized` customers.

        With `trial`, a diverse pool comes from the heuristics only if the exact search is not quick. Without
        `persist`, a slow search is given up.

        Raises:
            ColonnadeError: the search outgrows its memory and there is no deadline to end the run.
        """
        nodes = len(self.network.rows)
        # Near the optimal duals an exact search is as quick as the heuristics, and its routes and bounds are better.
        if self._diverse and trial and self.tighten(exact, _TRIAL_LABELS * nodes):
            return True
        for beam in _JOINED_BEAMS if self._diverse else _BEAMS:
            if self.improving() >= self._enough or clock.now() >= self.labeller.deadline:
                break
            self._run_heuristic(beam, prized)
        if not exact and self.improving():
            return False
        if self._diverse and not (exact and persist):
            # Far from the optimal duals an exact search can take minutes, and routes that improve are many.
            if self.tighten(exact, _WIDE_BEAM_LABELS * nodes):
                return True
            if not exact and not self.improving():
                self._run_heuristic(_WIDE_BEAM, prized)
        return persist and (exact or not self.improving()) and self.tighten(exact)

    def pool(self) -> list[Route]:
        """Returns the best few routes, then the best improving one through each customer, then the next best.

        The best routes differ little from each other, and the master needs routes that fit together.
        """
        ranked, leaders = sorted(self.found.values()), 1 if self._diverse else _LEADERS
        if leaders < self.k < len(ranked):
            spread = [entry for entry in _best_through(ranked).values() if entry[0] < -self._tolerance]
            ranked = sorted(list(dict.fromkeys((*ranked[:leaders], *spread, *ranked)))[: self.k])
        return [route for _, route in ranked[: self.k]]

    def improving(self) -> int:
        return sum(cost < -self._tolerance for cost, _ in self.found.values())

    def _run_heuristic(self, beam: _Beam, prized: IntArray) -> None:
        """Runs heuristic labelling, and then a local search from the best route through each of some customers."""
        network, labeller = self.network, self.labeller
        size = _BEAM_NEIGHBOURS if network.elementary else MEMORY_BITS
        relaxed = PricingRelaxation(network.neighbourhoods(size), network.instance.demands)
        rules: dict[str, Any] = {"lossy": True, "rivals": beam.rivals, "elementary": network.elementary}
        if self._diverse:
            # Without windows, the time is the load already.
            binds = network.instance.timed and self._relaxed.loads.any()
            rules["grain"] = network.capacity / beam.load_classes if binds else 2 * network.capacity
            done, completions = labeller.sweep_from_both_ends(relaxed, 0.0, passes.MAX_LABELS, **rules)
        else:
            done, completions = labeller.sweep(beam.backward, relaxed, width=beam.width, **rules), None
        self._collect(done, completions, relaxed)
        best = min(self.found.values(), default=(0.0, ()))[1]
        if self._diverse and network.instance.timed and relaxed.loads[list(best)].sum() > _FULL * network.capacity:
            self._heed_capacity()  # an exact search without it can be far too slow to find out that it binds
        if beam.rounds_per_stop:
            ranked = sorted(self.found.values())
            through, stops = _best_through(ranked), len(ranked[0][1]) if ranked else 1
            count = _REPAIRS if self._diverse else max(self.k, _LEADERS) * beam.rivals
            anchors = self._rng.permutation(prized)[:count]
            seeds = [through[node][1] if node in through else (node,) for node in anchors.tolist()]
            self._polish(seeds, anchors, math.ceil(beam.rounds_per_stop * stops))

    def _heed_capacity(self) -> None:
        self._relaxed.loads, self.overloaded = self.network.instance.demands, True

    def _polish(self, seeds: list[Route], anchors: IntArray, rounds: int) -> None:
        """Improves routes by local search. That knows only arc costs, so it is skipped under subset-row cuts."""
        network, labeller = self.network, self.labeller
        if labeller.penalties.prices.size:
            return
        tour, costs = polish(
            giant_tour(seeds),
            anchors,
            labeller.costs[0],
            network.forward,
            network.instance.demands,
            network.capacity,
            rounds,
            labeller.deadline,
            self._rng,
        )
        self._keep(costs, split_tour(tour))

    def _collect(self, done: Pass, completions: Completions | None, relaxed: PricingRelaxation) -> Paths:
        """Keeps the best columns of a pass, and returns the paths that its labels close into."""
        network, closed = self.network, self.labeller.closed(done)
        offered, choose, most = closed, paths.first_columns, 2 * self.k
        if self._diverse and completions:
            offered = self.labeller.joined(done, completions, relaxed.loads, 0.0)
            choose, most = paths.varied_columns, self.k
        most = min(most, len(offered.costs))
        chosen = offered.take(
            choose(offered.tour(), network.remembers, network.instance.demands, network.capacity, most)
        )
        self._keep(chosen.costs, chosen.routes())
        return closed

    def _keep(self, costs: FloatArray, routes: list[Route]) -> None:
        for entry in zip(costs.tolist(), routes, strict=True):
            if entry[0] < math.inf:
                visits = tuple(sorted(entry[1]))
                self.found[visits] = min(entry, self.found.get(visits, entry))

    def tighten(self, exact: bool, trial_labels: int | None = None) -> bool:
        """Solves ever tighter relaxations, and returns whether it proved the best column.

        Unless `exact`, it is enough to prove that no column improves, and for a diverse pool also to find
        some that do. A trial ends quietly once a pass needs more than its labels, or all passes a few times as many.
        """
        network, labeller, demands = self.network, self.labeller, self.network.instance.demands
        relaxed, room = self._relaxed, min(trial_labels or passes.MAX_LABELS, passes.MAX_LABELS)
        backward, completions, negative = False, None, -self._tolerance / 100
        while True:
            # The threshold never rises, so what an earlier pass dropped stays out of reach.
            threshold = min((cost for cost, _ in self.found.values()), default=math.inf)
            if self._diverse or not exact:
                threshold = min(threshold, negative) if completions or not self._diverse else negative
            if completions:
                done = labeller.sweep(
                    backward, relaxed, completions, threshold=threshold, halfway=-math.inf, most_labels=room
                )
            elif self._diverse:
                done, completions = labeller.sweep_from_both_ends(relaxed, threshold, room)
            else:
                done = labeller.sweep(backward, relaxed)
            closed = self._collect(done, completions, relaxed)
            if done.status == labelling.OUT_OF_TIME:
                return False
            if done.status == labelling.OUT_OF_ROOM:
                return trial_labels is None and self._give_up(f"more than {passes.MAX_LABELS:,} labels")
            if done.status == labelling.RUNAWAY:
                closed = closed._replace(ends=np.array([len(done.labels) - 1]), partners=np.zeros(1, np.int64))
                completions = None if self._diverse else completions
            else:
                closed = closed.take(closed.costs < threshold)
                self.floor = max(self.floor, float(closed.costs.min(initial=threshold)))
                best = closed.take(slice(1))
                if len(best.ends) == 0 or len(
                    paths.first_columns(best.tour(), network.remembers, demands, network.capacity, 1)
                ):
                    self._keep(best.costs, best.routes())
                    return True
                seeds = closed.take(slice(_REPAIRS)).routes()
                self._polish(seeds, np.array([seed[0] for seed in seeds]), _REPAIR_ROUNDS)
                backward, completions = not done.backward, labeller.completions(done)
            if not self._rule_out(closed, relaxed, done.status == labelling.RUNAWAY):
                return trial_labels is None and self._give_up(f"a neighbourhood of more than {MEMORY_BITS} customers")
            if trial_labels and sum(labeller.settled) > _TRIAL_PASSES * trial_labels:
                return False
            if self._diverse and not exact and self.improving() >= min(self.k, _ENOUGH):
                return False

    def _rule_out(self, infeasible: Paths, relaxed: PricingRelaxation, runaway: bool) -> bool:
        """Tightens the relaxation against these paths, of which the first is no column. Returns whether it could."""
        network, demands, tour = self.network, self.network.instance.demands, infeasible.tour()
        forbidden = paths.forbid_cycles(tour, network.remembers, relaxed.neighbourhoods, _PATHS_PER_PASS, _SHORT_CYCLE)
        first = np.unique(tour[: 2 + infeasible.labels["visits"][infeasible.ends[0]]])
        if relaxed.loads is not demands and (not forbidden or demands[first].sum() > network.capacity):
            self._heed_capacity()
            return True
        if runaway and not forbidden:
            # Nothing in the instance ends this path's cycles, so even the ng relaxation must forbid them.
            forbidden = paths.forbid_cycles(tour, np.ones_like(network.remembers), relaxed.neighbourhoods, 1, 0)
        return bool(forbidden)

    def _give_up(self, need: str) -> bool:
        advice = "problem.relaxation=ng" if self.network.elementary else "a smaller problem.neighbours"
        message = f"exact pricing needs {need}, which is past its limit: try {advice}"
        if self.labeller.deadline == math.inf:
            raise ColonnadeError(f"{message}, or set time_limit to get the best bounds so far")
        notice(message)
        return False


def beam_routes(labeller: Labeller, k: int) -> list[Route]:
    """Returns about k routes from the narrowest beam of a diverse pool."""
    search = RouteSearch(labeller, k, 0.0)
    search._run_heuristic(_JOINED_BEAMS[0], np.empty(0, np.int64))
    return [route for _, route in search.found.values()]


def _best_through(ranked: list[tuple[float, Route]]) -> dict[int, tuple[float, Route]]:
    """Returns, for each customer, the first of the ranked routes that visits it."""
    through: dict[int, tuple[float, Route]] = {}
    seen: set[int] = set()
    for entry in ranked:
        if not seen.issuperset(entry[1]):
            seen.update(entry[1])
            for node in entry[1]:
                through.setdefault(node, entry)
    return through
