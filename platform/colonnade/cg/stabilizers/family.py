"""Family column generation (Haghani, Yarkony and Regan), a stabiliser with an inner loop over families of columns.

A family is a set of columns near a known one, whose cheapest member is easy to find. Between two
pricing calls the rule works on the master over all those families, without listing them.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from colonnade.cg.abilities import offers
from colonnade.cg.arrays import FloatArray
from colonnade.cg.columns import Columns
from colonnade.cg.master import Master, MasterSolution
from colonnade.cg.problem import HasFamilies, HasWideFamilies, Problem
from colonnade.cg.stabilizers.boxstep import BoxRule, Boxstep
from colonnade.cg.stabilizers.centre import require_blocks
from colonnade.errors import ConfigError
from colonnade.settings import Range

_LONGEST_STEP = 100.0
_FINEST_STEP = 0.25
_LEAST_RISE = 1e-9
_ROWS_PER_NEW_MEMBER = 6

Projection = Callable[[Columns, FloatArray, FloatArray], Columns]


@dataclass(frozen=True)
class Family(Boxstep):
    """Boxstep with an inner loop over families.

    Attributes:
        steps: the most LP solves between two pricing calls.
        wide: use the problem's wide families, whose members may have rows that the column lacks.
    """

    steps: Annotated[int, Range(least=2)] = 6
    wide: bool = False

    def fitted_width(self, length: float) -> float:
        """Returns a narrower width than boxstep's, since the box moves several times a round."""
        return min(0.1, 6 / length**2)

    def accept(self, problem: Problem) -> None:
        self._projection(problem)
        super().accept(problem)

    def start(self, problem: Problem, master: Master) -> "FamilyRule":
        require_blocks(problem, self.ascent)
        return FamilyRule(self, problem, master, self._projection(problem))

    def _projection(self, problem: Problem) -> Projection:
        name = problem.name
        if not offers(problem, HasFamilies):
            raise ConfigError(
                f"stabilizer=family: {name} has no families. They need columns that stay valid and get "
                "cheaper when rows are left out, as in sscflp and vrptw. Use stabilizer=boxstep or smoothing"
            )
        if not self.wide:
            return lambda columns, inside, _: problem.project(columns, inside)
        if not offers(problem, HasWideFamilies):
            raise ConfigError(f"stabilizer.wide=true: {name} has only families of subsets")
        return problem.project_wide


class FamilyRule(BoxRule):
    """The state of family column generation in one run.

    Each inner step solves the LP in a box and adds the family members that improve it. It then moves the box in the
    direction of the new duals, for as long as the Lagrangian over the families rises.

    Members are true columns and join the master, so the last solution is optimal for the master as it
    stands, and the loop's test of optimality holds unchanged. Members that end up unused are removed.
    """

    def __init__(self, settings: Family, problem: Problem, master: Master, project: Projection) -> None:
        super().__init__(settings, problem, master)
        self._steps, self._project = settings.steps, project
        self._most_new_members = 10 + len(master.rows) // _ROWS_PER_NEW_MEMBER
        self._parents = master.columns

    def solve_near_centre(self) -> MasterSolution:
        self._parents = self.master.columns
        point, value = self.centre, self._value(self.centre)
        solution = super().solve_near_centre()
        for _ in range(self._steps - 1):
            duals = solution.duals
            members = self._project(self._parents, duals, duals)
            # The paper's members: cheapest at the corner of the box that favours the parent's own rows.
            lower, upper = (np.nan_to_num(end, posinf=0.0, neginf=0.0) for end in self.box_around(point))
            added = self._admit(members, duals) + self._admit(self._project(self._parents, upper, lower), duals)
            reached = self.lagrangian.value(duals, self.lagrangian.floors(members, duals))
            if reached > value + _LEAST_RISE * abs(value):
                point, value = self._best_on_ray(point, duals, reached)
                self.move_box(point)
            elif not added:
                break
            solution = self.solve()
        known = len(self._parents)
        self.master.remove(known + np.flatnonzero(solution.reduced_costs[known:] > solution.tolerance))
        return self.solve()

    def _value(self, duals: FloatArray) -> float:
        """Returns the Lagrangian over the families, which is never below the true one."""
        return self.lagrangian.value(duals, self.lagrangian.floors(self._project(self._parents, duals, duals), duals))

    def _admit(self, members: Columns, duals: FloatArray) -> int:
        """Adds the members that improve most, and returns how many."""
        reduced_costs = members.reduced_costs(duals)
        improving = np.flatnonzero(reduced_costs < -self.master.tolerance)
        # Many parents share a member. Its copies have one reduced cost, so one of each value is enough.
        distinct = improving[np.unique(reduced_costs[improving], return_index=True)[1]]
        return self.master.add(members.take(distinct[: self._most_new_members]))

    def _best_on_ray(self, start: FloatArray, through: FloatArray, value: float) -> tuple[FloatArray, float]:
        """Returns the best point on the ray from `start` at or beyond `through`, whose value is given."""
        rows, direction = self.master.rows, through - start
        falling = direction * rows.senses * self.lagrangian.linking < 0
        longest = float(np.min(-start[falling] / direction[falling], initial=_LONGEST_STEP))

        def at(step: float) -> FloatArray:
            return rows.project(start + step * direction)

        step, value = line_search(lambda step: self._value(at(step)), value, longest)
        return at(step), value


def line_search(concave: Callable[[float], float], at_one: float, longest: float) -> tuple[float, float]:
    """Returns the best step in [1, longest], to within _FINEST_STEP, and its value.

    The stride doubles while the value rises. From then on the maximum lies within one stride of the
    best step, and each look half a stride to either side halves that.
    """
    best, value, stride = 1.0, at_one, 1.0
    while best + stride <= longest and (further := concave(best + stride)) > value:
        best, value, stride = best + stride, further, 2 * stride
    while (stride := stride / 2) >= _FINEST_STEP:
        for step in (best + stride, best - stride):
            if 1 <= step <= longest and (nearby := concave(step)) > value:
                best, value = step, nearby
                break
    return best, value
