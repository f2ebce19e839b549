"""Random compact models of generalised assignment and of lot sizing, as LP files whose blocks detection finds."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from colonnade.errors import require, require_choice
from colonnade.problems.sizes import drawn_counts

Sizes = int | Sequence[int]


def generate(rng: np.random.Generator, model: str = "assignment", **parameters: Any) -> bytes:
    require_choice("model", model, ("assignment", "lot_sizing"))
    return assignment(rng, **parameters) if model == "assignment" else lot_sizing(rng, **parameters)


def assignment(rng: np.random.Generator, agents: Sizes = 5, jobs: Sizes = 20, kinds: str = "CDE") -> bytes:
    """Draws one of the types C, D and E of Yagiura, Ibaraki and Glover. In D and E, a light job costs more."""
    require(kinds and set(kinds) <= set("CDE"), "kinds must hold some of the letters C, D and E")
    (m, n), kind = drawn_counts(rng, agents=agents, jobs=jobs), rng.choice(list(kinds))
    if kind == "C":
        weights, costs = rng.integers(5, 26, (m, n)), rng.integers(10, 51, (m, n))
    elif kind == "D":
        weights = rng.integers(1, 101, (m, n))
        costs = 111 - weights + rng.integers(-10, 11, (m, n))
    else:
        weights = (1 - 10 * np.log(1 - rng.random((m, n)))).astype(np.int64)
        costs = np.maximum(1000 / weights - 10 * rng.random((m, n)), 1).astype(np.int64)
    capacities = np.maximum(0.8 * weights.sum(axis=1) / m, weights.max(axis=1)).astype(np.int64)
    x = np.array([[f"x_{a}_{j}" for j in range(n)] for a in range(m)])
    rows = [f"job_{j}: {_sum([1] * m, x[:, j])} = 1" for j in range(n)]
    rows += [f"agent_{a}: {_sum(weights[a], x[a])} <= {capacities[a]}" for a in range(m)]
    return _file(_sum(costs.ravel(), x.ravel()), rows, x.ravel())


def lot_sizing(rng: np.random.Generator, items: Sizes = 6, periods: Sizes = 10, utilisation: float = 0.9) -> bytes:
    """Draws capacitated lot sizing with set-up times, after Trigeiro, Thomas and McClain. Overtime keeps it feasible.

    Args:
        utilisation: the share of the capacity that making each demand in its own period would use.
    """
    require(0 < utilisation <= 10, "utilisation must be above 0 and at most 10")
    n, t = drawn_counts(rng, items=items, periods=periods)
    demands = rng.integers(0, 181, (n, t))
    demands[:, :4] *= rng.random((n, min(t, 4))) > 0.25
    holding, setups, times = rng.integers(1, 6, n), rng.integers(200, 1001, n), rng.integers(10, 51, n)
    capacity = int((demands.sum() + (demands > 0).sum(axis=1) @ times) / t / utilisation)
    make, stock, on = (
        np.array([[f"{v}_{i}_{p}" for p in range(t)] for i in range(n)]) for v in ("make", "stock", "on")
    )
    overtime, rows = [f"overtime_{p}" for p in range(t)], []
    for i, p in np.ndindex(n, t):
        inflow = f"{make[i, p]} + {stock[i, p - 1]}" if p else make[i, p]
        rows.append(f"balance_{i}_{p}: {inflow} - {stock[i, p]} = {demands[i, p]}")
        rows.append(f"setup_{i}_{p}: {make[i, p]} - {max(demands[i, p:].sum(), 1)} {on[i, p]} <= 0")
    for p in range(t):
        used = _sum([*[1] * n, *times, -1], [*make[:, p], *on[:, p], overtime[p]])
        rows.append(f"capacity_{p}: {used} <= {capacity}")
    costs = [*holding.repeat(t), *setups.repeat(t), *[100] * t]
    return _file(_sum(costs, [*stock.ravel(), *on.ravel(), *overtime]), rows, on.ravel())


def _sum(coefficients: Iterable[int], names: Iterable[str]) -> str:
    """Returns a sum, in lines that are short enough for any reader."""
    terms = [f"{coefficient:+d} {name}" for coefficient, name in zip(coefficients, names, strict=True)]
    return "\n  ".join(" ".join(terms[first : first + 8]) for first in range(0, len(terms), 8))


def _file(objective: str, rows: list[str], binaries: Iterable[str]) -> bytes:
    lines = ["Minimize", f" cost: {objective}", "Subject To", *(f" {row}" for row in rows)]
    return "\n".join([*lines, "Binaries", *(f" {name}" for name in binaries), "End", ""]).encode()
