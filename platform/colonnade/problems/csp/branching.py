"""Cutting stock at a node of the tree.

The tree searches the plans that cut exactly the demand, so patterns are bounded by it. It branches on the rolls of one
kind, then on pairs (see `bundles`), and last on the uses of one pattern, which is always possible.
"""

import heapq
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from colonnade.cg import clock
from colonnade.cg.arrays import BoolArray, FloatArray, IntArray
from colonnade.cg.columns import Columns
from colonnade.cg.problem import Effort, Infeasible, Pricing
from colonnade.cg.rows import AT_LEAST, Rows
from colonnade.cg.tree.protocol import INTEGRALITY, Candidate, Constraint
from colonnade.problems.csp.bundles import Bundles, Pair
from colonnade.problems.csp.conflicts import best_by_first_item
from colonnade.problems.csp.pricing import Material, joined
from colonnade.problems.knapsack import TABLE_CELLS, best_distinct, value_table

_PAIRS = 16
"""The most pairs that the branching rule may choose from. The widest are taken, since they restrict the most."""


@dataclass(frozen=True)
class Rolls:
    """A branching key: the number of rolls of one cost, for the material with the rows `first` to `end` - 1."""

    first: int
    end: int
    cost: float

    def holds(self, columns: Columns) -> BoolArray:
        leading = columns.rows[columns.starts[:-1]]
        return (columns.costs == self.cost) & (self.first <= leading) & (leading < self.end)


@dataclass(frozen=True)
class Uses:
    """A branching key: how often one pattern is cut. `pieces` holds its rows with their copies."""

    cost: float
    pieces: tuple[tuple[int, float], ...]

    def holds(self, columns: Columns) -> BoolArray:
        """Marks the columns that are this pattern. They must have no entries in branching rows."""
        same = np.flatnonzero((columns.costs == self.cost) & (np.diff(columns.starts) == len(self.pieces)))
        for offset, (row, copies) in enumerate(self.pieces):
            at = columns.starts[same] + offset
            same = same[(columns.rows[at] == row) & (columns.values[at] == copies)]
        return np.bincount(same, minlength=len(columns)) > 0


class Node:
    """The problem under branching decisions. The pricer enforces those on pairs, and each other one is an extra row.

    Raises:
        Infeasible: the patterns that must be cut break a decision, or hold more than the demand.
    """

    def __init__(self, rows: Rows, materials: list[Material], constraints: Sequence[Constraint]) -> None:
        self._materials, self._n = materials, len(rows)
        pairs = [(each.key, each.sense == AT_LEAST) for each in constraints if isinstance(each.key, Pair)]
        self._bundles = bundles = Bundles(rows.rhs.astype(np.int64), pairs)
        extra = self.row_constraints = [each for each in constraints if isinstance(each.key, Rolls | Uses)]
        self._keys = [each.key for each in extra if isinstance(each.key, Rolls | Uses)]
        self.rows = Rows(
            np.append(rows.rhs, [each.bound for each in extra]),
            np.append(rows.senses, [each.sense for each in extra]),
            [*rows.names, *map(repr, extra)],
        )
        # A later bound on the same pattern is the tighter one.
        self._fixed = {
            each.key: int(each.bound) for each in extra if isinstance(each.key, Uses) and each.sense == AT_LEAST
        }
        fixed = _columns(list(self._fixed))
        self._limits = bundles.copies - np.array(list(self._fixed.values()), dtype=np.int64) @ bundles.counts(fixed)
        if not bundles.obeyed(fixed, bundles.copies).all() or self._limits.min() < 0:
            raise Infeasible("the patterns that must be cut exceed the demand, or break a decision")

    def allows(self, columns: Columns) -> BoolArray:
        """Marks the patterns that obey the decisions. One that is not fixed may hold only what the fixed ones leave."""
        allowed = self._bundles.obeyed(columns, self._limits)
        for key in self._fixed:
            allowed |= key.holds(columns)
        return allowed

    def extend(self, columns: Columns) -> Columns:
        if not self._keys:
            return columns
        added, places = np.nonzero(np.column_stack([key.holds(columns) for key in self._keys]))
        ends = columns.starts[added + 1]
        starts = columns.starts + np.searchsorted(added, np.arange(len(columns) + 1))
        rows, values = np.insert(columns.rows, ends, self._n + places), np.insert(columns.values, ends, 1.0)
        return Columns(columns.costs, starts, rows, values, columns.tags)

    def price(self, duals: FloatArray, k: int, effort: Effort) -> Pricing:
        """Prices the patterns with rows of their own directly, and the others by search. The bound is Farley's."""
        values, pools, exact = self._bundles.sums(duals), [self._with_own_row], True
        floor = float(
            (self.extend(self._with_own_row).reduced_costs(duals) / self._with_own_row.costs).min(initial=0.0)
        )
        for kind, search in self._searches.items():
            price = kind.cost - sum(duals[row] for row, key in enumerate(self._keys, start=self._n) if key == kind)
            counts, ceiling, finished = search.run(values, price, k, effort.deadline)
            pools.append(self._bundles.patterns(counts, kind.cost))
            exact, floor = exact and finished, min(floor, (price - ceiling) / kind.cost)
            if len(pools) <= len(self._searches) and clock.now() > effort.deadline:  # some searches are left
                exact = False
                break
        bound = float(self.rows.rhs @ duals) / (1.0 - floor) if exact else -np.inf
        return Pricing(best_distinct(self.extend(joined(pools)), duals, k), exact, bound)

    def branching_candidates(self, columns: Columns, values: FloatArray) -> list[Candidate]:
        kinds = list(self._searches) if len(self._searches) > 1 else []
        rolls = [Candidate(kind, float(values[kind.holds(columns)].sum())) for kind in kinds]
        uses = (Candidate(self._uses(columns, j), value) for j, value in enumerate(values.tolist()))
        return list(filter(_is_fractional, rolls)) or self._pairs(columns, values) or list(filter(_is_fractional, uses))

    def _uses(self, columns: Columns, j: int) -> Uses:
        pieces = zip(*(array.tolist() for array in columns.entries(j)), strict=True)
        return Uses(float(columns.costs[j]), tuple(piece for piece in pieces if piece[0] < self._n))

    def _pairs(self, columns: Columns, values: FloatArray) -> list[Candidate]:
        """Finds the widest pairs whose bundles share a roll in some patterns of the single bundle, but not in all."""
        names, single, widths = self._bundles.names, (self._bundles.copies == 1).tolist(), self._widths.tolist()
        shared: defaultdict[tuple[int, int], float] = defaultdict(float)
        for counts, value in zip(self._bundles.counts(columns), values.tolist(), strict=True):
            for a, b in product(np.flatnonzero(counts).tolist(), repeat=2):
                if single[a] and (a <= b or not single[b]):
                    shared[a, b] += value
        pairs = [
            (a, b) for (a, b), value in shared.items() if INTEGRALITY < value < min(shared[a, a], 1.0) - INTEGRALITY
        ]
        widest = heapq.nlargest(_PAIRS, pairs, key=lambda pair: widths[pair[0]] + widths[pair[1]])
        return [Candidate(Pair(names[a], names[b]), shared[a, b]) for a, b in widest]

    @cached_property
    def _widths(self) -> IntArray:
        widths = np.concatenate([material.knapsacks[0].widths for material in self._materials])
        return self._bundles.sums(widths.astype(np.float64)).astype(np.int64)

    @cached_property
    def _with_own_row(self) -> Columns:
        """The allowed patterns that have a row of their own."""
        own = _columns(list(dict.fromkeys(key for key in self._keys if isinstance(key, Uses))))
        return own.take(np.flatnonzero(self.allows(own)))

    @cached_property
    def _searches(self) -> dict[Rolls, "_Search"]:
        """One search for each material and cost. Of rolls with equal costs, only the longest needs one."""
        capacities = {
            Rolls(rows.start, rows.stop, knapsack.cost): knapsack.capacity
            for rows, knapsacks in self._materials
            for knapsack in knapsacks
        }
        searches = {}
        for kind, capacity in capacities.items():
            leading = self._bundles.contents.rows[self._bundles.contents.starts[:-1]]
            limits = np.minimum(self._limits, capacity // self._widths) * (
                (kind.first <= leading) & (leading < kind.end)
            )
            own = self._with_own_row.take(np.flatnonzero(kind.holds(self._with_own_row)))
            searches[kind] = _Search(self._bundles, self._widths, limits, capacity, own)
        return searches


