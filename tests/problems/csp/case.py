from functools import reduce
from itertools import product
from operator import add

import numpy as np

from colonnade.cg.columns import Columns
from colonnade.problems.csp import CuttingStockType
from tests.problems.cases import Case


def all_patterns(problem, bounded=False):
    instance = problem.instance
    limits = instance.capacity // instance.widths
    if bounded:
        limits = np.minimum(limits, instance.demands)
    counts = np.array(list(product(*(range(limit + 1) for limit in limits))))[1:]
    used = counts @ [instance.length(width) for width in instance.widths] + (counts.sum(axis=1) - 1) * instance.kerf
    stocks = instance.stocks or [(instance.roll, 1)]
    return reduce(add, (Columns.from_dense(float(cost), counts[used <= length]) for length, cost in stocks))


TINY = {"roll": 30, "pieces": 10, "smallest": 0.15, "largest": 0.7}
CASES = [
    Case("csp", CuttingStockType(), TINY, all_patterns),
    Case("csp-equations", CuttingStockType(equations=True), TINY, all_patterns),
    Case("csp-bounded", CuttingStockType(bounded=True, start="ffd"), TINY, lambda p: all_patterns(p, True)),
]
CASES.append(Case("csp-stocks", CuttingStockType(stocks=[30, 21], stock_costs=[3, 2.5], kerf=1), TINY, all_patterns))

TIGHT = {"roll": 60, "pieces": 12, "smallest": 0.2, "largest": 0.55}
BULK = {"roll": 24, "pieces": 60, "smallest": 0.2, "largest": 0.45}
BRANCHING_CASES = [
    Case(label, problem_type, parameters, lambda p: all_patterns(p, True))
    for label, problem_type, parameters in [
        ("csp", CuttingStockType(pool="diverse", exchanges=True), TIGHT),
        ("csp-equations", CuttingStockType(equations=True, pool="diverse"), TIGHT),
        ("csp-bulk", CuttingStockType(), BULK),
        ("csp-stocks", CuttingStockType(stocks=[60, 47, 38], stock_costs=[6, 5, 4], kerf=1, exchanges=True), TIGHT),
    ]
]
