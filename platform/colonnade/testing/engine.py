"""Contract checks for a selector, a stabiliser, an elimination rule and a problem of one's own."""

from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy

import numpy as np

from colonnade.cg.abilities import objective_of, offers
from colonnade.cg.arrays import FloatArray, as_positions
from colonnade.cg.columns import Columns
from colonnade.cg.integer.exchanges import drop_exchange_columns
from colonnade.cg.integer.incumbent import Incumbent
from colonnade.cg.method import Method, Run
from colonnade.cg.parts import Elimination, Selector, Stabilizer
from colonnade.cg.problem import Effort, HasIncumbent, HasPlans, InvalidPlan, Pricing, Problem
from colonnade.cg.result import Status
from colonnade.cg.state import State
from colonnade.cg.tree.protocol import HasBranching
from colonnade.cg.tree.search import Tree
from colonnade.errors import ConfigError, require
from colonnade.selectors.heuristics import Greedy

_PLAIN = Method(Greedy(2))
_POOL_SIZES = (1, 7)
_TREE_NODES = 100


def check_selector(selector: Selector, problem: Problem) -> None:
    """Checks that each choice is valid and leaves the state as it is, and that the same seed gives the same run.

    Args:
        selector: the object. One that draws random numbers needs `seeded(seed)`, which returns a fresh selector.
        problem: a small instance that takes at least one round.
    """
    with as_assertions():
        _check_runs(Method(selector), problem, "the selector")


def check_stabilizer(stabilizer: Stabilizer, problem: Problem) -> None:
    """Checks that the duals are valid, that the run reaches the LP's optimum, and that no run affects the next.

    Args:
        stabilizer: the object with `start(problem, master)`.
        problem: a small instance that takes at least one round.
    """
    with as_assertions():
        _check_runs(Method(_PLAIN.selector, stabilizer=stabilizer), problem, "the stabiliser")


def check_elimination(elimination: Elimination, problem: Problem) -> None:
    """Checks that the positions are valid, that the run reaches the LP's optimum, and that no run affects the next.

    Args:
        elimination: the object with `start(problem)`.
        problem: a small instance that takes at least one round.
    """
    with as_assertions():
        _check_runs(Method(_PLAIN.selector, elimination=elimination), problem, "the elimination rule")


def check_problem(problem: Problem, all_columns: Columns | None = None) -> None:
    """Checks the pricer and its bounds at many kinds of duals, that runs repeat, the plans, and the tree.

    Args:
        problem: a small instance whose LP is feasible.
        all_columns: every column of the instance, if you can list them by brute force. Without them, exact pricing
            is compared only with the columns that the pricer itself has returned, which finds fewer faults.
    """
    with as_assertions():
        run = _check_runs(_PLAIN, problem, "the problem")
        assert run.solution is not None
        rows, value = problem.rows, run.upper_bound
        answers = [(duals, k, problem.price(duals, k, Effort())) for duals in _duals(run) for k in _POOL_SIZES]
        known = (
            sum((pricing.columns for *_, pricing in answers), Columns.empty()) if all_columns is None else all_columns
        )
        for duals, k, pricing in answers:
            _check_pricing(pricing, duals, k, known)
            uses = pricing.columns.dense(len(rows))[:, rows.convexity]
            in_one = np.isin(uses, (0, 1)).all() and (uses.sum(axis=1) <= 1).all()
            require(in_one, "a column must have a 1 in one convexity row, and nothing in the others")
            valid = pricing.lower_bound <= value + _slack(value) or not np.array_equal(rows.project(duals), duals)
            require(valid, f"price gives the lower bound {pricing.lower_bound:g}, above the LP's value {value:g}")
        if offers(problem, HasPlans):
            _check_plans(problem, known, value)
            if offers(run.problem, HasBranching):
                _check_tree(run, Incumbent(problem, run.master.tolerance))


@contextmanager
def as_assertions() -> Iterator[None]:
    """Turns the errors with which the loop refuses a part's answer into AssertionError."""
    try:
        yield
    except (ConfigError, ValueError, IndexError, InvalidPlan) as error:
        raise AssertionError(str(error)) from error


