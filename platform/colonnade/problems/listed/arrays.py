"""Set partitioning and set covering from a matrix in memory."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from colonnade.errors import ConfigError, InputError
from colonnade.problems.arguments import Axis, require_numbers, to_array, to_numbers
from colonnade.problems.in_memory import configure
from colonnade.problems.listed.instance import Instance, from_entries
from colonnade.problems.listed.problem import ListedProblem


def from_arrays(defaults: Any, caller: str, costs: ArrayLike, matrix: Any, settings: dict[str, Any]) -> ListedProblem:
    """Builds the problem that `defaults` configures. Errors name the public function `caller`."""
    try:
        instance = _instance(costs, matrix)
    except (ConfigError, TypeError, ValueError) as fault:
        raise InputError(caller, str(fault)) from None
    return configure(caller, partial(_problem, caller, instance), settings, defaults)


def _problem(caller: str, instance: Instance, settings: Any) -> ListedProblem:
    try:
        problem: ListedProblem = settings.make(instance)
    except ValueError as fault:
        raise InputError(caller, str(fault)) from None
    return problem


def _instance(costs: ArrayLike, matrix: Any) -> Instance:
    from scipy.sparse import coo_array, issparse

    columns = Axis("columns")
    if issparse(matrix):
        require_numbers("matrix", np.empty(0, matrix.dtype), np.bool_)
        columns.align("matrix", None)
    else:
        matrix = to_numbers("matrix", to_array("matrix", matrix, None, columns), booleans=True)
    prices = to_numbers("costs", to_array("costs", costs, columns))
    if matrix.ndim != 2 or prices.shape != matrix.shape[1:]:
        raise ValueError(
            f"there must be one cost for each column of the matrix, but their shapes are {prices.shape} "
            f"and {matrix.shape}"
        )
    entries = coo_array(matrix, dtype=np.float64, copy=True)
    entries.sum_duplicates()
    entries.eliminate_zeros()
    for at in np.flatnonzero(entries.data != 1)[:1].tolist():
        raise ValueError(f"matrix[{entries.row[at]}, {entries.col[at]}] is {entries.data[at]:g}, and must be 0 or 1")
    return from_entries(prices, entries.row, entries.col, range(matrix.shape[0]), range(len(prices)), None)
