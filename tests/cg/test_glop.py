import numpy as np
from ortools.linear_solver import pywraplp

from colonnade import Columns
from colonnade.cg.glop import write_columns


def test_the_private_calls_write_what_the_public_ones_read():
    solver, matrix = pywraplp.Solver.CreateSolver("GLOP"), np.array([[0, 2.5, -1], [7, 0, 0]])
    constraints, variables = [solver.Constraint(0, 1) for _ in range(3)], [solver.NumVar(0, 1, "") for _ in range(2)]
    pointers = [constraint.this for constraint in constraints]
    write_columns(solver.Objective(), pointers, variables, Columns.from_dense([6, -2], matrix), unit=2.0)
    assert [solver.Objective().GetCoefficient(variable) for variable in variables] == [3, -1]
    assert [[row.GetCoefficient(variable) for row in constraints] for variable in variables] == matrix.tolist()
