"""Set partitioning and set covering from a matrix in memory."""

from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from colonnade.errors import InputError, require_choice
from colonnade.problems.listed.instance import Instance, from_entries
from colonnade.problems.listed.problem import ListedProblem


def from_arrays(defaults: Any, caller: str, costs: ArrayLike, matrix: Any, settings: dict[str, Any]) -> ListedProblem:
    for key in settings:
        require_choice(f"a setting of {caller}", key, [field.name for field in fields(defaults)])
    try:
        problem: ListedProblem = defaults.make(_instance(costs, matrix))
    except (TypeError, ValueError, OverflowError) as fault:
        raise InputError(caller, str(fault)) from None
    problem.given = settings
    return problem.configured(defaults)


def _instance(costs: ArrayLike, matrix: Any) -> Instance:
    from scipy.sparse import coo_array, issparse

    matrix = matrix if issparse(matrix) else np.asarray(matrix, dtype=np.float64)
    prices = np.array(costs, dtype=np.float64)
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
