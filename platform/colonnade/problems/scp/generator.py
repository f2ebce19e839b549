"""Random covering instances in the manner of Balas and Ho, written in the OR-Library's layout by rows."""

from collections.abc import Sequence

import numpy as np

from colonnade.errors import require
from colonnade.problems.listed.instance import MAX_COLUMNS, MAX_NUMBERS, MAX_ROWS
from colonnade.problems.sizes import drawn_counts


def generate(
    rng: np.random.Generator,
    rows: int | Sequence[int] = 100,
    columns: int | Sequence[int] = 1000,
    size: int | Sequence[int] = 5,
    highest_cost: int | Sequence[int] = 100,
) -> bytes:
    """Writes an instance, with each setting drawn from its list.

    A column covers about `size` rows, and every row is in two columns or more.
    The costs are uniform from 1 to `highest_cost`. Where that is 2 or 3, as in the rail files, the LP is much harder.
    """
    m, n, mean, most = drawn_counts(rng, rows=rows, columns=columns, size=size, highest_cost=highest_cost)
    require(n >= 2, f"columns must be at least 2, not {n}")
    require(m <= MAX_ROWS and n <= MAX_COLUMNS and n * (mean + 2) < MAX_NUMBERS, "the instance is past the size limits")

    # An entry is row · n + column. Each column gets one row and each row two columns; the rest fall anywhere.
    firsts = rng.integers(0, n, m)
    seconds = (firsts + rng.integers(1, n, m)) % n
    needed = rng.integers(0, m, n) * n + np.arange(n), np.arange(m) * n + firsts, np.arange(m) * n + seconds
    entries = np.unique(np.concatenate((*needed, rng.integers(0, m * n, n * (mean - 1)))))
    members = np.split(entries % n + 1, entries.searchsorted(np.arange(1, m) * n))
    costs = " ".join(map(str, rng.integers(1, most + 1, n).tolist()))
    records = (f"{len(row)}\n{' '.join(map(str, row.tolist()))}\n" for row in members)
    return f"{m} {n}\n{costs}\n{''.join(records)}".encode()
