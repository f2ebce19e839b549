from collections import defaultdict

import numpy as np
import pytest
from hypothesis import given, settings
from scipy import sparse
from scipy.optimize import linprog

import colonnade
from colonnade import ColumnGeneration
from colonnade.cg import clock
from colonnade.cg.problem import Effort, InvalidPlan, Plan
from colonnade.cg.stabilizers import Boxstep
from colonnade.errors import ConfigError
from colonnade.problems.sscflp import FacilityLocation, FacilityLocationType, Instance
from colonnade.problems.sscflp.arrays import facility_location
from colonnade.problems.sscflp.decisions import Decisions
from colonnade.problems.sscflp.lagrangian import SubgradientRun, SubgradientSettings
from colonnade.problems.sscflp.problem import Options
from colonnade.selectors.heuristics import All
from colonnade.source import Source
from tests.cg.listed import seeds
from tests.problems.sscflp.case import all_assignments
from tests.truth import optimum, references


def awkward(seed, pool="best"):
    """Customers without demand, tied costs, and facilities that hold nobody or everybody; with duals."""
    rng = np.random.default_rng(seed)
    capacities = [int(rng.choice([0, 7, 12, 100])), 9, int(rng.integers(10, 20))]
    demands = rng.integers(0, 9, 8).tolist()
    instance = Instance.from_amounts(rng.integers(0, 9, 3), rng.integers(0, 6, (3, 8)), demands, capacities)
    customer_duals = [rng.integers(0, 9, 8), rng.uniform(0, 12, 8), 1e8 * np.array(demands)][rng.integers(3)]
    return FacilityLocation(instance, Options(pool=pool)), np.concatenate((customer_duals, -rng.uniform(0, 5, 3)))


@settings(max_examples=60)
@given(seeds)
def test_the_pool_is_the_k_best_of_all_columns(seed):
    problem, duals = awkward(seed)
    everything, pool = all_assignments(problem), problem.price(duals, 7, Effort()).columns
    assert pool.reduced_costs(duals) == pytest.approx(np.sort(everything.reduced_costs(duals))[:7], rel=1e-12, abs=1e-9)
    assert len(set(pool.keys())) == 7 and set(pool.keys()) <= set(everything.keys())


@settings(max_examples=60)
@given(seeds)
def test_the_papers_pool_is_the_best_improving_column_of_each_facility(seed):
    problem, duals = awkward(seed, "facility")
    everything, pricing = all_assignments(problem), problem.price(duals, 7, Effort())
    owners, reduced_costs = problem.instance.facilities_of(everything), everything.reduced_costs(duals)
    best = {f: reduced_costs[owners == f].min() for f in set(owners)}
    expected = sorted(cost for cost in best.values() if cost < 0) or [min(best.values())]
    assert pricing.columns.reduced_costs(duals) == pytest.approx(expected, rel=1e-12, abs=1e-9)
    bound = duals[:8].sum() + sum(min(0, cost + duals[8 + f]) for f, cost in best.items())
    assert pricing.lower_bound == pytest.approx(bound, abs=1e-5)


@given(seeds)
def test_projections_are_the_cheapest_members_of_their_families(seed):
    problem, inside = awkward(seed)
    rng, instance, everything = np.random.default_rng(seed), problem.instance, all_assignments(problem)
    outside = inside - np.concatenate((rng.uniform(0, 3, 8), np.zeros(3)))
    parents = everything.take(rng.integers(0, len(everything), 6))
    subsets, substitutes = problem.project(parents, inside), problem.project_wide(parents, inside, outside)
    matrix, keys = everything.dense(11), everything.keys()
    at_least = instance.demands[:, None] >= np.arange(9)
    for j, parent in enumerate(parents.dense(11)):
        narrow = np.all(matrix <= parent, axis=1)
        wide = (matrix[:, 8:] @ parent[8:] > 0) & np.all(matrix[:, :8] @ at_least <= parent[:8] @ at_least, axis=1)
        reduced_costs = everything.reduced_costs(np.where(parent > 0, inside, outside))
        for family, members in ((narrow, subsets), (wide, substitutes)):
            member = keys.index(members.keys()[j])
            assert family[member]
            assert reduced_costs[member] == pytest.approx(reduced_costs[family].min(), rel=1e-12, abs=1e-9)


@given(seeds)
def test_awkward_instances_end_as_highs_says(seed):
    problem, _ = awkward(seed, "facility")
    truth = optimum(problem.rows, all_assignments(problem))
    result = ColumnGeneration(problem).solve(All())
    assert result.lp_objective == (None if truth is None else pytest.approx(truth))
    if (incumbent := problem.incumbent()) is not None:
        assert problem.check(problem.plan(*incumbent)) >= truth - 1e-9


def test_pricing_past_its_deadline_gives_up_with_a_valid_bound():
    kind = FacilityLocationType(pool="facility")
    problem = kind.load(Source("large", kind.generate(np.random.default_rng(0))))
    duals = 3 * problem.dual_guess()
    hurried, full = (problem.price(duals, 50, Effort(deadline=clock.now() + wait)) for wait in (-1, 1e6))
    assert full.exact and not hurried.exact
    assert -np.inf < hurried.lower_bound < full.lower_bound


def test_a_subgradient_step_past_its_deadline_gives_a_weaker_valid_bound():
    rng = np.random.default_rng(0)
    decisions = Decisions(facility_location(5, rng.random((3, 400)), rng.integers(1, 9, 400), 900).instance, [])
    one_step = SubgradientSettings(patience=1, steps=1)
    hurried, full = (SubgradientRun(decisions, np.full(400, 2.0), np.inf, one_step, end) for end in (-np.inf, np.inf))
    assert -np.inf < hurried.bound < full.bound
    assert np.all(hurried.served[0] @ decisions.instance.demands <= 900)


