"""The objective as a model states it. The master always minimises, and has no constant."""

from dataclasses import dataclass
from typing import Literal

Sense = Literal["min", "max"]


@dataclass(frozen=True)
class Objective:
    """The model's objective is `constant + cost` if it minimises, and `constant - cost` if it maximises.

    The loop, its parts and the tree work with the master's costs. Results hold the model's own values.
    """

    sense: Sense = "min"
    constant: float = 0.0

    def stated(self, cost: float) -> float:
        """Returns the model's value for a cost of the master."""
        return self.constant + cost if self.sense == "min" else self.constant - cost

    def cost(self, stated: float) -> float:
        """Undoes `stated`."""
        return stated - self.constant if self.sense == "min" else self.constant - stated