def _check_runs(method: Method, problem: Problem, part: str) -> Run:
    plain = _PLAIN.run(problem)
    result, value = plain.result(), plain.upper_bound
    require(result.status == Status.OPTIMAL, f"the LP of this instance ends as {result.status}: check on another")
    require(result.iterations, "this instance is solved before its first choice: check on another")
    method = deepcopy(method)  # a worker gets a copy
    first, second = (_guarded_run(method, problem, part) for _ in range(2))
    reached = first.upper_bound
    require(abs(reached - value) <= _slack(value), f"{part} changes the LP's value from {value:.10g} to {reached:.10g}")
    require(
        first.master.columns.keys() == second.master.columns.keys() and len(first.trace) == len(second.trace),
        f"two runs with one seed differ: {part} is random, or remembers an earlier run",
    )
    return first


def _guarded_run(method: Method, problem: Problem, part: str) -> Run:
    run = method.start(problem)
    while not run.finished:
        state, before = run.state, _content(run.state)
        chosen = as_positions(run.selector.choose(state), len(state.pool))
        require(len(set(chosen.tolist())) == len(chosen), f"the selector chooses a column twice: {chosen.tolist()}")
        run.add(chosen)
        require(_content(state) == before, f"{part} changes the state: it may only read it")
    return run


def _content(state: State) -> list[bytes]:
    solution, pool = state.solution, state.pool
    arrays = solution.duals, solution.values, solution.reduced_costs, state.pool_reduced_costs, pool.costs, pool.values
    return [array.tobytes() for array in arrays]


def _duals(run: Run) -> Iterator[FloatArray]:
    """Yields the optimal duals, and duals like those of stabilisers, phase one and dives."""
    assert run.solution is not None
    rng, rows, optimal = np.random.default_rng(0), run.problem.rows, run.solution.duals
    scale, size = float(np.abs(optimal).max()) or 1.0, len(rows)
    yield from (optimal, np.zeros(size))
    for _ in range(4):
        near = rows.project(optimal * rng.uniform(0.5, 1.6, size) + rng.normal(0, scale / 20, size))
        yield from (near, 1e8 * near, rows.project(scale * rng.uniform(-0.3, 1, size)))
        yield np.where(rng.random(size) < 0.25, -1e6 * scale, 1.5 * near)


def _check_pricing(pricing: Pricing, duals: FloatArray, k: int, known: Columns) -> None:
    columns = pricing.columns
    require(pricing.exact, "price gives a heuristic answer although effort.exact is true")
    require(len(columns) <= k, f"price returns {len(columns)} columns although k is {k}")
    require(len(set(columns.keys())) == len(columns), "price returns a column twice")
    require(np.all((columns.rows >= 0) & (columns.rows < len(duals))), "a column has an entry in no row of the master")
    found = columns.reduced_costs(duals)
    error = 1e-7 * np.abs(known.costs).max(initial=1.0) + 1e-11 * np.abs(duals).max()
    require(np.all(np.diff(found) >= -error), "price must return the column of least reduced cost first")
    first, best = found.min(initial=0.0), known.reduced_costs(duals).min(initial=0.0)
    require(first <= best + error, f"exact pricing finds the reduced cost {first:g}, and misses a column with {best:g}")
    require(first >= best - error, f"price returns a column that all_columns lacks, with the reduced cost {first:g}")


def _check_plans(problem: HasPlans, columns: Columns, lp_value: float) -> None:
    if step := problem.objective_step:
        multiples = columns.costs / step
        require(np.allclose(multiples, multiples.round(), rtol=0, atol=1e-6), "a cost is no multiple of objective_step")
    incumbent = problem.incumbent() if offers(problem, HasIncumbent) else None
    if incumbent is not None:
        cost = objective_of(problem).cost(problem.check(problem.plan(*incumbent)))
        most = float(incumbent[0].costs @ incumbent[1])
        require(cost <= most + _slack(most), f"check gives {cost:g} for columns that cost {most:g}")
        require(cost >= lp_value - _slack(lp_value), f"a plan costs {cost:g}, less than the LP's value {lp_value:g}")


def _check_tree(run: Run, best: Incumbent) -> None:
    """Searches depth first and without heuristics, so that it soon reaches nodes with nothing to branch on."""
    drop_exchange_columns(run)
    tree = Tree(run, best, open_nodes=0)
    while tree.fault is None and tree.nodes < _TREE_NODES and tree.advance() is not None:
        tree.branch(0)
    require(tree.fault is None, str(tree.fault))


def _slack(value: float) -> float:
    return 1e-6 * max(1.0, abs(value))
