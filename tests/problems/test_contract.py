"""What the engine may assume of any problem, checked against brute force on each one's tiny cases.

A problem of your own is covered by giving it a `Case`, as the assignment example has.
"""

import json
import math
import pickle
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from scipy.optimize import LinearConstraint, milp

from colonnade.cg import clock
from colonnade.cg import problem as protocols
from colonnade.cg.abilities import offers
from colonnade.cg.master import Master
from colonnade.cg.method import Method
from colonnade.cg.problem import Effort, InvalidPlan, Plan
from colonnade.cg.result import Status
from colonnade.problems.detect import BUILT_IN, fitting_problems
from colonnade.selectors.expert import MilpExpert
from colonnade.selectors.heuristics import All, Diverse, Greedy, Random
from tests.examples.case import ASSIGNMENT
from tests.problems.cases import all_cases
from tests.truth import optimum

CASES = {case.label: case for case in [*all_cases(), ASSIGNMENT]}
BUILT_IN_CASES = [label for label, case in CASES.items() if case is not ASSIGNMENT]
SEEDS = range(3)
# Choosing 2 of 3 keeps the runs long enough for the rules to part ways, and CP-SAT's share of them short.
POOL_SIZE = 3
SELECTORS = {
    "greedy_s": Greedy(1),
    "random_s": Random(1),
    "greedy_m": Greedy(2),
    "random_m": Random(2),
    "diverse_m": Diverse(2),
    "all": All(),
    "milp_s": MilpExpert(1),
    "milp_m": MilpExpert(2),
}


class Truth:
    """One instance, with what brute force and HiGHS say of it."""

    def __init__(self, case, seed):
        self.case, self.problem = case, case.problem(seed)
        self.rows, self.columns = self.problem.rows, case.all_columns(self.problem)
        self.lp = optimum(self.rows, self.columns)
        assert self.lp is not None, "a case's instances must be feasible"
        self.scale = float(np.abs(self.columns.costs).max(initial=1.0))
        self.slack = 1e-6 * max(1.0, abs(self.lp))
        self._least_costs = {}
        for cost, *entries in sorted(self.columns.keys(), reverse=True):
            self._least_costs[tuple(entries)] = cost

    def pricer(self, name):
        return self.problem if name == "native" else self.problem.cpsat_pricer()

    def integer_solution(self):
        """An optimal one, as columns and counts; None if there is none."""
        constraint = LinearConstraint(self.columns.dense(len(self.rows)).T, self.rows.lower, self.rows.upper)
        answer = milp(self.columns.costs, constraints=constraint, integrality=1, options={"mip_rel_gap": 0})
        if answer.x is None:
            return None
        counts = np.round(answer.x).astype(np.int64)
        return self.columns.take(np.flatnonzero(counts)), counts[counts > 0]

    def assert_real(self, columns):
        assert (columns.starts.dtype, columns.rows.dtype) == (np.int64, np.int32)
        for j, (cost, *entries) in enumerate(columns.keys()):
            least = self._least_costs.get(tuple(entries), math.inf)
            assert cost >= least - 1e-9 * self.scale, f"no column {columns.entries(j)} costs {cost}"

    def assert_sound(self, pricing, duals, k):
        """All that a `Pricing` claims is so. Returns the reduced costs, and the error allowed in them."""
        columns, found = pricing.columns, pricing.columns.reduced_costs(duals)
        error = 1e-7 * self.scale + 1e-11 * np.abs(duals).max()
        self.assert_real(columns)
        assert len(set(columns.keys())) == len(columns) <= k
        assert np.all(np.diff(found) >= -error)
        if pricing.exact and (best := self.columns.reduced_costs(duals).min()) < -error:
            assert found[:1] == pytest.approx([best], rel=0, abs=error)
        if np.array_equal(self.rows.project(duals), duals):
            assert pricing.lower_bound <= self.lp + self.slack
        return found, error


@cache
def truth_of(label, seed):
    return Truth(CASES[label], seed)


@cache
def first_problem(label):
    return CASES[label].problem(0)


def having(protocol):
    return [label for label in CASES if offers(first_problem(label), protocol)]


PRICERS = [(label, "native") for label in CASES] + [(label, "cpsat") for label in having(protocols.HasCpSatPricer)]


@cache
def optimal_duals(label, seed):
    truth = truth_of(label, seed)
    master = Master(truth.rows)
    master.add(truth.columns)
    return master.solve().duals


def odd_duals(label, seed):
    """Named duals of every kind that `Pricer.price` warns of."""
    truth, rng = truth_of(label, seed), np.random.default_rng(seed)
    rows, size = truth.rows, len(truth.rows)
    near = rows.project(
        optimal_duals(label, seed) * rng.uniform(0.5, 1.6, size) + rng.normal(0, truth.scale / 20, size)
    )
    far = rows.project(truth.scale * rng.uniform(-0.3, 1, size))
    return {
        "near the optimum": near,
        "far from it": far,
        "tied": rows.project(truth.scale / 2 * rng.integers(-1, 3, size)),
        "zero": np.zeros(size),
        "magnified": 1e8 * far,
        "one row magnified": 1e8 * truth.scale * np.eye(size)[rng.choice(np.flatnonzero(rows.lower > 0))],
        "some rows closed": np.where(rng.permutation(size) < size / 4, -1e6 * truth.scale, 1.5 * near),
        "all rows closed": np.full(size, -1e6 * truth.scale),
    }


