"""The branching decisions of a node, and their consequences for the facilities and the assignments.

The keys are COUNT for the number of open facilities, ("open", f), ("serves", f, u), and ("barred", bits) for
the sum of many assignments at once.
"""

from collections.abc import Sequence
from copy import copy
from typing import Any

import numpy as np

from colonnade.cg.arrays import BoolArray
from colonnade.cg.rows import AT_LEAST, AT_MOST
from colonnade.cg.tree.protocol import Constraint
from colonnade.problems.sscflp.instance import Instance

COUNT = ("count",)


def barring(pairs: BoolArray) -> Constraint:
    """Makes the constraint that facility f does not serve customer u wherever `pairs[f, u]` is set."""
    return Constraint(("barred", np.packbits(pairs).tobytes()), AT_MOST, 0)


class Decisions:
    """The constraints of one node, as arrays.

    Attributes:
        allowed: `allowed[f, u]` tells whether facility f may serve customer u.
        forced: whether it must, being the only one that may.
        has_forced: for each facility, whether it has such a customer.
        opened: for each facility, whether it must serve some customer.
        rooms: the capacity that those customers leave it.
        fewest, most: the limits on the number of open facilities.
    """

    def __init__(self, instance: Instance, constraints: Sequence[Constraint]) -> None:
        self.instance = instance
        m, n = instance.costs.shape
        self.allowed, self.opened = np.ones((m, n), np.bool_), np.zeros(m, np.bool_)
        self.fewest, self.most = 0, m
        self._add(constraints)

    def with_(self, *constraints: Constraint) -> "Decisions":
        more = copy(self)
        more.allowed, more.opened = self.allowed.copy(), self.opened.copy()
        more._add(constraints)
        return more

    def _add(self, constraints: Sequence[Constraint]) -> None:
        instance = self.instance
        for constraint in constraints:
            self._apply(constraint.key, constraint.sense, int(constraint.bound))
        if np.count_nonzero(self.opened) == self.most:
            self.allowed[~self.opened] = False
        # A forced customer takes up room, which may bar others, which may force them elsewhere.
        while True:
            self.forced = self.allowed & (self.allowed.sum(axis=0) == 1)
            self.rooms = instance.capacities - self.forced @ instance.demands
            too_large = self.allowed & ~self.forced & (instance.demands > self.rooms[:, None])
            if not too_large.any():
                break
            self.allowed &= ~too_large
        self.has_forced = self.forced.any(axis=1)
        self.opened |= self.has_forced

    @property
    def limits(self) -> dict[str, Constraint]:
        """The non-trivial limits on the number of open facilities, by the names of their rows."""
        limits = {f"at least {self.fewest} facilities": Constraint(COUNT, AT_LEAST, self.fewest)} if self.fewest else {}
        if self.most < self.instance.facilities:
            limits[f"at most {self.most} facilities"] = Constraint(COUNT, AT_MOST, self.most)
        return limits

    def _apply(self, key: Any, sense: int, bound: int) -> None:
        kind, *place = key
        if key == COUNT:
            self.fewest = max(self.fewest, bound if sense == AT_LEAST else 0)
            self.most = min(self.most, bound if sense == AT_MOST else self.most)
        elif kind == "barred":
            bits = np.unpackbits(np.frombuffer(place[0], np.uint8), count=self.allowed.size)
            self.allowed &= bits.reshape(self.allowed.shape) == 0
        elif sense == AT_MOST:
            self.allowed[tuple(place)] = False
        else:
            self.opened[place[0]] = True
            if kind == "serves":
                self.allowed[np.arange(len(self.allowed)) != place[0], place[1]] = False

    def implies(self, constraint: Constraint) -> bool:
        """Tells whether a decision on the count, a facility or one assignment is already known to hold."""
        key: Any = constraint.key
        if key == COUNT:
            return self.fewest >= constraint.bound if constraint.sense == AT_LEAST else self.most <= constraint.bound
        if constraint.sense == AT_MOST:
            return not self.allowed[key[1:]].any()
        return bool((self.opened if key[0] == "open" else self.forced)[key[1:]])

    def contradiction(self) -> str | None:
        """Returns the reason if simple checks show that no solution obeys the constraints, and else None."""
        demands, usable = self.instance.demands, self.allowed.any(axis=1)
        if not self.allowed.any(axis=0).all():
            return "a customer is barred from every facility"
        if np.any(self.opened & ~usable) or self.rooms.min() < 0:
            return "an open facility has no customer, or too many"
        spare = self.most - np.count_nonzero(self.opened)
        if spare < 0 or self.fewest > min(self.most, np.count_nonzero(usable)):
            return "too many or too few facilities are open"
        loads = np.minimum(self.instance.capacities, self.allowed @ demands)
        if loads[self.opened].sum() + np.sort(loads[~self.opened])[::-1][:spare].sum() < demands.sum():
            return "the facilities that may open cannot hold the demand"
        return None
