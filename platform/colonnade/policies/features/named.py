"""Turning a round into a graph. Features are chosen by name, so adding one does not change a stored policy."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, Literal

import numpy as np

from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.cg.columns import Columns
from colonnade.cg.problem import Problem
from colonnade.cg.state import State
from colonnade.errors import require
from colonnade.policies.features import kernels
from colonnade.policies.features.graph import Graph
from colonnade.policies.features.kernels import Matrix
from colonnade.policies.features.own import GREATEST, OWN, PROBLEM, NamedValues, OwnFeatures, ProblemFeatures
from colonnade.policies.features.units import edge_weights, in_row_units
from colonnade.policies.reference import Reference
from colonnade.settings import Settings

_COMMON = {
    "rows": kernels.ROW_FEATURES,
    "columns": kernels.HISTORY_FEATURES + kernels.SHAPE_FEATURES + kernels.TREND_FEATURES,
    "pairs": kernels.PAIR_FEATURES,
    "globals": kernels.GLOBAL_FEATURES,
}
_YUAN_FANG_SONG = {
    "rows": ("dual", "connectivity", "rhs", "slack"),
    "columns": (
        *("reduced_cost", "connectivity", "value", "left_basis", "entered_basis"),
        *("rounds_in_basis", "rounds_out_of_basis", "candidate"),
    ),
    "pairs": ("cosine_distance", "jaccard_distance"),
}


@dataclass(frozen=True)
class Features(Settings, section="features"):
    """The inputs of a policy: `graph.rows[:, features.rows.index("dual")]` is every row's dual.

    A problem's features are called `problem.NAME`, and a user's `own.NAME`. `greatest.NAME` is the greatest
    value of a row feature of the problem among a column's rows.

    Attributes:
        graph: "full" shows every column of the master, "basis" those in use.
        own: the user's class that gives the features `own.NAME`.
    """

    rows: tuple[str, ...]
    columns: tuple[str, ...]
    pairs: tuple[str, ...]
    globals: tuple[str, ...]
    graph: Literal["full", "basis"] = "full"
    own: Reference | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        prefixes = (PROBLEM, GREATEST, OWN) if self.own else (PROBLEM, GREATEST)
        for part, common in _COMMON.items():
            names = getattr(self, part)
            require(names or part == "pairs", f"features.{part} must list at least one name")
            for name in names:
                require(name in common or name.startswith(prefixes), f"features.{part}: {name!r} is unknown")
            object.__setattr__(self, part, tuple(names))

    def described(self) -> dict[str, Any]:
        """Returns the form in which files hold it. They call the global features "overall"."""
        names = {"rows": self.rows, "columns": self.columns, "pairs": self.pairs, "overall": self.globals}
        return {**names, "graph": self.graph, **({"own": self.own} if self.own else {})}

    @classmethod
    def from_description(cls, overall: Any, own: Any = None, **others: Any) -> "Features":
        return cls(globals=overall, own=None if own is None else Reference(own), **others)

    def with_own(self, own: Reference, state: State) -> "Features":
        """Returns these features together with those that a user's class gives in this state."""
        tables = OwnFeatures(own).tables(state, state.columns + state.pool)
        require(any(table.names for table in tables.values()), f"{own.name} gives no feature")
        names: dict[str, Any] = {part: getattr(self, part) + table.names for part, table in tables.items()}
        return replace(self, own=own, **names)

    def accept(self, problem: Problem) -> None:
        """Raises ConfigError unless the problem gives every one of these features."""
        for part, offered in _offered(problem).items():
            _positions(offered, tuple(name for name in getattr(self, part) if not name.startswith(OWN)))

    def observe(self, state: State) -> Graph:
        """Returns the graph of the round. Raises ConfigError if a feature is missing or is not finite."""
        scaled, rhs, scales = in_row_units(state)
        rows, solution, usage = state.problem.rows, scaled.solution, state.usage
        shown = usage.basic.nonzero()[0] if self.graph == "basis" else np.arange(len(state.columns))
        columns = scaled.columns.take(shown) + scaled.pool
        by_row, by_column, by_pair, of_round, edges, coefficients = kernels.common_features(
            columns.arrays,
            shown,
            (solution.reduced_costs, state.pool_reduced_costs),
            solution.values,
            (usage.rounds, usage.basic_rounds, usage.basic, usage.was_basic),
            (rhs, rows.senses, rows.is_convexity),
            (solution.duals, scaled.dual_averages, scaled.best_duals),
            row_uses(scaled),
            (float(state.iteration), solution.objective, state.first_objective, float(state.lower_bound)),
            bool(self.pairs),
            scales is not None,
        )
        added = self._added(state, columns if scales is None else state.columns.take(shown) + state.pool)
        return Graph(
            rows=self._pick("rows", by_row, added["rows"]),
            columns=self._pick("columns", by_column, added["columns"]),
            edges=edges,
            pairs=self._pick("pairs", by_pair, []),
            globals=self._pick("globals", of_round, added["globals"]),
            coefficients=coefficients,
            weights=None if scales is None else edge_weights(coefficients),
        )

    def blank(self) -> Graph:
        """Returns the smallest graph with these features: one row and one candidate, with all values zero."""
        shapes = (1, len(self.rows)), (1, len(self.columns)), (1, 1, len(self.pairs)), (len(self.globals),), (1,)
        rows, columns, *others = (np.zeros(shape, np.float32) for shape in shapes)
        return Graph(rows, columns, np.zeros((2, 1), np.int32), *others)

    def _added(self, state: State, columns: Columns) -> dict[str, list[NamedValues]]:
        """Returns the problem's features, followed by the user's."""
        if (given := state.memo.get("problem features")) is None:
            given = state.memo["problem features"] = ProblemFeatures(state.problem)
        added = {"rows": [given.rows], "columns": [given.columns(columns)], "globals": [given.globals]}
        if self.own:
            if (key := f"own features {self.own}") not in state.memo:
                state.memo[key] = OwnFeatures(self.own)
            for part, table in state.memo[key].tables(state, columns).items():
                added[part].append(table)
        return added

    def _pick(self, part: str, table: Matrix, added: list[NamedValues]) -> Matrix:
        names, wanted = _COMMON[part], getattr(self, part)
        for each in added:
            names, table = names + each.names, np.concatenate((table, each.values), axis=-1)
        return np.ascontiguousarray(table) if names == wanted else table.take(_positions(names, wanted), axis=-1)


