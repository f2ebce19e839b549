"""The features that a problem or a user adds to the common ones."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from colonnade.cg.abilities import offers
from colonnade.cg.arrays import FloatArray
from colonnade.cg.columns import Columns
from colonnade.cg.problem import HasColumnFeatures, HasInstanceFeatures, HasRowFeatures, Problem
from colonnade.cg.state import State
from colonnade.errors import ConfigError, did_you_mean, require
from colonnade.policies.features import kernels
from colonnade.policies.features.kernels import Matrix
from colonnade.policies.reference import Reference

PROBLEM, GREATEST, OWN = "problem.", "greatest.", "own."
_METHODS = ("row_features", "column_features", "state_features")


class NamedValues(NamedTuple):
    """A table of features with their names, which run along its last axis."""

    names: tuple[str, ...]
    values: Matrix


class ProblemFeatures:
    """The features that a problem gives through `row_features`, `column_features` and `instance_features`."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        by_row = _named(PROBLEM, problem.row_features) if offers(problem, HasRowFeatures) else {}
        of_instance = _named(PROBLEM, problem.instance_features) if offers(problem, HasInstanceFeatures) else {}
        self.rows, self.globals = stacked(by_row, len(problem.rows), "row"), stacked(of_instance)
        self._by_row: dict[str, FloatArray] = {
            GREATEST + name.removeprefix(PROBLEM): np.ascontiguousarray(values, np.float64)
            for name, values in by_row.items()
        }

    def columns(self, columns: Columns) -> NamedValues:
        problem = self._problem
        features = _named(PROBLEM, problem.column_features, columns) if offers(problem, HasColumnFeatures) else {}
        for name, values in self._by_row.items():
            features[name] = kernels.greatest(columns.starts, columns.rows, values)
        return stacked(features, len(columns), "column")


class OwnFeatures:
    """Calls a user's `row_features(state)`, `column_features(state, columns)` and `state_features(state)`.

    Any one of these methods is enough. Each run has a new object, so it may remember earlier rounds.
    """

    def __init__(self, reference: Reference) -> None:
        self._object = own = reference.build()
        for name in dir(own):
            if name.endswith(("_feature", "_features")) and name[0] != "_" and callable(getattr(own, name)):
                hint = did_you_mean(name, _METHODS)
                require(name in _METHODS, f"{reference.name}.{name} would never be called{hint}")
        found = any(hasattr(own, name) for name in _METHODS)
        require(found, f"{reference.name} needs at least one of the methods {', '.join(_METHODS)}")

    def tables(self, state: State, columns: Columns) -> dict[str, NamedValues]:
        return {
            "rows": stacked(self._ask("row_features", state), len(state.problem.rows), "row"),
            "columns": stacked(self._ask("column_features", state, columns), len(columns), "column"),
            "globals": stacked(self._ask("state_features", state)),
        }

    def _ask(self, method: str, *arguments: Any) -> dict[str, Any]:
        return _named(OWN, getattr(self._object, method), *arguments) if hasattr(self._object, method) else {}


def _named(prefix: str, method: Callable[..., Any], *arguments: Any) -> dict[str, Any]:
    """Calls a method that gives features, and puts the prefix before their names."""
    features = method(*arguments)
    if not isinstance(features, Mapping):
        raise ConfigError(f"{getattr(method, '__qualname__', method)} must return a dict from names to values")
    return {f"{prefix}{name}": values for name, values in features.items()}


def stacked(features: dict[str, Any], count: int | None = None, of: str = "") -> NamedValues:
    """Joins features into a table. Raises ConfigError unless each is `count` finite numbers (one, without a count)."""
    table = np.empty((len(features),) if count is None else (len(features), count), np.float32)
    for at, (name, values) in enumerate(features.items()):
        if np.shape(values) != table.shape[1:]:
            raise ConfigError(
                f"the feature {name} must " + (f"have one value for each {of}" if of else "be one number")
            )
        table[at] = values
    if not np.isfinite(table).all():
        name = next(name for name, values in zip(features, table, strict=True) if not np.isfinite(values).all())
        raise ConfigError(f"the feature {name} is not finite")
    return NamedValues(tuple(features), table.T)
