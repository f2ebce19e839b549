import pickle

import numpy as np
import pytest
from scipy.sparse import coo_array, csr_matrix

from colonnade.cg.problem import Effort
from colonnade.errors import ConfigError, InputError
from colonnade.problems.scp.arrays import set_covering
from colonnade.problems.spp import SetPartitioningType
from colonnade.problems.spp.arrays import set_partitioning
from tests.truth import optimum

COSTS, MATRIX = [1, 7, 2, 9], [[1, 0, 0, 0], [1, 0, 1, 0], [0, 0, 1, 1]]


@pytest.mark.parametrize("form", [list, np.array, csr_matrix, lambda rows: coo_array(np.array(rows, dtype=bool))])
def test_dense_and_sparse_matrices_give_plans_by_index(form):
    for make, cost, chosen in ((set_partitioning, 10, [0, 3]), (set_covering, 3, [0, 2])):
        problem = pickle.loads(pickle.dumps(make(COSTS, form(MATRIX))))
        columns = problem.listed_columns()
        assert optimum(problem.rows, columns) == pytest.approx(cost)
        plan = problem.plan(*problem.incumbent())
        assert ([record["column"] for record in plan.records], problem.check(plan)) == (chosen, cost)
        assert "3 rows, 3 columns" in repr(problem)


def test_keywords_outlast_a_preset_and_a_reading_key_is_refused():
    def offered(**settings):
        problem = set_partitioning([1, 2, 4], [[1, 1, 0], [0, 0, 1]], **settings)
        pricing = problem.configured(SetPartitioningType(pool="spread")).price(np.full(2, 9.0), 2, Effort(False))
        return pricing.columns.costs.tolist()

    assert (offered(), offered(pool="best")) == ([1, 4], [1, 2])
    with pytest.raises(ConfigError, match="did you mean pool"):
        offered(pol="best")
    with pytest.raises(ConfigError, match="costs applies only"):
        set_partitioning([1], [[1]]).configured(SetPartitioningType(costs=2))


@pytest.mark.parametrize(
    ("costs", "matrix", "message"),
    [
        (COSTS[1:], MATRIX, "one cost for each column"),
        ([1], [[2]], r"matrix\[0, 0\] is 2"),
        ([1], [[np.nan]], "is nan"),
        ([np.nan], [[1]], "column 0 costs nan"),
        (["x"], [[1]], "type str"),
        ([1], [[0]], "no column covers any row"),
        ([1, -1], [[1, 1]], "column 1 has a negative cost"),
    ],
)
def test_bad_arrays_are_refused(costs, matrix, message):
    with pytest.raises(InputError, match=f"set_covering: .*{message}"):
        set_covering(costs, matrix)
