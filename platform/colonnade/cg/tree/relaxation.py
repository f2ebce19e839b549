"""A node's LP as an ordinary problem, so that the one loop solves it with any selector, stabiliser and elimination."""

from collections.abc import Callable
from functools import cached_property
from types import MethodType
from typing import Any

import numpy as np

from colonnade.cg.abilities import Ability, offers
from colonnade.cg.arrays import FloatArray
from colonnade.cg.columns import Columns
from colonnade.cg.problem import (
    Effort,
    HasColumnFeatures,
    HasFamilies,
    HasInstanceFeatures,
    HasListedColumns,
    HasRowFeatures,
    HasRowScales,
    HasWideFamilies,
    Pricing,
)
from colonnade.cg.tree.node import Node

_STARTING_COLUMNS_PER_ROW = 2


def _if_root_offers(ability: Ability) -> Callable[[Callable[..., Any]], Any]:
    """Makes a method of `Relaxation` exist only if the root problem has the ability."""

    def decorate(method: Callable[..., Any]) -> property:
        def bound(relaxation: "Relaxation") -> MethodType:
            if not offers(relaxation.root, ability):
                raise AttributeError(f"the problem {relaxation.name} has no {method.__name__}")
            return MethodType(method, relaxation)

        return property(bound)

    return decorate


class Relaxation:
    """The problem under a node's constraints. It starts from the parent's solution and the best of the shared pool.

    It has the features, families and list of columns of the problem, where the problem has them.

    Args:
        pool: columns of the problem that other nodes have found.
        pool_first: ask the pricer only when no column of the pool improves. That saves pricing, but gives fewer bounds.

    Raises:
        Infeasible: the constraints plainly contradict each other.
    """

    def __init__(self, problem: Any, node: Node, pool: Columns, pool_first: bool = False) -> None:
        self.name, self.root = problem.name, problem
        self.node_problem = problem.under(node.constraints)
        self.rows = self.node_problem.rows
        self._start, self._pool, self._pool_first = node.start, pool, pool_first
        self._own_rows = len(problem.rows)
        self._guess = node.start.duals_for(self.rows)

    def admitted(self, columns: Columns) -> Columns:
        """Returns those columns of the problem that the node allows, with their coefficients in the node's rows."""
        return self._extended(columns.take(self.node_problem.allows(columns))) if len(columns) else columns

    def original(self, columns: Columns) -> Columns:
        """Returns columns of the node without their coefficients in its extra rows."""
        if len(self.rows) == self._own_rows:
            return columns
        own = columns.rows < self._own_rows
        starts = np.append(0, np.cumsum(own))[columns.starts]
        return Columns(columns.costs, starts, columns.rows[own], columns.values[own], columns.tags)

    def dual_guess(self) -> FloatArray:
        return self._guess

    def initial_columns(self) -> Columns:
        ranking = np.argsort(self._known.reduced_costs(self._guess), kind="stable")
        return self.admitted(self._start.columns) + self._known.take(
            ranking[: _STARTING_COLUMNS_PER_ROW * len(self.rows)]
        )

    def price(self, duals: FloatArray, k: int, effort: Effort) -> Pricing:
        if self._pool_first and not effort.exact:
            reduced_costs = self._known.reduced_costs(duals)
            # The margin keeps columns of the master, which can price a hair below zero, from hiding the pricer.
            improving = np.flatnonzero(reduced_costs < -100 * effort.tolerance)
            if len(improving):
                return Pricing(self._known.take(improving[np.argsort(reduced_costs[improving])[:k]]), exact=False)
        pricing: Pricing = self.node_problem.price(duals, k, effort)
        return pricing

    @_if_root_offers(HasInstanceFeatures)
    def instance_features(self) -> Any:
        return self.root.instance_features()

    @_if_root_offers(HasRowFeatures)
    def row_features(self) -> dict[str, FloatArray]:
        padding = np.zeros(len(self.rows) - self._own_rows)
        return {name: np.append(values, padding) for name, values in self.root.row_features().items()}

    @_if_root_offers(HasRowScales)
    def row_scales(self) -> FloatArray:
        return np.append(self.root.row_scales(), np.ones(len(self.rows) - self._own_rows))

    @_if_root_offers(HasColumnFeatures)
    def column_features(self, columns: Columns) -> Any:
        return self.root.column_features(self.original(columns))

    @_if_root_offers(HasFamilies)
    def project(self, columns: Columns, duals: FloatArray) -> Columns:
        return self._members(self.root.project, columns, duals)

    @_if_root_offers(HasWideFamilies)
    def project_wide(self, columns: Columns, inside: FloatArray, outside: FloatArray) -> Columns:
        return self._members(self.root.project_wide, columns, inside, outside)

    @_if_root_offers(HasListedColumns)
    def listed_columns(self) -> Columns | None:
        listed = self.root.listed_columns()
        return None if listed is None else self.admitted(listed)

    @cached_property
    def _known(self) -> Columns:
        return self.admitted(self._pool)

    def _extended(self, columns: Columns) -> Columns:
        return self.node_problem.extend(columns) if len(self.rows) > self._own_rows and len(columns) else columns

    def _members(self, project: Callable[..., Columns], columns: Columns, *duals: FloatArray) -> Columns:
        """Returns each column's best family member; the column itself where the node does not allow that member."""
        if len(columns) == 0:
            return columns
        members = project(self.original(columns), *(each[: self._own_rows] for each in duals))
        allowed = self.node_problem.allows(members)
        positions = np.where(allowed, len(columns) + np.cumsum(allowed) - 1, np.arange(len(columns)))
        return (columns + self._extended(members.take(allowed))).take(positions)
