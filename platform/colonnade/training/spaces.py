"""A Gymnasium space for graphs of any size.

Gymnasium's own Graph space does not get through RLlib's stock env runner, and padding would cap the instance. Here a
graph is one opaque object, a batch of them is a 1-D object array, and the network joins them itself.
"""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from gymnasium import Space
from gymnasium.vector import utils

from colonnade.policies.features import Features
from colonnade.policies.features.graph import Graph


class GraphSpace(Space[Graph]):
    """The graphs with these features and at most `pool_size` candidates."""

    def __init__(self, features: Features, pool_size: int) -> None:
        super().__init__(shape=(), dtype=object)
        self.features, self.pool_size = features, pool_size

    @property
    def is_np_flattenable(self) -> bool:
        return False

    def sample(self, mask: Any = None, probability: Any = None) -> Graph:
        graph = self.features.blank()
        for table in (graph.rows, graph.columns, graph.pairs, graph.globals):
            table[:] = self.np_random.normal(size=table.shape)
        return graph

    def contains(self, x: Any) -> bool:
        if not isinstance(x, Graph) or not 1 <= x.candidates <= min(self.pool_size, len(x.columns)):
            return False
        tables = {"rows": x.rows, "columns": x.columns, "pairs": x.pairs, "globals": x.globals}
        return all(
            table.shape[-1] == len(getattr(self.features, part)) and np.isfinite(table).all()
            for part, table in tables.items()
        ) and bool(np.all((x.edges >= 0) & (x.edges < [[len(x.columns)], [len(x.rows)]])))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, GraphSpace) and (self.features, self.pool_size) == (other.features, other.pool_size)

    def __repr__(self) -> str:
        return f"GraphSpace({self.features.graph} graph, up to {self.pool_size} candidates)"


@utils.create_empty_array.register(GraphSpace)
def _empty(space: GraphSpace, n: int = 1, fn: Any = None) -> np.ndarray:
    return np.empty(n, object)


@utils.concatenate.register(GraphSpace)
def _concatenate(space: GraphSpace, items: Iterable[Graph], out: np.ndarray) -> np.ndarray:
    out[:] = list(items)
    return out


@utils.iterate.register(GraphSpace)
def _iterate(space: GraphSpace, items: np.ndarray) -> Iterator[Graph]:  # type: ignore[misc]
    return iter(items)
