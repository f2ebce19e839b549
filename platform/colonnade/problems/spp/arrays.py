"""Set partitioning from a matrix in memory."""

from typing import Any

from numpy.typing import ArrayLike

from colonnade.problems.listed.arrays import from_arrays
from colonnade.problems.listed.problem import ListedProblem
from colonnade.problems.spp.settings import SetPartitioningType


def set_partitioning(costs: ArrayLike, matrix: Any, **settings: Any) -> ListedProblem:
    """Builds the problem of choosing columns that cover every row exactly once, at least cost.

    Args:
        costs: one number for each column. A pandas Series is aligned with the columns of a DataFrame.
        matrix: zeros and ones, with one row for each element to cover and one column for each set. It may be
            dense or a SciPy sparse matrix. A plan names rows and columns by their positions in it, from 0.
        **settings: the `problem.*` keys, such as `pool="diverse"`.

    Raises:
        InputError: the arrays are not such a problem.
        ConfigError: a setting is unknown or wrong.
    """
    return from_arrays(SetPartitioningType(), "set_partitioning", costs, matrix, settings)
