"""`problem.start=flow`: a bound, a schedule and starting columns for the problem of the fewest duties."""

import math
from contextlib import AbstractContextManager
from copy import copy
from functools import cached_property

import numpy as np

from colonnade.cg import clock
from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.cg.columns import Columns
from colonnade.problems.crew import circulation
from colonnade.problems.crew.chains import as_duties, as_followers, first_come
from colonnade.problems.crew.duties import Duties, distinct
from colonnade.problems.crew.instance import NONE, Instance
from colonnade.problems.crew.multipliers import Multipliers, StepSettings
from colonnade.problems.crew.swaps import SwapSearch

_TIME_SHARE = 0.6
_PATIENCE = 40
"""The first search ends after this many steps without a gain."""
_DENSE = 5
"""From this many connections a trip on, the flow bound is nearly always the LP's value, so the dive comes first."""

_EXPLORING = StepSettings(penalty=0.1, step_size=0.1, passes=10, kept=0.03, entering=0.0)
_CONVERGING = StepSettings(penalty=1.0, step_size=0.4, passes=14, kept=0.2, entering=0.25)
_EXPLORING_STEPS, _MOST_STEPS = 8, 120
_PENALTY_GROWTH = 1.15
"""The LP begins with a low penalty, which dives keep throughout. To converge, the penalty grows by this factor."""
_PRECISE, _ROUGH = 2e-10, 1e-6
"""Errors as a share of the LP's value. The first is within the gap at which column generation ends."""
_ROUNDING_ERROR = 1e-12

_TRIPS_PER_DIVE_STEP, _DIVE_STEPS = 14, (20, 400)
_REWARDS = 0.1, 0.7
_STEPS_PER_ROUNDING = 4
_TRIPS_PER_FURTHER_DIVE, _MOST_FURTHER_DIVES = 900, 4
"""The larger the feed, the more dives can be made in the time that the simplex would take."""

_COLUMNS_PER_TRIP = 2
_MOST_MASTER_TRIPS = 6000
"""A larger master would take too long to solve even once if it had more than one schedule."""


class FlowStart:
    """Raises a lower bound and improves a schedule, with the cheapest methods first. If the two meet, the LP is solved.

    Args:
        duals: feasible ones, in case the flow relaxation is too large or too slow.

    Attributes:
        duals: feasible for every duty.
        bound: their value, less what rounding errors may have added to it.
    """

    def __init__(self, instance: Instance, duties: Duties, duals: FloatArray) -> None:
        network, count = duties.network, len(duals)
        self._duties, self._count, self._search = duties, count, SwapSearch(instance, network)
        starts, trips = first_come(network)
        self._best, self._steps = as_followers(starts, trips, count), 0
        with _share_of_time(_TIME_SHARE):
            with _share_of_time(0.5):
                relaxed = circulation.relax(network, clock.deadline())
            self._set_duals(duals if relaxed is None or relaxed[1].sum() < duals.sum() else relaxed[1])
            self._first_bound = self.bound
            if relaxed is not None:
                self._improve(relaxed[0], patience=0)
            self._improve(self._best, _PATIENCE)
            if not self._solved:
                self._close_gap()

    def columns(self, bound_is_used: bool) -> Columns:
        """Returns the best schedule and, unless the bound proves it optimal, the duties of the LP's solution."""
        if (bound_is_used and self._solved) or self._count > _MOST_MASTER_TRIPS:
            return self._columns()
        return distinct(self._columns() + self._lp.best(_COLUMNS_PER_TRIP * self._count))

    def schedule(self) -> Columns:
        """Returns the best schedule after further dives, each longer than the last."""
        with _share_of_time(_TIME_SHARE):
            for length in range(2, 2 + _MOST_FURTHER_DIVES):
                self._dive(length)
        return self._columns()

    @cached_property
    def _lp(self) -> Multipliers:
        return Multipliers(self._duties, self._columns(), self.duals)

    @property
    def _goal(self) -> int:
        return math.ceil(self.bound)

    @property
    def _solved(self) -> bool:
        return _size(self._best) <= (1 + _PRECISE) * self.bound

    def _columns(self) -> Columns:
        return self._duties.columns(*as_duties(self._best))

    def _set_duals(self, duals: FloatArray) -> None:
        self.duals, self.bound = duals, float(duals.sum() - _ROUNDING_ERROR * np.abs(duals).sum())

    def _improve(self, chains: IntArray, patience: int) -> None:
        if _size(self._best) > self._goal:
            self._best = min(self._best, self._search.improved(chains, self._goal, patience), key=_size)

    def _close_gap(self) -> None:
        """Runs the method of multipliers, and dives where the LP's value may be a whole number."""
        if dense := len(self._duties.network.heads) >= _DENSE * self._count:
            self._solve_lp(_EXPLORING_STEPS)
            self._dive(1)
        self._solve_lp(_MOST_STEPS)
        if self._goal <= (1 + _PRECISE) * self.bound:
            for length in range(1 + dense, 2 + min(self._count // _TRIPS_PER_FURTHER_DIVE, _MOST_FURTHER_DIVES)):
                self._dive(length)

    def _solve_lp(self, steps: int) -> None:
        """Runs the method of multipliers until it converges, or has made `steps` steps in all.

        The duals must be precise only if they improve on the first bound.
        """
        while self._steps < steps and not self._solved and clock.now() < clock.deadline():
            penalty = min(_EXPLORING.penalty * _PENALTY_GROWTH**self._steps, _CONVERGING.penalty)
            self._lp.step(_EXPLORING if self._steps < _EXPLORING_STEPS else _CONVERGING._replace(penalty=penalty))
            self._set_duals(self._lp.feasible)
            self._steps += 1
            raised = self._lp.duals.sum() > (1 + _ROUGH) * self._first_bound
            if self._steps > _EXPLORING_STEPS and self._lp.error() <= (_PRECISE if raised else _ROUGH):
                return

    def _dive(self, length: int) -> None:
        """Raises the reward step by step, or faster if time is short, and now and then rounds the values."""
        if _size(self._best) <= self._goal:
            return
        steps = length * min(max(self._count // _TRIPS_PER_DIVE_STEP, _DIVE_STEPS[0]), _DIVE_STEPS[1])
        dive, started, deadline = copy(self._lp), clock.now(), clock.deadline()
        for step in range(1, steps + 1):
            if _size(self._best) <= self._goal or (now := clock.now()) >= deadline:
                return
            progress = max(step / steps, (now - started) / (deadline - started))
            dive.step(_EXPLORING._replace(reward=_REWARDS[0] + progress * (_REWARDS[1] - _REWARDS[0])))
            if (steps - step) % _STEPS_PER_ROUNDING == 0 or progress > step / steps:
                duties = dive.rounded()
                self._improve(as_followers(duties.starts, duties.rows, self._count), patience=1)


def _size(schedule: IntArray) -> int:
    return int(np.count_nonzero(schedule == NONE))


def _share_of_time(share: float) -> AbstractContextManager[None]:
    now = clock.now()
    return clock.until(now + share * (clock.deadline() - now))
