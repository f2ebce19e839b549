"""Explicit distance matrices: which entries mean that there is no arc, and the unit of the others."""

import re

import numpy as np

from colonnade.cg.arrays import BoolArray, FloatArray
from colonnade.errors import InputError
from colonnade.problems.vrptw.instance import MAX_VALUE

_LARGEST_INTEGERS = (2**31 - 1, 2**32 - 1)
_PLACEHOLDER = re.compile(r"9{4,}|10{4,}|32767|65535|8388607|16777215|1073741823")
_HUGE = 1e9
_LEAST_GAP = 50
_MOST_DECIMALS = 3


def without_placeholders(origin: str, matrix: FloatArray, small_ones: bool) -> FloatArray:
    """Returns the distances, infinite where there is no arc.

    The largest 32-bit integers always mean no arc. Any other entry does so only if it is far longer than every plan
    of ordinary arcs, and either is past the limit or looks like a placeholder: it is a number such as 99999, or the
    only value above 1e9. Placeholders stay arcs if some node could not be reached without them.

    Args:
        small_ones: also look for placeholders of up to 1e9.

    Raises:
        InputError: an entry past the limit is not far longer than the others.
    """
    distances = np.where(np.isin(matrix, _LARGEST_INTEGERS), np.inf, matrix)
    np.fill_diagonal(distances, 0.0)
    lengths = np.unique(distances[(distances > 0) & (distances <= MAX_VALUE)])
    gap = max(_LEAST_GAP, 2 * len(matrix))

    longest = lengths.max(initial=0.0)
    for at in range(len(lengths) - 1, 0, -1):
        length, shorter = lengths[at], lengths[at - 1]
        only_huge = shorter <= _HUGE < length == lengths[-1]
        typical = length % 1 == 0 and _PLACEHOLDER.fullmatch(f"{length:.0f}") and (small_ones or length > _HUGE)
        if not (only_huge or typical):
            break
        if length > gap * shorter and _connected(distances <= shorter):
            longest = shorter

    least_dropped = distances.min(where=distances > longest, initial=np.inf)
    if least_dropped <= gap * longest or (longest == 0 and least_dropped < np.inf):
        cause = f"a distance is {least_dropped:g}, past the limit of {MAX_VALUE:g}"
        raise InputError(origin, f"{cause}: use a larger unit, or write inf where there is no arc")
    distances[distances > longest] = np.inf
    return distances


def _connected(arcs: BoolArray) -> bool:
    """Tells whether every node can reach every other."""
    from scipy.sparse.csgraph import connected_components

    return bool(connected_components(arcs, connection="strong", return_labels=False) == 1)


def common_unit(distances: FloatArray) -> float:
    """Returns the largest of 1, 0.1, 0.01 and 0.001 of which every distance is a multiple; 0 if there is none."""
    for decimals in range(_MOST_DECIMALS + 1):
        if np.array_equal(distances.round(decimals), distances):
            return 10.0**-decimals
    return 0.0
