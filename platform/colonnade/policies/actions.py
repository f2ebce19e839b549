"""The actions that a policy may take in a round."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Annotated

import numpy as np

from colonnade.cg.arrays import BoolArray, IntArray
from colonnade.cg.state import State
from colonnade.errors import require
from colonnade.settings import Count, Range, Settings

MAX_SUBSETS = 5000
MAX_POOL = 200
CLIP = 10.0
"""The bound on a subset's logit, which Yuan, Fang and Song call C."""
MASKED = -1e9
"""The logit of a subset that the pool does not offer. Minus infinity would make the entropy NaN."""


@dataclass(frozen=True)
class Subsets(Settings):
    """The actions of Yuan, Fang and Song: the best candidate and any k - 1 others. Action 0 takes the k best."""

    pool_size: Count = 10
    k: Count = 5

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.k < self.pool_size, f"preset.k={self.k} of pool_size={self.pool_size} leaves nothing to choose")
        require(
            self.pool_size <= MAX_POOL and math.comb(self.pool_size - 1, self.k - 1) <= MAX_SUBSETS,
            f"preset.k={self.k} of pool_size={self.pool_size} is too wide a choice: every subset is scored, "
            f"so the limits are {MAX_SUBSETS:,} subsets and a pool of {MAX_POOL}. "
            "trainer=gnn and ColumnScoring take any pool",
        )

    def __len__(self) -> int:
        return len(self.members)

    @cached_property
    def members(self) -> IntArray:
        """The pool positions in each subset, ascending."""
        return np.array([(0, *others) for others in combinations(range(1, self.pool_size), self.k - 1)])

    @cached_property
    def incidence(self) -> np.ndarray:
        """[position, subset]: 1 where the subset holds the position, and else 0."""
        table = np.zeros((self.pool_size, len(self)), np.float32)
        table[self.members, np.arange(len(self))[:, None]] = 1.0
        return table

    def mask(self, candidates: int | IntArray) -> BoolArray:
        """Returns which subsets a pool of this length allows. A pool shorter than k allows only the first."""
        return self.members[:, -1] < np.maximum(candidates, self.k)[..., None]

    def chosen(self, action: int, candidates: int) -> IntArray:
        """Returns the subset's positions, without any that lie beyond the pool."""
        members = self.members[action]
        return members[members < candidates]


@dataclass(frozen=True)
class Highest(Settings):
    """The action of a policy that gives each candidate a score: it takes the k of highest score."""

    k: Count = 5

    def chosen(self, scores: np.ndarray) -> IntArray:
        """Returns their positions. Of candidates with equal scores, the earlier comes first."""
        return np.argsort(-scores, kind="stable")[: self.k]


@dataclass(frozen=True)
class Picks(Settings):
    """The settings of a policy that scores candidates one by one: which it may pick, and when it stops.

    Attributes:
        improving_only: mask the candidates that do not improve the master.
        margin: ffcg goes on while a column's Q is within this many β of STOP's.
        least: ffcg makes this many picks before it may stop.
        best_first: ffcg's first pick is the pool's best candidate.
    """

    pool_size: Annotated[int, Range(least=2, most=MAX_POOL)] = 10
    improving_only: bool = True
    margin: float = 0.0
    least: Count = 1
    best_first: bool = False

    def allowed(self, state: State) -> BoolArray:
        """Returns whether each candidate may be picked. The first always may."""
        flags = state.pool_reduced_costs < (-state.tolerance if self.improving_only else np.inf)
        flags[0] = True
        return flags