@dataclass(frozen=True)
class FeatureSet(Settings, section="features"):
    """A named set of features, as `features.set` chooses it.

    "paper" is the set of Yuan, Fang and Song, "rlcg" is that of Chi et al., and "extended" holds every feature.
    """

    set: Literal["paper", "rlcg", "extended"] = "extended"
    graph: Literal["full", "basis"] = "basis"

    def of(self, problem: Problem) -> Features:
        """Returns the set's features for problems of this kind."""
        names: dict[str, Any] = _offered(problem)
        if self.set != "extended":
            columns, globals_ = (
                tuple(name for name in names[part] if name.startswith(PROBLEM)) for part in ("columns", "globals")
            )
            names = {
                **_YUAN_FANG_SONG,
                "columns": _YUAN_FANG_SONG["columns"] + columns,
                "globals": globals_ or ("rows",),
            }
        if self.set == "rlcg":
            names["rows"] = ("dual", "connectivity")
        return Features(graph=self.graph, **names)


def row_uses(state: State) -> FloatArray:
    """Returns, for each row, how many master, basic and candidate columns touch it, and its left-hand side."""
    master, amounts = state.columns, state.solution.values
    return kernels.row_uses(
        master.starts, master.rows, master.values, amounts, state.usage.basic, state.pool.rows, state.columns_per_row
    )


def _offered(problem: Problem) -> dict[str, tuple[str, ...]]:
    given = ProblemFeatures(problem)
    added = {"rows": given.rows.names, "columns": given.columns(Columns.empty()).names, "globals": given.globals.names}
    return {part: common + added.get(part, ()) for part, common in _COMMON.items()}


@lru_cache(maxsize=64)
def _positions(offered: tuple[str, ...], wanted: tuple[str, ...]) -> IntArray:
    for name in wanted:
        giver = "its own class of features" if name.startswith(OWN) else "this problem"
        require(name in offered, f"the policy needs the feature {name}, which {giver} does not give")
    return np.array([offered.index(name) for name in wanted], np.int64)
