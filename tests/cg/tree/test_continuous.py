"""A problem whose columns hold continuous amounts needs `integer_solution`, and is told so."""

import numpy as np
import pytest

from colonnade import AT_LEAST, EXACTLY, Columns, ConfigError, InvalidPlan, Plan, Pricing, Rows
from colonnade.cg.method import Method
from colonnade.cg.tree.finish import Auto
from colonnade.selectors.heuristics import All
from colonnade.testing import check_problem


class Tank:
    """Fill one tank with 3 litres, at 1 a litre. Pricing knows only the empty tank and the full one, of 10 litres."""

    name, objective_step = "tank", 0.0

    def __init__(self, sense):
        self.rows = Rows([3, 1], [sense, EXACTLY], ["litres", "tank"], convexity=[1])
        self.extremes = Columns.from_dense([0, 10], [[0, 1], [10, 1]])

    def initial_columns(self):
        return self.extremes.take([0])

    def price(self, duals, k, effort):
        return Pricing(self.extremes.take(np.argsort(self.extremes.reduced_costs(duals))[:k]))

    def plan(self, columns, counts):
        return Plan("tanks", [{"litres": float(columns.costs @ counts)}])

    def check(self, plan):
        if not self.rows.lower[0] - 1e-9 <= (litres := plan.records[0]["litres"]) <= self.rows.upper[0] + 1e-9:
            raise InvalidPlan("the amount is wrong")
        return litres

    def under(self, constraints):
        return self

    def allows(self, columns):
        return np.ones(len(columns), bool)

    def branching_candidates(self, columns, values):
        return []


class Mixing(Tank):
    def integer_solution(self, columns, values):
        litres = columns.costs @ values
        return Columns.from_dense([litres], [[litres, 1]]), np.array([1])


def solve(problem):
    return Method(All(), integer=Auto()).solve(problem).solution


def test_without_a_plan_the_missing_method_is_an_error():
    with pytest.raises(ConfigError, match=r"integer_solution\(columns, values\)"):
        solve(Tank(EXACTLY))
    with pytest.raises(AssertionError, match="integer_solution"):
        check_problem(Tank(EXACTLY))


def test_a_plan_is_kept_but_not_proven(caplog):
    solution = solve(Tank(AT_LEAST))
    assert (solution.objective, solution.proven) == (10, False) and "integer_solution" in caplog.text


def test_with_the_method_the_optimum_is_proven():
    check_problem(Mixing(EXACTLY))
    solution = solve(Mixing(EXACTLY))
    assert (solution.objective, solution.proven) == (pytest.approx(3), True)


def test_a_nodes_methods_are_spell_checked(caplog):
    class Careless(Mixing):
        def rounded(self, columns, values): ...

        def under(self, constraints):
            return Node(EXACTLY)

    class Node(Mixing):
        def seperate(self, family, columns, values, deadline): ...

        def extend(self, columns): ...

    solve(Careless(EXACTLY))
    assert "Node has seperate, which Colonnade never calls (did you mean separate?)" in caplog.text
    assert "Node has extend, which is not used without row_constraints" in caplog.text
    assert "Careless has rounded, which is used only on what under returns" in caplog.text
