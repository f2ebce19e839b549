"""Small random models of every kind, with their bound and optimum from formulations that share no code with ours."""

from itertools import product

import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.optimize import Bounds, LinearConstraint, milp

import colonnade
from colonnade.problems.linear.model import Model
from colonnade.problems.mip import Decomposition

INF = np.inf
KINDS = ("mixed", "mixed", "mixed", "identical", "identical", "knapsacks", "lots", "endless")
SETTINGS = (
    ("preset=tuned",),
    ("preset=paper",),
    ("preset=paper", "selector=greedy_s", "pool_size=1", "branching=fractional"),
    ("preset=paper", "stabilizer=smoothing", "elimination=age", "pricer=cpsat"),
    ("preset=tuned", "integer.stabilized=true"),
    ("preset=paper", "stabilizer=family"),
)
SECONDS = 2
METHODS = {}


def _variables(rng, count, kinds):
    """Returns lower bounds, upper bounds and whether each is integer."""
    table = {
        "binary": (0, 1, 1),
        "integer": (0, 3, 1),
        "signed": (-2, 1, 1),
        "shifted": (1, 3, 1),
        "boxed": (-1.5, 2.5, 0),
        "positive": (0, INF, 0),
        "negative": (-INF, 1, 0),
        "free": (-INF, INF, 0),
        "fixed": (2, 2, 0),
        "count": (0, INF, 1),
        "free count": (-INF, INF, 1),
    }
    return np.array([table[kind] for kind in rng.choice(kinds, count)], float).reshape(-1, 3).T


def _rows_around(rng, matrix, point):
    """Returns the limits of rows of every sense. Nearly all of them hold at the point."""
    at, count = matrix @ point, len(matrix)
    below, above = (at + sign * rng.choice([0, 0.5, 1, 2.5], count) for sign in (-1, 1))
    kind, miss = rng.choice(4, count, p=[0.4, 0.3, 0.15, 0.15]), rng.choice([0, 0.5, -7], count, p=[0.97, 0.02, 0.01])
    return np.choose(kind, [-INF, below, below, at]) + miss, np.choose(kind, [above, INF, above, at]) + miss


def _point(rng, lower, upper, integer):
    point = rng.uniform(np.maximum(lower, -2), np.minimum(upper, 3))
    return np.where(integer, point.round(), (2 * point).round() / 2)


def _matrix(rng, rows, columns, density=0.7):
    return rng.choice([-3, -2, -1, 1, 1, 2, 3, 5, 1.5], (rows, columns)) * (rng.random((rows, columns)) < density)


def _block(rng, kind):
    """Returns a block's bounds and types, its matrix, its rows' limits, and a point."""
    if kind == "lots":
        periods = rng.integers(1, 4)
        demands, one = rng.integers(0, 4, periods), np.eye(periods)
        most = demands[::-1].cumsum()[::-1] + rng.choice([0, 1, 5, -1], periods, p=[0.5, 0.3, 0.15, 0.05])
        matrix = np.block([[one, np.eye(periods, k=-1) - one, 0 * one], [one, 0 * one, -one * np.maximum(most, 1)]])
        variables = np.repeat([[0, 0, 0], [INF, INF, 1], [0, 0, 1]], periods, axis=1)
        return (
            variables,
            matrix,
            (np.r_[demands, [-INF] * periods], np.r_[demands, 0 * demands]),
            np.r_[demands, 0 * demands, 1 + 0 * demands],
        )
    kinds = ["binary"] * 3 + ["integer", "signed", "shifted"]
    if kind == "knapsacks":
        kinds = ["binary"]
    elif kind == "endless":
        kinds += ["count"] * 3 + ["free count", "positive"]
    elif rng.random() < 0.5:
        kinds += ["boxed", "boxed", "positive", "positive", "negative", "free", "fixed"]
    variables = _variables(rng, rng.integers(3, 6) if kind == "knapsacks" else rng.integers(1, 4), kinds)
    matrix = _matrix(rng, 1 if kind == "knapsacks" else rng.integers(1, 3), variables.shape[1], 0.9)
    point = _point(rng, *variables)
    if kind == "knapsacks":
        matrix = np.where(rng.random(matrix.shape) < 0.8, np.abs(matrix), matrix) + (matrix == 0)
        return variables, matrix, (np.array([-INF]), matrix @ point + rng.integers(3)), point
    return variables, matrix, _rows_around(rng, matrix, point), point


