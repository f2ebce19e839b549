"""Finds and merges the names of vertices that may be two spellings of one vertex."""

import unicodedata
from collections.abc import Hashable, Iterator, Sequence
from decimal import Decimal
from typing import Literal

import numpy as np

from colonnade.cg.arrays import IntArray
from colonnade.problems.text import is_number

SimilarNames = Literal["merge", "keep"]


def similar_pairs(labels: Sequence[Hashable]) -> Iterator[tuple[Hashable, Hashable]]:
    """Yields the labels that differ only in letter case, spaces, a final full stop or the form of a number."""
    return ((labels[first], labels[at]) for at, first in enumerate(_first_spellings(labels)) if first != at)


def doubt(first: Hashable, second: Hashable) -> str:
    """Returns the message that refuses two similar labels."""
    return (
        f"{first!r} and {second!r} may be one vertex or two: add problem.similar_names=merge if they are one, "
        "or problem.similar_names=keep if they are two"
    )


def merged(edges: IntArray, labels: Sequence[Hashable]) -> tuple[IntArray, list[Hashable]]:
    """Returns the edges and labels once similar labels are one vertex, which keeps its first spelling."""
    kept, places = np.unique(_first_spellings(labels), return_inverse=True)
    return places[edges], [labels[at] for at in kept.tolist()]


def _first_spellings(labels: Sequence[Hashable]) -> list[int]:
    firsts: dict[Hashable, int] = {}
    return [firsts.setdefault(_normalised(label), at) for at, label in enumerate(labels)]


def _normalised(label: Hashable) -> Hashable:
    if not isinstance(label, str | int | float):
        return label
    words = unicodedata.normalize("NFKC", str(label)).casefold().split()
    name = " ".join(words).rstrip(".\0")
    return Decimal(name) if is_number(name) else name
