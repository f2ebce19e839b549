"""Bounds and proofs against listing each block's points, and against HiGHS on the compact model."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import colonnade
from colonnade.problems.mip import Decomposition, MipType, plans, settings
from colonnade.source import Source
from tests.problems.mip import truth

TREE = colonnade.method("problem=mip", "preset=tuned", "integer=branch", "integer.diving_share=0")


def generated(seed, search=False, **parameters):
    content = MipType().generate(np.random.default_rng(seed), **parameters)
    return MipType(lagrangian_search=search).load(Source("generated.lp", content))


def test_random_models_of_every_kind():
    # In 361, SCIP has spare points that are too large for GLOP. In 12115, the costs of a point cancel.
    met = Counter(word for seed in (*range(160), 228, 361, 12115) for word in truth.check_seed(seed))
    assert met["proved"] > 120
    assert min(met["branched"], met["unbounded"], met["infeasible"], met["bound between LP and optimum"]) >= 5


@pytest.mark.parametrize("finish", ["auto", "dive", "restricted"])
def test_the_heuristics_give_checked_plans_and_valid_bounds(finish):
    method, plans = colonnade.method("problem=mip", "preset=tuned", f"integer={finish}", "time_limit=2"), 0
    for seed in (seed for seed in range(40) if truth.KINDS[seed % len(truth.KINDS)] != "endless"):
        model, row_blocks = truth.random_model(seed)
        solution, sign = method.solve(Decomposition(model, row_blocks)).solution, 1 if model.sense == "min" else -1
        if solution is not None:
            assert sign * solution.bound - 1e-4 <= truth.optimum(model) <= sign * solution.objective + 1e-4
            plans += 1
    assert plans >= 15


@pytest.mark.parametrize("factor", [1, 0.25, np.pi, 1e6, 1e-4])
@pytest.mark.parametrize("kind", "CDE")
def test_the_search_without_an_lp_proves_the_optimum_at_any_scale_of_costs(kind, factor):
    for seed in range(3):
        plain = generated(seed, agents=4, jobs=16, kinds=kind)
        problem = Decomposition(replace(plain.model, costs=factor * plain.model.costs), plain.row_blocks, True)
        outcome = TREE.solve(problem)
        assert outcome.solution.proven
        assert outcome.tree.nodes == 1
        assert outcome.solution.objective == pytest.approx(factor * truth.optimum(plain.model))


def test_a_search_that_meets_its_limit_leaves_a_valid_bound_and_the_optimum_unfixed():
    cut_short = 0
    for seed in range(6):
        problem = generated(seed, True, agents=5, jobs=30, kinds="D")
        best = TREE.solve(problem).solution
        point = plans.values_of(problem.model, best.plan)
        found = problem._subtree.search(problem.master.bounds, problem.dual_guess(), best.objective, 3, np.inf)
        assert found.bound <= best.objective
        assert np.all((found.bounds[0] <= point) & (point <= found.bounds[1]))
        cut_short += found.bound < best.objective - 1
    assert cut_short


@pytest.mark.parametrize("seed", range(3))
def test_lot_sizing_by_the_recursion_and_by_scip_agree_with_highs(seed):
    problem = generated(seed, model="lot_sizing", items=3, periods=5)
    assert "3 of lot sizing" in problem.reading.summary
    bound = truth.dantzig_wolfe_bound(problem.model, problem.row_blocks)
    assert replace(TREE, pricer="cpsat", integer=None).solve(problem).result.lp_objective == pytest.approx(bound)
    outcome = TREE.solve(problem)
    assert outcome.result.lp_objective == pytest.approx(bound)
    assert outcome.solution.proven
    assert outcome.solution.objective == pytest.approx(truth.optimum(problem.model))


def test_a_huge_coefficient_does_not_let_a_switch_stay_off():
    rows = "".join(f" open_{i}: x{i} - 1000000000 y{i} <= 0\n least_{i}: x{i} + z{i} >= 1\n" for i in range(2))
    text = f"min\n 100 y0 + 90 y1 + 200 z0 + 200 z1 + x0 + x1\nst\n{rows} both: x0 + x1 <= 50\nbinary\n y0 y1\nend\n"
    solution = TREE.solve(MipType().load(Source("big.lp", text.encode()))).solution
    assert (solution.objective, solution.proven) == (192, True)


def test_identical_blocks_whose_sums_are_whole_too_early():
    """Any two of three items fit a bin, so three half bins hold them all. The sums cannot tell that apart."""
    bins = range(3)
    rows = [f"item_{i}: " + " + ".join(f"x{i}_{b}" for b in bins) + " = 1" for i in range(6)]
    for b in bins:
        rows.append(f"bin_{b}: " + " + ".join(f"2 x{i}_{b}" for i in range(6)) + " <= 5")
        rows += [f"apart_{i}_{j}_{b}: x{i}_{b} + x{j}_{b} <= 1" for i in range(3) for j in range(3, 6)]
    names = " ".join(f"x{i}_{b}" for i in range(6) for b in bins)
    text = "\n".join(["min", "0 x0_0", "st", *rows, "binary", names, "end"])
    problem = MipType().load(Source("triangles.lp", text.encode()))
    outcome = TREE.solve(problem)
    assert [block.copies for block in problem.master.blocks] == [3]
    assert (outcome.result.status, outcome.solution) == ("optimal", None)
    assert outcome.reason
    assert outcome.tree.nodes > 1
    assert truth.optimum(problem.model) == np.inf


def solved(text, *blocks):
    model = settings.read_model(Source("model.lp", text.encode()))[0]
    row_blocks = [next((at for at, own in enumerate(blocks) if name in own), -1) for name in model.row_names]
    return TREE.solve(Decomposition(model, np.array(row_blocks), lagrangian_search=True)).fields()


@pytest.mark.parametrize("sense", ["=", "<="])
def test_a_budget_with_cents_loses_no_cent(sense):
    rows = f"b: 1234566.88 x + 0.25 y + 0.01 z {sense} 1234567.13\n c: z + x <= 1\n m: x + u <= 2"
    assert solved(f"max\n x + y + u\nst\n {rows}\nbinary\n x y z u\nend", ["b", "c"])["integer_objective"] == 3


def test_a_ray_through_a_huge_coefficient_is_found():
    assert solved("min\n - y + u\nst\n b: 1e7 y - x <= 0\n m: y + u <= 100\nend", ["b"])[
        "lp_objective"
    ] == pytest.approx(-100)


def with_variables(model, costs, lower, upper, rows, values):
    """Adds continuous variables, each of which is in one row."""
    count, size = len(rows), len(model.names)
    longer = {"costs": costs, "lower": lower, "upper": upper, "is_integer": False, "values": values, "rows": rows}
    changes = {key: np.r_[getattr(model, key), np.broadcast_to(own, count)] for key, own in longer.items()}
    names, columns = [*model.names, *(f"s{i}" for i in range(count))], np.r_[model.columns, size + np.arange(count)]
    return replace(model, names=names, columns=columns, **changes)


@pytest.mark.parametrize("bounds", [(-1e9, 1e9), (-1e11, 1e11), (-1e12, np.inf)])
def test_far_bounds_of_a_master_variable_cost_no_precision(bounds):
    for seed in range(4):
        plain = generated(seed, agents=4, jobs=16, kinds="D")
        wide, free = (
            TREE.solve(Decomposition(with_variables(plain.model, 300.0, *own, [0], 1.0), plain.row_blocks))
            for own in (bounds, (-np.inf, np.inf))
        )
        assert wide.result.lp_objective == pytest.approx(free.result.lp_objective, abs=1e-6)
        assert wide.solution.objective == pytest.approx(free.solution.objective, abs=1e-6)


@pytest.mark.parametrize(("penalty", "most"), [(1e9, np.inf), (1e11, 10)])
def test_an_unused_penalty_does_not_hide_the_ordinary_costs(penalty, most):
    compared = 0
    for seed in (0, 1, 2, 8, 9, 10, 16, 17, 18, 56):
        model, row_blocks = truth.random_model(seed)
        if np.isfinite(bound := truth.dantzig_wolfe_bound(model, row_blocks)):
            rows, sign = np.unique(row_blocks, return_index=True)[1][1:], 1 if model.sense == "min" else -1
            slack = with_variables(
                model, sign * penalty, 0, most, rows, np.where(model.row_upper[rows] < np.inf, -1, 1)
            )
            result = replace(TREE, integer=None).solve(Decomposition(slack, row_blocks)).result
            assert sign * result.lp_objective == pytest.approx(bound, abs=1e-5)
            compared += 1
    assert compared > 4


def test_forbidding_costs_do_not_blunt_the_search_without_an_lp():
    for seed in range(8):
        plain = generated(seed, agents=4, jobs=16, kinds="C")
        forbidden = np.arange(64) % 5 == 0
        costly = replace(plain.model, costs=np.where(forbidden, 1e12, plain.model.costs))
        best = truth.optimum(replace(plain.model, upper=1.0 - forbidden))
        assert TREE.solve(Decomposition(costly, plain.row_blocks, True)).solution.objective == round(best)
