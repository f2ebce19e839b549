"""Set covering from a matrix in memory."""

from typing import Any

from numpy.typing import ArrayLike

from colonnade.problems.listed.arrays import from_arrays
from colonnade.problems.listed.problem import ListedProblem
from colonnade.problems.scp.settings import SetCoveringType


def set_covering(costs: ArrayLike, matrix: Any, **settings: Any) -> ListedProblem:
    """Builds the problem of choosing columns that cover every row at least once, at least cost.

    Args:
        costs: one number for each column. None may be negative.
        matrix: zeros and ones, dense or SciPy sparse, as for `set_partitioning`.
        **settings: the `problem.*` keys, such as `pool="diverse"`.

    Raises:
        InputError: the arrays are not such a problem.
        ConfigError: a setting is unknown or wrong.
    """
    return from_arrays(SetCoveringType(), "set_covering", costs, matrix, settings)