@pytest.mark.parametrize(
    ("demands", "reason"),
    [([2, 14, 4], "customer 2 has a demand of 14, more than any"), ([8, 8, 8], "total demand of 24 is more than the")],
)
def test_a_plainly_infeasible_instance_says_why(demands, reason):
    problem = FacilityLocation(Instance.from_amounts([1, 1], np.ones((2, 3)), demands, [10, 12]))
    result = ColumnGeneration(problem).solve(All())
    assert result.status == "infeasible" and reason in result.reason
    assert problem.incumbent() is None


SMALL = FacilityLocation(Instance.from_amounts([10, 20], [[1, 2, 3], [3, 1, 1]], [2, 3, 4], [5, 8]))


@pytest.mark.parametrize(("demands", "capacities"), [([6, 6, 1], [10, 5]), ([6, 6, 7], [10, 10])])
def test_a_lagrangian_start_adds_no_false_column_where_there_is_no_solution(demands, capacities):
    problem = facility_location(1, np.ones((2, 3)), demands, capacities, start="lagrangian")
    assert set(problem.initial_columns().keys()) <= set(all_assignments(problem).keys())
    assert ColumnGeneration(problem, stabilizer=Boxstep()).solve(All()).status == "infeasible"
    assert problem.incumbent() is None


def test_arrays_give_the_same_instance_with_exact_decimals():
    problem = facility_location([10, 20], [[1, 2, 3], [3, 1, 1]], [0.2, 0.1 + 0.2, 0.4], [0.5, 0.8], pool="diverse")
    for field in ("fixed_costs", "costs", "demands", "capacities"):
        assert np.array_equal(getattr(problem.instance, field), getattr(SMALL.instance, field))
    assert repr(problem) == "<facility location: 2 facilities, 3 customers>"
    duals = np.array([30.0, 30, 30, 0, 0])
    assert len(problem.configured(FacilityLocationType(pool="facility")).price(duals, 9, Effort()).columns) > 2


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"costs": [1, 2]}, "a row for each facility"),
        ({"costs": [[1, 2], [3]]}, "an array of numbers"),
        ({"demands": [1, 2]}, "demands must be one number, or 3"),
        ({"capacities": np.nan}, "capacities must be numbers from 0"),
        ({"fixed_costs": -1}, "not -1"),
        ({"layout": "orlib"}, "read from a file"),
    ],
)
def test_bad_arrays_are_refused(changes, cause):
    with pytest.raises(ConfigError, match=cause):
        facility_location(**{"fixed_costs": 1, "costs": np.ones((2, 3)), "demands": 1, "capacities": 2, **changes})


def test_a_customer_covered_twice_stays_with_the_cheaper_facility():
    columns = colonnade.Columns.from_dense([13, 22], [[1, 1, 0, 1, 0], [0, 1, 1, 0, 1]])
    plan = SMALL.plan(columns, np.array([1, 1]))
    assert [(record["customers"], record["load"]) for record in plan.records] == [([1], 2), ([2, 3], 7)]
    assert SMALL.check(plan) == 33


@pytest.mark.parametrize(
    ("served", "fault"),
    [
        ([(2, [1, 2, 3])], "facility 2 serves 9, past its capacity of 8"),
        ([(1, [1, 2])], "customer 3 is served 0 times"),
        ([(1, [1, 2]), (2, [2, 3])], "customer 2 is served 2 times"),
        ([(1, [1, 2]), (1, [3])], "facility 1 is opened twice"),
        ([(0, [1])], "no facility 0"),
        ([(1, [4])], "no customer 4"),
    ],
)
def test_the_check_names_the_broken_rule(served, fault):
    with pytest.raises(InvalidPlan, match=fault):
        SMALL.check(Plan("assignments", [{"facility": f, "customers": customers} for f, customers in served]))


def compact_lp(instance):
    """By HiGHS: shares x[f, u] ≤ y[f] within capacity. The LP over columns is at least as tight."""
    m, n = instance.costs.shape
    eye = sparse.eye_array(m)
    blocks = [
        [-sparse.kron(np.ones((1, m)), sparse.eye_array(n)), None],
        [sparse.kron(eye, instance.demands[None, :]), -sparse.diags_array(instance.capacities.astype(float))],
        [sparse.eye_array(m * n), -sparse.kron(eye, np.ones((n, 1)))],
    ]
    costs, limits = np.append(instance.costs, instance.fixed_costs), np.repeat([-1, 0], [n, m + m * n])
    return linprog(costs, sparse.block_array(blocks), limits, bounds=(0, 1)).fun


def test_bound_and_incumbent_bracket_the_published_optima(data):
    method, gaps = colonnade.method("problem=sscflp", "preset=fast"), defaultdict(list)
    for path, _, value in references(data, "sscflp", "integer_optimum")[::13]:
        problem = FacilityLocationType(pool="facility").load(Source.read(path))
        result, cost = method.run(problem).result(), problem.check(problem.plan(*problem.incumbent()))
        assert result.status == "optimal", path
        assert compact_lp(problem.instance) - 0.01 < result.lp_objective < value + 0.01 < cost + 0.02, path
        gaps[path.parent.name].append(cost / value - 1)
    assert np.mean(gaps["holmberg"]) < 0.01
