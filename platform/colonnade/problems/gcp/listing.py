"""The common result of the readers of all graph formats."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field

from colonnade.cg.arrays import IntArray


@dataclass(frozen=True, eq=False)
class Listing:
    """A graph as its file lists it.

    Attributes:
        form: the format and whatever was decided about it, in a few words.
        edges: one line for each edge, counting vertices from 0. Loops and repeated edges may be among them.
        labels: the file's name for each vertex.
        skipped: for each part of the file that was left out, the reason.
    """

    form: str
    edges: IntArray
    labels: Sequence[Hashable]
    skipped: dict[str, str] = field(default_factory=dict)
