"""Random instances by the rules of BPPLIB (Delorme, Iori and Martello), as Yuan, Fang and Song use them."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from colonnade.errors import require
from colonnade.settings import Count, Natural, Share, validate


def generate(
    rng: np.random.Generator,
    roll: int | Sequence[int] = 100,
    pieces: int | Sequence[int] = (75, 100, 120, 150),
    smallest: float | Sequence[float] = (0.1, 0.2),
    largest: float | Sequence[float] = (0.7, 0.8),
    per_roll: int = 0,
    waste: float = 0.0,
) -> bytes:
    """Draws each setting from its list, then the pieces uniformly between two shares of the roll.

    With `per_roll`, the pieces come from whole rolls instead, so that a near-perfect packing exists. Each
    roll loses up to the share `waste`, and gives one piece drawn as above and `per_roll - 1` from the rest.
    """
    lists = map(np.atleast_1d, (roll, pieces, smallest, largest))
    length, count, low, high = (options[rng.integers(len(options))].item() for options in lists)
    validate("roll", length, Count)
    validate("pieces", count, Count)
    validate("per_roll", per_roll, Natural)
    validate("waste", waste, Share)
    least, most = math.ceil(Fraction(str(low)) * length), math.floor(Fraction(str(high)) * length)
    require(0 < least <= most <= length, f"no whole width lies between {low} and {high} of a roll of {length}")
    drawn = rng.integers(least, most + 1, math.ceil(count / max(per_roll, 1)))
    if per_roll:
        rests = np.maximum(length - drawn - rng.integers(0, int(waste * length) + 1, len(drawn)), 0)[:, None]
        cuts = np.sort(rng.integers(0, rests + 1, (len(drawn), max(per_roll - 2, 0))))
        drawn = np.append(drawn, np.diff(cuts, prepend=0, append=rests) if per_roll > 1 else drawn[:0])
    widths, demands = np.unique(drawn[drawn > 0], return_counts=True)
    orders = "".join(f"{width}\t{demand}\n" for width, demand in np.stack((widths, demands), 1)[::-1].tolist())
    return f"{len(widths)}\n{length}\n{orders}".encode()
