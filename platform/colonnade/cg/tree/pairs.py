"""Ryan and Foster's branching, for masters whose rows are each covered once, or at least once.

The key (i, j) with i < j names how much rows i and j share a column. At most 0 keeps them apart: no column
holds both. At least 1 keeps them together: a column holds both or neither. In a covering master this is
valid only if a column with a row removed is a column too, so that some optimal solution is a partition.
"""

from collections.abc import Sequence

import numpy as np

from colonnade.cg.arrays import BoolArray, FloatArray, IntArray
from colonnade.cg.columns import Columns
from colonnade.cg.integer.uses import owners
from colonnade.cg.problem import Infeasible
from colonnade.cg.rows import AT_LEAST
from colonnade.cg.tree.protocol import INTEGRALITY, Candidate, Constraint

_LEAST_SHARE = 1e-9


class Pairs:
    """The groups into which a node's Ryan-Foster decisions join the first `count` rows.

    Attributes:
        groups: for each row, the number of its group. The rows of a group are kept together.
        leaders: the first row of each group, ascending.
        apart: one line for each pair of groups that are kept apart.

    Raises:
        Infeasible: two rows are both together and apart.
    """

    def __init__(self, count: int, constraints: Sequence[Constraint]) -> None:
        lowest, apart = np.arange(count), []
        for constraint in constraints:
            pair = np.array(constraint.key)
            if constraint.sense == AT_LEAST:
                first, second = sorted(lowest[pair])
                lowest[lowest == second] = first
            else:
                apart.append(pair)
        self.leaders, self.groups = np.unique(lowest, return_inverse=True)
        self.apart = self.groups[np.array(apart, np.int64).reshape(-1, 2)]
        if np.any(self.apart[:, 0] == self.apart[:, 1]):
            raise Infeasible("two rows must be both together and apart")

    def allows(self, columns: Columns) -> BoolArray:
        """Marks the columns that hold all or none of each group, and no two groups that are apart."""
        joined = np.flatnonzero(self.leaders[self.groups] != np.arange(len(self.groups)))
        pairs = np.vstack((np.column_stack((joined, self.leaders[self.groups[joined]])), self.leaders[self.apart]))
        rows, places = np.unique(pairs, return_inverse=True)
        holds = _incidence(columns, rows)[:, places.reshape(pairs.shape)].sum(axis=2)
        return np.all(holds[:, : len(joined)] != 1, axis=1) & np.all(holds[:, len(joined) :] != 2, axis=1)

    def candidates(
        self, columns: Columns, values: FloatArray, most: int, weights: FloatArray | None = None
    ) -> list[Candidate]:
        """Returns pairs that one fractional column holds together and another separates.

        A pair's value is the share of its rows' cover that they have in common. At most `most` are returned:
        those nearest to one half, or with `weights` for the groups, those that are heavy as well.
        """
        from scipy import sparse

        fractional = np.flatnonzero(np.abs(values - np.round(values)) > INTEGRALITY)
        columns, values = columns.take(fractional), values[fractional]
        is_leader = np.isin(columns.rows, self.leaders)
        lines, rows = owners(columns)[is_leader], columns.rows[is_leader]
        roots = sparse.csr_array((np.sqrt(values)[lines], (lines, rows)), shape=(len(columns), len(self.groups)))
        together, cover = (roots.T @ roots).tocoo(), np.bincount(rows, values[lines], len(self.groups))
        upper = together.row < together.col
        first, second = together.row[upper], together.col[upper]
        shares = 2 * together.data[upper] / (cover[first] + cover[second])
        scores = np.minimum(shares, 1 - shares)
        usable = np.flatnonzero(scores > _LEAST_SHARE)
        if weights is not None:
            scores = scores * weights[self.groups[first]] * weights[self.groups[second]]
        best = usable[np.argsort(-scores[usable], kind="stable")[:most]]
        return [Candidate((int(first[at]), int(second[at])), float(shares[at])) for at in best]


def _incidence(columns: Columns, rows: IntArray) -> BoolArray:
    """Returns a matrix that marks which of these ascending rows each column holds."""
    holds, wanted = np.zeros((len(columns), len(rows)), np.bool_), np.isin(columns.rows, rows)
    holds[owners(columns)[wanted], np.searchsorted(rows, columns.rows[wanted])] = True
    return holds
