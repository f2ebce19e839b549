"""The rules that need no training: the baselines of Yuan, Fang and Song, and three more."""

from dataclasses import dataclass
from functools import cache
from itertools import combinations

import numpy as np
from numba import njit

from colonnade.cg.arrays import BoolArray, FloatArray, IntArray
from colonnade.cg.columns import Columns
from colonnade.cg.state import State
from colonnade.settings import Count, Settings, validate

_ENUMERATED = 12
"""The longest pool of which `Spread` tries every subset."""


@dataclass(frozen=True)
class Greedy(Settings, section="selector"):
    """Takes the k candidates of least reduced cost."""

    k: Count = 5

    def choose(self, state: State) -> IntArray:
        return np.arange(min(self.k, len(state.pool)))


@dataclass(frozen=True)
class All:
    """Takes the whole pool."""

    def choose(self, state: State) -> IntArray:
        return np.arange(len(state.pool))


class Random:
    """Takes k candidates at random. With `improving`, only from those that improve the master.

    The run still ends, since every candidate is new to the master.
    """

    def __init__(self, k: int = 5, seed: int = 0, improving: bool = False) -> None:
        validate("selector.k", k, Count)
        validate("selector.improving", improving, bool)
        self.k, self.improving = k, improving
        self._rng = np.random.default_rng(seed)

    def seeded(self, seed: int) -> "Random":
        return Random(self.k, seed, self.improving)

    def choose(self, state: State) -> IntArray:
        order = self._rng.permutation(len(state.pool))
        if self.improving:
            order = order[(state.pool_reduced_costs[order] < -state.tolerance) | (order == 0)]
        return np.sort(order[: self.k])


@dataclass(frozen=True)
class Diverse(Settings, section="selector"):
    """Sorts the candidates, best first, into blocks of disjoint columns, and takes k block by block.

    Convexity rows are no overlap: all routes share the fleet's row, however different they are.
    """

    k: Count = 5

    def choose(self, state: State) -> IntArray:
        rows = state.problem.rows
        blocks = _blocks(state.pool.starts, state.pool.rows, len(rows), rows.convexity)
        return np.argsort(blocks, kind="stable")[: self.k]


@dataclass(frozen=True)
class Steady(Settings, section="selector"):
    """Takes the k candidates of least reduced cost at the duals' average over about 12 rounds, improving ones first."""

    k: Count = 1

    def choose(self, state: State) -> IntArray:
        steady = state.pool.reduced_costs(state.dual_averages[1]) / state.tolerance
        return np.lexsort((steady.round(), state.pool_reduced_costs >= -state.tolerance))[: self.k]


@dataclass(frozen=True)
class Spread(Settings, section="selector"):
    """Takes the best candidate, and the k - 1 others that give the greatest sum of pairwise cosine distances.

    From a pool of more than 12 it picks in turn, each time the candidate farthest from the picks so far. Ties go to
    the earlier candidates, and convexity rows do not count.
    """

    k: Count = 5

    def choose(self, state: State) -> IntArray:
        size, rows = len(state.pool), state.problem.rows
        if size <= self.k:
            return np.arange(size)
        units = _unit_vectors(state.pool, rows.is_convexity)
        if size > _ENUMERATED:
            return _farthest_in_turn(units, len(rows), self.k)
        vectors, members = units.dense(len(rows)), _subsets(size, self.k)
        cosines = vectors @ vectors.T
        np.fill_diagonal(cosines, 0.0)
        return np.flatnonzero(members[_first_least(((members @ cosines) * members).sum(1))])


def _unit_vectors(pool: Columns, ignored: BoolArray) -> Columns:
    """Returns the columns with zero cost, scaled to length 1 outside the ignored rows."""
    values = np.where(ignored[pool.rows], 0.0, pool.values)
    owners = np.repeat(np.arange(len(pool)), np.diff(pool.starts))
    lengths = np.sqrt(np.bincount(owners, values**2, len(pool))).clip(1e-9)
    return Columns(np.zeros(len(pool)), pool.starts, pool.rows, values / lengths[owners])


@cache
def _subsets(size: int, k: int) -> FloatArray:
    """Returns a line of flags for each subset of k positions that includes the first."""
    return np.array(
        [np.bincount((0, *others), minlength=size) for others in combinations(range(1, size), k - 1)], float
    )


def _farthest_in_turn(units: Columns, row_count: int, k: int) -> IntArray:
    picks, total = np.zeros(k, np.int64), np.zeros(row_count)
    for turn in range(1, k):
        rows, values = units.entries(picks[turn - 1])
        total[rows] -= values
        cosines = units.reduced_costs(total)  # each candidate's, summed over the picks
        cosines[picks[:turn]] = np.inf
        picks[turn] = _first_least(cosines)
    return picks


def _first_least(values: FloatArray) -> int:
    return int((values <= values.min() + 1e-9).argmax())


@njit(cache=True)
def _blocks(starts: IntArray, rows: IntArray, row_count: int, ignored: IntArray) -> IntArray:
    """Puts each column in turn into the first block that holds none of its rows, and returns their blocks."""
    count = len(starts) - 1
    blocks = np.zeros(count, np.int64)
    covered = np.zeros((count, row_count), np.bool_)
    for j in range(count):
        at = starts[j]
        while at < starts[j + 1]:
            if covered[blocks[j], rows[at]]:
                blocks[j] += 1
                at = starts[j]
            else:
                at += 1
        for at in range(starts[j], starts[j + 1]):
            covered[blocks[j], rows[at]] = True
        for row in ignored:
            covered[blocks[j], row] = False
    return blocks