def random_model(seed):
    """Returns a model and the block of each row, with -1 for the master."""
    rng, kind = np.random.default_rng(seed), KINDS[seed % len(KINDS)]
    blocks = [_block(rng, kind) for _ in range(rng.integers(1, 3) if kind == "identical" else rng.integers(2, 5))]
    count, outside = rng.integers(1, 5), 0 if kind == "knapsacks" else rng.choice([0, 0, 1, 2])
    kinds = ["integer", "signed", "boxed", "positive", "positive", "negative", "free", "fixed", "count"]
    loose = _variables(rng, outside, kinds)
    blocks.append((loose, np.zeros((0, outside)), (np.zeros(0), np.zeros(0)), _point(rng, *loose)))
    links = [_matrix(rng, count, own[0].shape[1], 0.6) for own in blocks]
    costs = [rng.integers(-6, 9, own[0].shape[1]) * rng.choice([1, 1, 0.25, np.pi]) for own in blocks]
    copies = [rng.integers(2, 5) if kind == "identical" else 1 for _ in blocks[:-1]] + [1]
    blocks, links, costs = (
        [each for each, n in zip(own, copies, strict=True) for _ in range(n)] for own in (blocks, links, costs)
    )
    lower, upper, integer = np.hstack([own[0] for own in blocks])
    point, inner, linking = (
        np.hstack([own[3] for own in blocks]),
        block_diag(*(own[1] for own in blocks)),
        np.hstack(links),
    )
    row_blocks = np.repeat(2 * np.arange(len(blocks)), [len(own[1]) for own in blocks])  # every second block is empty
    inner_lower, inner_upper = np.hstack([own[2] for own in blocks])
    if kind == "mixed" and rng.random() < 0.4:  # a linking variable
        row, j = rng.integers(len(inner)), rng.choice(np.flatnonzero(np.isfinite(upper) | (integer == 0)))
        inner[row, j] += 2
        inner_lower[row], inner_upper[row] = inner_lower[row] + 2 * point[j], inner_upper[row] + 2 * point[j]
    row_lower, row_upper = _rows_around(rng, linking, point)
    if kind == "knapsacks" and rng.random() < 0.7:  # each job goes to one agent, or to one at most
        linking = np.hstack([np.eye(3, own[0].shape[1]) for own in blocks])
        row_lower, row_upper = rng.choice([1, 1, -INF], 3), np.ones(3)
    matrix, sense = np.vstack((inner, linking)), rng.choice(["min", "max"]).item()
    rows, columns = np.nonzero(matrix)
    model = Model(
        *(
            np.hstack(costs) * (1.0 if sense == "min" else -1.0),
            rng.choice([0, 7.5, -100]).item(),
            lower,
            upper,
            integer > 0,
        ),
        *([f"x{j}" for j in range(len(lower))], np.r_[inner_lower, row_lower], np.r_[inner_upper, row_upper]),
        *([f"r{i}" for i in range(len(matrix))], rows, columns, matrix[rows, columns], sense),
    )
    return model, np.r_[row_blocks, np.full(len(linking), -1)]


def dense(model):
    matrix = np.zeros((len(model.row_names), len(model.names)))
    matrix[model.rows, model.columns] = model.values
    return matrix


def _highs(costs, matrix, row_lower, row_upper, lower, upper, integer=None):
    """Returns the least value, which is infinite for an infeasible or unbounded model; NaN if HiGHS gives up."""
    rows, options = (
        LinearConstraint(matrix, row_lower, row_upper),
        {"presolve": False, "mip_rel_gap": 0, "node_limit": 5000},
    )
    found = milp(costs, constraints=rows, bounds=Bounds(lower, upper), integrality=integer, options=options)
    if found.status in (0, 2) or not costs.any():
        return found.fun if found.status == 0 else INF if found.status == 2 else np.nan
    feasible = _highs(0 * costs, matrix, row_lower, row_upper, lower, upper, integer)
    return -INF if feasible == 0 and (found.status == 3 or integer is None) else INF if feasible == INF else np.nan


def _signed(model):
    return 1 if model.sense == "min" else -1


def optimum(model, relaxed=False):
    """Returns the compact model's optimum by HiGHS, as a minimisation."""
    integer = None if relaxed else model.is_integer
    limits = model.row_lower, model.row_upper, model.lower, model.upper
    return _highs(_signed(model) * model.costs, dense(model), *limits, integer) + _signed(model) * model.constant