class _Search:
    """The knapsack over the bundles for one kind of roll. Bundles that have conflicts come first."""

    def __init__(self, bundles: Bundles, widths: IntArray, limits: IntArray, capacity: int, own: Columns) -> None:
        in_conflict = [one for one, others in bundles.conflicts.items() if limits[one] and limits[list(others)].any()]
        usable = np.flatnonzero(limits)
        self._order = order = usable[np.lexsort((-widths[usable], ~np.isin(usable, in_conflict)))]
        in_conflict = order[: len(in_conflict)].tolist()
        conflicts = [[other in bundles.conflicts[one] for other in in_conflict] for one in in_conflict]
        self._conflicts = np.array(conflicts, dtype=np.bool_).reshape(len(in_conflict), len(in_conflict))
        counts = bundles.counts(own)
        self._excluded = np.ascontiguousarray(counts[~counts[:, limits == 0].any(axis=1)][:, order])
        self._widths, self._limits, self._capacity = widths[order], limits[order], capacity
        self._bundle_count = len(limits)

    def run(self, values: FloatArray, price: float, k: int, deadline: float) -> tuple[FloatArray, float, bool]:
        """Finds up to k patterns that are worth more than the price.

        Returns their counts of bundles, a bound on any pattern's value, and whether the search finished.
        """
        counts = np.zeros((0, self._bundle_count))
        if len(self._order) == 0:
            return counts, price, True
        items = self._widths, values[self._order], self._limits, self._capacity
        stride = (len(self._order) * (self._capacity + 1) - 1) // TABLE_CELLS + 1
        table = value_table(*items, stride, deadline)
        if len(table) == 0:
            return counts, np.inf, False
        found, bounds, finished = best_by_first_item(
            *items, self._conflicts, self._excluded, table, stride, price, deadline
        )
        firsts, places, copies = np.array(found, dtype=np.int64).reshape(-1, 3).T
        lines = np.argsort(np.argsort(-bounds, kind="stable"))[firsts]
        kept = lines < k
        counts = np.zeros((lines[kept].max(initial=-1) + 1, self._bundle_count))
        counts[lines[kept], self._order[places[kept]]] = copies[kept]
        return counts[counts.any(axis=1)], float(bounds.max()), finished


def _columns(patterns: Sequence[Uses]) -> Columns:
    return Columns.from_entries([each.cost for each in patterns], [dict(each.pieces) for each in patterns])


def _is_fractional(candidate: Candidate) -> bool:
    return abs(candidate.value - round(candidate.value)) > INTEGRALITY