def test_every_built_in_problem_has_a_case_with_every_promised_ability():
    assert set(BUILT_IN_CASES) >= set(BUILT_IN)
    for ability in (protocols.HasCpSatPricer, protocols.HasColumnFeatures, protocols.HasPlans, protocols.HasPicture):
        general = {"mip"} if ability in (protocols.HasColumnFeatures, protocols.HasPicture) else set()
        assert {CASES[label].problem_type.name for label in having(ability)} >= set(BUILT_IN) - general, ability


# Every selector meets every problem, and every case meets `all`. CP-SAT is slow, so it gets only that selector.
RUNS = [
    (label, pricer, selector)
    for label, pricer in PRICERS
    for selector in (SELECTORS if pricer == "native" and label in (*BUILT_IN, ASSIGNMENT.label) else ["all"])
]


@pytest.mark.parametrize(("label", "pricer", "selector"), RUNS)
def test_lp_equals_the_lp_over_all_columns_and_every_bound_is_valid(label, pricer, selector):
    for seed in SEEDS if (pricer, selector) == ("native", "all") else [list(SELECTORS).index(selector) % len(SEEDS)]:
        truth = truth_of(label, seed)
        run = Method(SELECTORS[selector], POOL_SIZE, pricer).run(truth.problem, seed)
        result = run.result()
        assert result.status == Status.OPTIMAL
        assert [result.lp_objective, result.lower_bound] == pytest.approx([truth.lp] * 2, abs=truth.slack)
        for line in result.trace:
            assert line.lower_bound - truth.slack <= truth.lp <= line.upper_bound + truth.slack
        truth.assert_real(run.master.columns)


@pytest.mark.parametrize(("label", "name"), PRICERS)
def test_pricers_agree_with_brute_force(label, name):
    for seed in SEEDS if name == "native" else [1]:
        truth = truth_of(label, seed)
        pricer = truth.pricer(name)
        for kind, duals in odd_duals(label, seed).items():
            k = (1, 7, 1000)[seed] if name == "native" else 2
            pricing = pricer.price(duals, k, Effort(exact=True))
            assert pricing.exact, kind
            found, error = truth.assert_sound(pricing, duals, k)
            if truth.case.ranked is not None:
                ranked = truth.case.ranked(truth.problem, duals, truth.columns)
                assert found == pytest.approx(np.sort(ranked.reduced_costs(duals))[:k], rel=0, abs=error), kind
            if name == "native":
                truth.assert_sound(pricer.price(duals, k, Effort(exact=False)), duals, k)


@pytest.mark.parametrize(("label", "name"), PRICERS)
def test_the_bound_meets_the_lp_at_optimal_duals(label, name):
    truth = truth_of(label, 0)
    pricing = truth.pricer(name).price(optimal_duals(label, 0), 1, Effort())
    assert pricing.lower_bound == pytest.approx(truth.lp, abs=10 * truth.slack)


@pytest.mark.parametrize(("label", "name"), PRICERS)
def test_an_expired_deadline_gives_no_false_claim(label, name):
    truth = truth_of(label, 0)
    pricer = truth.pricer(name)
    for duals in odd_duals(label, 0).values():
        for exact in (False, True):
            truth.assert_sound(pricer.price(duals, 5, Effort(exact, clock.now() - 1)), duals, 5)
    result = Method(All(), pricer=name, time_limit=1e-9).run(truth.problem).result()
    assert result.status == Status.TIME_LIMIT
    assert result.lower_bound is None or result.lower_bound <= truth.lp + truth.slack
    assert result.lp_objective is None or result.lp_objective >= truth.lp - truth.slack


@pytest.mark.parametrize("label", CASES)
def test_same_seed_same_trajectory_on_a_used_a_fresh_and_a_pickled_problem(label):
    def trajectory(problem):
        run = Method(Random(2), POOL_SIZE).run(problem, seed=5)
        return run.master.columns.keys(), [(line.lower_bound, line.upper_bound) for line in run.trace]

    case = CASES[label]
    problem = case.problem(1)
    first = trajectory(problem)
    assert trajectory(problem) == first
    assert trajectory(pickle.loads(pickle.dumps(problem))) == first
    assert trajectory(pickle.loads(pickle.dumps(case.problem_type)).load(case.source(1))) == first


@pytest.mark.parametrize("label", CASES)
def test_the_generator_follows_its_seed(label):
    case = CASES[label]
    assert case.source(1).data == case.source(1).data != case.source(2).data
    assert case.problem(1).name == case.problem_type.name


