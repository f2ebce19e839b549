"""Random instances shaped like airline pairings: rows are legs in time order, and columns chain nearby legs."""

from collections.abc import Sequence

import numpy as np

from colonnade.errors import require
from colonnade.problems.listed.instance import MAX_COLUMNS, MAX_NUMBERS, MAX_ROWS
from colonnade.problems.sizes import drawn_counts

_FIXED_COST, _WAITING_COST, _NOISE = 150, 12, 0.6


def generate(
    rng: np.random.Generator,
    rows: int | Sequence[int] = 60,
    columns: int | Sequence[int] = 5000,
    longest: int | Sequence[int] = 8,
    gap: int | Sequence[int] | None = None,
) -> bytes:
    """Writes an instance, with each setting drawn from its list. Each row has a column to itself, so it is feasible.

    A column has up to `longest` rows. It costs a fixed sum, its legs and the waits between them, with noise.
    Its next leg is at most `gap` rows on, by default `rows / longest`. Short waits make long columns pay, and LPs hard.
    """
    m, n, most = drawn_counts(rng, rows=rows, columns=columns, longest=longest)
    require(m <= n, f"columns must be at least rows ({m}), not {n}")
    require(m <= MAX_ROWS and n <= MAX_COLUMNS and n * (most + 2) < MAX_NUMBERS, "the instance is past the size limits")

    widest = max(2, m // most) if gap is None else drawn_counts(rng, gap=gap)[0]
    gaps = rng.integers(1, widest + 1, (n, most))
    gaps[:, 0] = 0
    legs = gaps.cumsum(axis=1)
    legs[(np.arange(most) > rng.integers(0, most, (n, 1))) | (legs >= m)] = -1
    legs = np.where(legs < 0, -1, legs + rng.integers(0, m - legs.max(axis=1))[:, None])
    legs[:m] = -1
    legs[:m, 0] = np.arange(m)
    legs = legs[rng.permutation(n)]

    sizes = np.count_nonzero(legs >= 0, axis=1)
    flying = np.append(rng.integers(60, 300, m), 0)[legs].sum(axis=1)
    waits = legs.max(axis=1) - legs[:, 0] + 1 - sizes
    costs = np.round((_FIXED_COST + flying + _WAITING_COST * waits) * rng.uniform(1, 1 + _NOISE, n)).astype(int)
    records = (
        f"{cost} {size} {' '.join(map(str, line[:size].tolist()))}\n"
        for cost, size, line in zip(costs.tolist(), sizes.tolist(), legs + 1, strict=True)
    )
    return f"{m} {n}\n{''.join(records)}".encode()
