"""Wentges's smoothing: price between the master's duals and the best duals so far."""

from dataclasses import dataclass
from typing import Annotated, Literal

from colonnade.cg.arrays import FloatArray
from colonnade.cg.master import Master, MasterSolution
from colonnade.cg.problem import Pricing, Problem
from colonnade.cg.stabilizers.centre import AscentSteps, CentredRule, require_blocks
from colonnade.settings import Range, Settings

_STEP = 0.1
_LARGEST_WEIGHT = 0.99


@dataclass(frozen=True)
class Smoothing(Settings, section="stabilizer"):
    """Prices at `weight · centre + (1 - weight) · duals`.

    Attributes:
        schedule: "paper" lowers the weight by 0.1 at each misprice and then restores it, as Haghani,
            Yarkony and Regan do. "auto" adjusts it every round, after Pessoa, Sadykov, Uchoa and Vanderbeck.
        ascent: subgradient steps that move the first centre, for each row of the master.
    """

    weight: Annotated[float, Range(least=0, below=1)] = 0.9
    schedule: Literal["paper", "auto"] = "paper"
    ascent: AscentSteps = 0.0

    def accept(self, problem: Problem) -> None:
        require_blocks(problem, self.ascent)

    def start(self, problem: Problem, master: Master) -> "SmoothingRule":
        self.accept(problem)
        return SmoothingRule(self, problem, master)


class SmoothingRule(CentredRule):
    """The state of smoothing in one run. Repeated misprices lower the weight to zero, where the optimum is proven."""

    def __init__(self, settings: Smoothing, problem: Problem, master: Master) -> None:
        super().__init__(problem, master, settings.ascent)
        self.weight = float(settings.weight)
        self._adjusts = settings.schedule == "auto"
        self._target = self.centre
        self._misprices = 0

    def choose_duals(self, solution: MasterSolution) -> FloatArray:
        self._target = self.solve().duals
        weight = 1 - (1 - self.weight) * 2**self._misprices if self._adjusts else self.weight - _STEP * self._misprices
        self._smoothed = weight >= 1e-9
        return weight * self.centre + (1 - weight) * solution.duals if self._smoothed else solution.duals

    def observe(self, duals: FloatArray, pricing: Pricing, improving: bool) -> bool:
        if self._adjusts and self._misprices == 0:
            # If the Lagrangian still rises towards the master's duals, the step was too short.
            if self.lagrangian.slope(pricing.columns, duals) @ (self._target - self.centre) > 0:
                self.weight = max(0.0, self.weight - _STEP)
            else:
                self.weight = min(_LARGEST_WEIGHT, self.weight + _STEP * (1 - self.weight))
        self.consider(duals, pricing)
        self._misprices = self._misprices + 1 if self._smoothed and not improving else 0
        return self._smoothed