@pytest.mark.parametrize("label", BUILT_IN_CASES)
def test_generated_files_are_detected(label):
    case = CASES[label]
    name = case.problem_type.name
    for seed in SEEDS:  # a partitioning file could also be a covering file
        assert fitting_problems(case.source(seed)) == (["spp", "scp"] if name == "spp" else [name])


@pytest.mark.parametrize("label", having(protocols.HasColumnFeatures))
def test_features_are_about_one_and_keep_their_names(label):
    names = set()
    for seed in SEEDS:
        truth = truth_of(label, seed)
        pool = truth.problem.price(odd_duals(label, seed)["far from it"], 5, Effort()).columns
        for columns in (truth.problem.initial_columns() + pool, pool.take([])):
            groups = (
                (truth.problem.instance_features(), ()),
                (truth.problem.row_features(), (len(truth.rows),)),
                (truth.problem.column_features(columns), (len(columns),)),
            )
            names.add(tuple(tuple(features) for features, _ in groups))
            for features, shape in groups:
                for name, values in features.items():
                    assert np.shape(values) == shape, name
                    assert np.all(np.abs(values) < 20), name
    assert len(names) == 1


@pytest.mark.parametrize("label", having(protocols.HasDualGuess))
def test_the_dual_guess_is_finite(label):
    truth = truth_of(label, 0)
    assert np.isfinite(truth.problem.dual_guess()).tolist() == [True] * len(truth.rows)


@pytest.mark.parametrize("label", having(protocols.HasFamilies))
def test_projection_gives_real_columns_that_are_no_worse(label):
    truth = truth_of(label, 0)
    columns = truth.columns.take(np.random.default_rng(0).permutation(len(truth.columns))[:30])
    for kind, duals in odd_duals(label, 0).items():
        projected = truth.problem.project(columns, duals)
        truth.assert_real(projected)
        error = 1e-9 * max(truth.scale, np.abs(duals).max())
        assert np.all(projected.reduced_costs(duals) <= columns.reduced_costs(duals) + error), kind


@pytest.mark.parametrize("label", having(protocols.HasListedColumns))
def test_a_list_of_columns_is_complete(label):
    truth = truth_of(label, 0)
    listed = truth.problem.listed_columns()
    if listed is not None:
        truth.assert_real(listed)
        assert {key[1:] for key in listed.keys()} == {key[1:] for key in truth.columns.keys()}  # noqa: SIM118


@cache
def optimal_plans(label):
    """The plan and cost of an optimal integer solution, for each instance that has one."""
    truths = [truth_of(label, seed) for seed in SEEDS]
    solved = [(truth, solution) for truth in truths if (solution := truth.integer_solution())]
    assert solved, "a case needs instances with integer solutions"
    return [(truth, truth.problem.plan(columns, counts), columns.costs @ counts) for truth, (columns, counts) in solved]


@pytest.mark.parametrize("label", having(protocols.HasPlans))
def test_an_optimal_plan_passes_the_check_at_its_cost(label):
    for truth, plan, cost in optimal_plans(label):
        assert len({tuple(record) for record in plan.records}) == 1
        stored = Plan(plan.kind, json.loads(json.dumps(plan.records, allow_nan=False)))
        assert truth.problem.check(stored) == pytest.approx(cost)
        if step := truth.problem.objective_step:
            multiples = truth.columns.costs / step
            assert multiples == pytest.approx(np.round(multiples), rel=0, abs=1e-6)


@pytest.mark.parametrize("label", having(protocols.HasPlans))
def test_a_damaged_plan_is_refused(label):
    for truth, plan, _ in optimal_plans(label):
        for records in ([], plan.records[1:], plan.records[:-1], plan.records + plan.records[:1]):
            with pytest.raises(InvalidPlan):
                truth.problem.check(replace(plan, records=records))


@pytest.mark.parametrize("label", having(protocols.HasIncumbent))
def test_the_incumbent_is_an_integer_solution(label):
    for truth, _, least_cost in optimal_plans(label):
        if (incumbent := truth.problem.incumbent()) is not None:
            columns, counts = incumbent
            truth.assert_real(columns)
            activities = columns.activities(counts, len(truth.rows))
            assert np.all((truth.rows.lower <= activities) & (activities <= truth.rows.upper))
            cost = truth.problem.check(truth.problem.plan(columns, counts))
            assert least_cost - truth.slack <= cost <= columns.costs @ counts + truth.slack


@pytest.mark.parametrize("label", having(protocols.HasPicture))
def test_the_picture_puts_ink_on_the_page(label):
    truth, plan, _ = optimal_plans(label)[0]
    canvas = FigureCanvasAgg(Figure(dpi=40))
    axes = canvas.figure.add_subplot()
    truth.problem.draw(plan, axes)
    axes.set_axis_off()
    canvas.draw()
    assert np.mean(np.asarray(canvas.buffer_rgba()) < 250) > 0.002
