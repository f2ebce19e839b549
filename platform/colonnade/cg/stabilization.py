"""The loop's calls to a stabiliser, with the guards that make a run end at the LP's optimum whatever it does."""

from collections.abc import Callable

import numpy as np

from colonnade.cg.abilities import check_members, offers
from colonnade.cg.arrays import FloatArray
from colonnade.cg.master import Master, MasterSolution
from colonnade.cg.parts import DualRule, HasObserve, HasPrepareMaster, HasWarmUp, Stabilizer
from colonnade.cg.problem import Pricing, Problem
from colonnade.errors import ConfigError

_MOST_MISPRICES = 200


class Stabilization:
    """Calls the `DualRule` of one run.

    The rule is suspended for the rest of a round when it gives up, or after too many misprices in a row. The loop
    then prices at the master's own duals.
    """

    def __init__(
        self, stabilizer: Stabilizer | None, problem: Problem, master: Master, price: Callable[[FloatArray], Pricing]
    ) -> None:
        self._master = master
        self._misprices = 0
        self._rule: DualRule | None = None
        if stabilizer is not None:
            self._rule = stabilizer.start(problem, master)
            hooks = HasWarmUp, HasPrepareMaster, HasObserve
            check_members(self._rule, "what a stabiliser's start returns", DualRule, hooks)
        self._active = self._rule
        """The rule, or None while it is suspended."""
        if offers(self._rule, HasWarmUp):
            self._rule.warm_up(price)

    def prepare_master(self) -> None:
        if self._active is not None and offers(self._active, HasPrepareMaster):
            self._active.prepare_master()

    def choose_duals(self, solution: MasterSolution) -> FloatArray:
        if self._active is None:
            return solution.duals
        duals = np.asarray(self._active.choose_duals(solution), dtype=np.float64)
        if duals.shape != solution.duals.shape or not np.isfinite(duals).all():
            raise ConfigError(f"the stabiliser must choose one finite dual for each of the {len(solution.duals)} rows")
        return self._master.rows.project(duals)  # bounds are valid only at duals of the right signs

    def observe(self, duals: FloatArray, pricing: Pricing, improving: bool) -> bool:
        """Tells the rule what pricing found. Returns whether a misprice is followed by another try."""
        rule = self._active
        tries_again = rule is not None and offers(rule, HasObserve) and rule.observe(duals, pricing, improving)
        self._misprices = 0 if improving else self._misprices + 1
        if self._misprices == _MOST_MISPRICES:
            self.suspend()
            return True
        self._active = self._rule if improving or tries_again else None
        return self._active is not None

    def suspend(self) -> None:
        """Removes the master's box, and leaves the rule out until pricing has found an improving column."""
        self._master.clear_box()
        self._active = None