def dantzig_wolfe_bound(model, row_blocks):
    """Returns the bound as a minimisation, or None if a block's points cannot be listed.

    It lists the integer values of each block, and joins their polyhedra by Balas's formulation of the convex hull.
    """
    matrix, size, master = dense(model), len(model.names), row_blocks < 0
    master |= ~matrix.any(axis=1)
    lines = [
        ({**dict(enumerate(line))}, *limits)
        for line, *limits in zip(matrix[master], model.row_lower[master], model.row_upper[master], strict=True)
    ]
    lower, upper = [*model.lower], [*model.upper]
    for block in np.unique(row_blocks[~master]):
        own = (row_blocks == block) & ~master
        variables = np.flatnonzero(matrix[own].any(axis=0))
        whole, part = model.is_integer[variables], np.vstack((matrix[own][:, variables], np.eye(len(variables))))
        least, most = (
            np.r_[model.row_lower[own], model.lower[variables]],
            np.r_[model.row_upper[own], model.upper[variables]],
        )
        if np.isinf(model.upper - model.lower)[variables[whole]].any():
            return None
        sums, weights = [{j: -1.0} for j in variables], {}
        for values in product(*(range(int(model.lower[j]), int(model.upper[j]) + 1) for j in variables[whole])):
            fixed, free = part[:, whole] @ values, part[:, ~whole]
            if whole.all():
                if ((fixed < least - 1e-9) | (fixed > most + 1e-9)).any():
                    continue
            elif _highs(np.zeros(free.shape[1]), free, least - fixed, most - fixed, -INF, INF) != 0:
                continue
            weight, shares = len(lower), len(lower) + 1 + np.arange(free.shape[1])
            lower, upper, weights[weight] = (
                [*lower, 0, *[-INF] * len(shares)],
                [*upper, *[INF] * (1 + len(shares))],
                1.0,
            )
            for at, value in zip(np.flatnonzero(whole), values, strict=True):
                sums[at][weight] = value
            for at, share in zip(np.flatnonzero(~whole), shares, strict=True):
                sums[at][share] = 1.0
            for line, given, *sides in zip(free, fixed, least, most, strict=True):
                for side, limits in zip(sides, ((0, INF), (-INF, 0)), strict=True):
                    if np.isfinite(side) and line.any():
                        lines.append(({**dict(zip(shares, line, strict=True)), weight: given - side}, *limits))
        lines += [(weights, 1, 1), *((line, 0, 0) for line in sums)]
    hull, costs = np.zeros((len(lines), len(lower))), np.zeros(len(lower))
    for row, (entries, *_) in enumerate(lines):
        hull[row, list(entries)] = list(entries.values())
    costs[:size] = _signed(model) * model.costs
    return (
        _highs(costs, hull, *np.array([line[1:] for line in lines], float).T, lower, upper)
        + _signed(model) * model.constant
    )


def check_seed(seed):
    """Solves a random model, and compares its bound and its proof with the truth. Returns words for what happened."""
    model, row_blocks = random_model(seed)
    keys = SETTINGS[seed // len(KINDS) % len(SETTINGS)]
    if keys not in METHODS:
        METHODS[keys] = colonnade.method(
            "problem=mip", "integer=branch", "integer.diving_share=0", f"time_limit={SECONDS}", *keys
        )
    problem = Decomposition(model, row_blocks, lagrangian_search=seed % 3 > 0)
    fields, sign = METHODS[keys].solve(problem).fields(), _signed(model)
    bound, status = dantzig_wolfe_bound(model, row_blocks), fields["status"]
    if status == "time_limit":
        assert bound is None
        return {"no LP in time"}
    ours = {"infeasible": INF, "unbounded": -INF}.get(status) or sign * fields["lp_objective"]
    words = {status, "bound listed" if bound is not None else "bound between LP and optimum"}
    assert bound is None or ours == pytest.approx(bound, rel=1e-7, abs=1e-6), (ours, bound)
    assert ours >= optimum(model, relaxed=True) - 1e-6
    if ours == -INF:
        assert optimum(model, relaxed=True) == -INF
        return words
    if np.isnan(best := optimum(model)):
        return words | {"HiGHS gave up"}
    assert ours <= best + 1e-4, (ours, best)
    if fields["integer_bound"] is not None:
        assert sign * fields["integer_bound"] <= best + 1e-4, (fields, best)
    if fields["solution"] is not None:
        values = {record["variable"]: record["value"] for record in fields["solution"]["records"]}
        point = np.array([values.get(name, 0) for name in model.names])
        activities = dense(model) @ point
        assert np.all((activities >= model.row_lower - 1e-6) & (activities <= model.row_upper + 1e-6))
        assert np.all(
            (point >= model.lower - 1e-6) & (point <= model.upper + 1e-6) & (~model.is_integer | (point % 1 == 0))
        )
        assert fields["integer_objective"] == pytest.approx(model.costs @ point + model.constant)
    if fields["integer_proven"]:
        assert sign * fields["integer_objective"] == pytest.approx(best, abs=1e-4), (fields, best)
    elif fields["infeasible_reason"]:
        assert best == INF, (fields, best)
    else:
        assert fields["seconds"] >= SECONDS, ("the tree ended with a gap", fields, best)
        return words | {"no proof in time"}
    return words | {"proved"} | ({"branched"} if (fields["nodes"] or 0) > 1 else set())
