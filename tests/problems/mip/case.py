from itertools import product

import numpy as np

from colonnade.cg.columns import Columns
from colonnade.problems.mip import MipType
from tests.problems.cases import Case
from tests.problems.mip.truth import dense


def all_assignments(problem):
    """The jobs' rows come first in the generated model, and then the agents'."""
    model, matrix, columns = problem.model, dense(problem.model), Columns.empty()
    is_job = model.row_lower == 1
    for line, row in zip(np.eye((~is_job).sum()), np.flatnonzero(~is_job), strict=True):
        own = np.flatnonzero(matrix[row])
        points = np.array(list(product((0, 1), repeat=len(own))))
        points = points[points @ matrix[row, own] <= model.row_upper[row]]
        entries = np.hstack((points @ matrix[is_job][:, own].T, np.tile(line, (len(points), 1))))
        tags = problem.master.columns([(int(line.argmax()), True, own, 1.0 * point) for point in points]).tags
        columns += Columns.from_dense(points @ model.costs[own], entries, tags)
    return columns


TINY = {"agents": 3, "jobs": 8, "kinds": "D"}
CASES = [Case("mip", MipType(), TINY, all_assignments, None)]
BRANCHING_CASES = [Case("mip", MipType(), {**TINY, "jobs": 10}, all_assignments)]
