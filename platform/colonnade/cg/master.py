"""The restricted master LP on one persistent GLOP solver, which warm-starts from its last basis."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp

from colonnade.cg import clock, glop
from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.cg.columns import ColumnKey, Columns
from colonnade.cg.problem import TOLERANCE
from colonnade.cg.rows import AT_LEAST, AT_MOST, Rows

ZERO = 1e-9
"""A variable below this is not in use."""

_ORDINARY_COSTS = (2.0**-7, 2.0**24)
"""GLOP's tolerances are absolute, and suit costs in this range. Others reach it divided by a power of two."""
_MOST_RESCALINGS = 4
SLOW_TO_LOAD = 200_000
"""GLOP needs a noticeable time to load this many coefficients, and heeds no time limit until it has."""

# Presolve and scaling change the matrix GLOP sees, which costs it the basis.
_WARM = "use_preprocessing:false use_scaling:false"
_COLD = (
    _WARM,
    "use_preprocessing:false use_dual_simplex:true",
    "",
    "use_dual_simplex:true solution_feasibility_tolerance:1e-4",
)


class OutOfTime(Exception):
    """The deadline passed before the LP was solved."""


class InfeasibleMaster(Exception):
    """The master's columns cannot satisfy its rows, and no box makes up for them."""


class UnboundedMaster(Exception):
    """The master's value has no lower limit. With a box, that need not hold for the LP itself."""


class SolverError(RuntimeError):
    """GLOP failed with every setting."""


@dataclass(frozen=True, eq=False, slots=True)
class MasterSolution:
    """An optimal solution of the restricted master.

    Attributes:
        objective: its value, box variables included.
        values: one for each of the master's columns.
        reduced_costs: one for each of the master's columns.
        duals: one for each row.
        feasible: no box variable is in use, so the objective is an upper bound on the full LP.
        tolerance: a column improves this solution when its reduced cost is below minus this.
    """

    objective: float
    values: FloatArray
    reduced_costs: FloatArray
    duals: FloatArray
    feasible: bool
    tolerance: float = TOLERANCE


@dataclass(slots=True)
class Tally:
    """Counts of the work that a master has done. Unlike its time, they are the same on every run and machine.

    Attributes:
        written: the coefficients set or cleared.
        read: the coefficients that the LP held, summed over its solves.
        pivoted: those it held, summed over its simplex pivots.
    """

    solves: int = 0
    pivots: int = 0
    written: int = 0
    read: int = 0
    pivoted: int = 0


class Master:
    """The restricted master LP. Columns can be added and removed between solves, and the basis is kept.

    A box on the duals is, in the primal, two priced slack variables a row. Artificial variables
    are the special case of a very wide box.

    Attributes:
        columns_per_row: for each row, the number of columns in it. Each change makes a new array.
    """

    _slots: IntArray
    """The solver's variable for each column."""
    _solution: MasterSolution | None
    """None once a change has made it stale."""

    def __init__(self, rows: Rows, deadline: float = math.inf) -> None:
        self.rows = rows
        self.deadline = deadline
        self.columns = Columns.empty()
        self.columns_per_row: IntArray = np.zeros(len(rows), np.int64)
        self.tally = Tally()
        self._keys: set[ColumnKey] = set()
        self._box = np.zeros((2, 2 * len(rows)))
        self._held: set[int] = set()
        self._unit = 1.0
        self._build()

    @property
    def tolerance(self) -> float:
        """TOLERANCE, scaled with the costs of the columns in use where those are very small or very large."""
        return TOLERANCE * self._unit

    @property
    def greatest_cost(self) -> float:
        """The size of the most expensive column, or one unit if that is more."""
        return float(np.abs(self.columns.costs).max(initial=min(self._unit, 1.0)))

    @property
    def boxed(self) -> bool:
        """Whether it has a box or artificial variables."""
        return bool(self._box.any())

    def add(self, columns: Columns) -> int:
        """Appends those columns that the master lacks, and returns how many they are."""
        new = []
        for j, key in enumerate(columns.keys()):
            if key not in self._keys:
                self._keys.add(key)
                new.append(j)
        if len(new) < len(columns):
            columns = columns.take(new)
        if new:
            self._load(columns)
            self.columns += columns
            self.columns_per_row = self.columns_per_row + np.bincount(columns.rows, minlength=len(self.columns_per_row))
        return len(new)

    def lacks(self, columns: Columns) -> list[int]:
        """Returns the positions of those columns that are not in the master."""
        return [j for j, key in enumerate(columns.keys()) if key not in self._keys]

    def remove(self, positions: IntArray) -> None:
        """Drops columns; the rest keep their order. Dropping non-basic ones keeps the warm start.

        GLOP cannot delete a variable, so it is emptied, and a later column takes it over.
        """
        if len(positions) == 0:
            return
        dropped = self.columns.take(positions)
        self._keys.difference_update(dropped.keys())
        self.columns_per_row = self.columns_per_row - np.bincount(dropped.rows, minlength=len(self.columns_per_row))
        slots = self._slots[positions].tolist()
        self._write(replace(dropped, costs=np.zeros(len(dropped)), values=np.zeros(len(dropped.rows))), slots)
        self._free_slots += slots
        self.columns = self.columns.take(np.delete(np.arange(len(self.columns)), positions))
        self._slots = np.delete(self._slots, positions)
        solution, self._solution = self._solution, None
        if solution is not None and not solution.values[positions].any():
            values, reduced_costs = np.delete(solution.values, positions), np.delete(solution.reduced_costs, positions)
            self._solution = replace(solution, values=values, reduced_costs=reduced_costs)

    def hold(self, positions: Collection[int]) -> None:
        """Keeps these columns at 0, and frees all others. That is far quicker than removing and adding them.

        Call it with no positions before you remove a column.
        """
        held = set(positions)
        for position in held ^ self._held:
            self._variables[self._slots[position]].SetUb(0.0 if position in held else math.inf)
            self._solution = None
        self._held = held

    def set_box(self, lower: FloatArray, upper: FloatArray, excess: FloatArray | float = math.inf) -> None:
        """Confines the duals to [lower, upper]. An infinite end confines nothing.

        The lower end is a reward for exceeding the row. If only a finite `excess` is rewarded, a dual
        can go below that end, at a loss of `excess` a unit.
        """
        prices = np.concatenate((upper, -lower))
        limits = np.full(len(prices), np.inf)
        limits[len(upper) :] = excess
        self._load_box(np.where(np.isinf(prices), 0.0, (prices, limits)))

    def clear_box(self) -> None:
        self._load_box(np.zeros_like(self._box))

    def add_artificials(self, price: float) -> None:
        """Lets every row be violated at this price a unit."""
        rows = self.rows
        self.set_box(
            np.where(rows.senses == AT_LEAST, -np.inf, -price), np.where(rows.senses == AT_MOST, np.inf, price)
        )

    def fit_unit_to(self, columns: Columns) -> bool:
        """Lowers the unit of cost if the tolerance would hide the negative costs of these columns and of its own.

        The unit normally follows the columns in use, which say nothing while they are all free. Returns whether the
        unit has changed.
        """
        gain = -float(min(columns.costs.min(initial=0.0), self.columns.costs.min(initial=0.0)))
        if not 0 < gain < 1000 * self.tolerance or self.columns.costs[self.solve().values > ZERO].any():
            return False
        self._unit, self._box = 2.0 ** math.floor(math.log2(gain)), np.zeros_like(self._box)
        self._build()
        return True

    def solve(self) -> MasterSolution:
        """Solves the LP, unless nothing has changed since the last solve.

        Raises:
            InfeasibleMaster, UnboundedMaster, OutOfTime, SolverError
        """
        if self._solution is None:
            solution = self._optimise_in_any_unit()
            # Costs far below the unit are invisible to GLOP, so a smaller unit can reveal yet smaller costs.
            for _ in range(_MOST_RESCALINGS):
                if (unit := self._fitting_unit(solution)) == self._unit:
                    break
                self._unit = unit
                if solution.feasible and np.abs(self._box[0]).max(initial=0.0) > _ORDINARY_COSTS[1] * unit:
                    self._box = np.zeros_like(self._box)  # artificials that are idle, and now too expensive for GLOP
                self._build()
                solution = self._optimise_in_any_unit()
            else:
                if self._fitting_unit(solution) < self._unit / 1024:  # the tolerance would hide real gains
                    raise SolverError("GLOP could not solve the master LP: its costs differ too much in size")
            self._solution = solution
        return self._solution

    def _optimise_in_any_unit(self) -> MasterSolution:
        """Solves the LP, and tries again with a larger unit of cost if GLOP fails.

        That happens where a huge cost first comes into use, before a solution has shown which unit fits.
        """
        try:
            return self._optimise()
        except SolverError:
            greatest = max(self.greatest_cost, float(np.abs(self._box[0]).max(initial=0.0)))
            if (unit := 2.0 ** math.ceil(math.log2(greatest / _ORDINARY_COSTS[1]))) <= self._unit:
                raise
            self._unit = unit
            self._build()
            return self._optimise()

    def _optimise(self) -> MasterSolution:
        status = self._run()
        # A warm start can end in a false "abnormal", "unbounded" or "infeasible".
        unbounded = False
        for parameters in _COLD:
            if status == pywraplp.Solver.OPTIMAL:
                break
            self._build(parameters)
            status = self._run()
            self._configure(_WARM)
            if parameters == _WARM and status == pywraplp.Solver.UNBOUNDED:
                unbounded = min(self.columns.costs.min(initial=0.0), self._box[0].min(initial=0.0)) < 0
            if status == pywraplp.Solver.INFEASIBLE:  # presolve says this of an unbounded LP too
                raise UnboundedMaster if unbounded else InfeasibleMaster
        if status != pywraplp.Solver.OPTIMAL:
            if unbounded:
                raise UnboundedMaster
            raise SolverError(f"GLOP could not solve the master LP (status {status})")
        return self._read()

    def _fitting_unit(self, solution: MasterSolution) -> float:
        """Returns the unit nearest to 1 in which the mean cost of the columns in use is ordinary."""
        least, most = _ORDINARY_COSTS
        if least < abs(solution.objective) / (float(solution.values.sum()) or 1.0) < most:
            return 1.0
        in_use = solution.values * (solution.values > ZERO)
        spent = max(float(np.abs(self.columns.costs) @ in_use), 0.0 if solution.feasible else abs(solution.objective))
        if spent == 0 or not in_use.any():
            return self._unit
        mean = spent / float(in_use.sum())
        if least <= mean <= most:
            return 1.0
        if least <= mean / self._unit <= most and (mean < least or mean / self._unit >= most / 64):
            return self._unit
        return 2.0 ** math.floor(math.log2(mean if mean < least else 8 * mean / most))

    def _build(self, parameters: str = _WARM) -> None:
        """Starts a new solver, without a basis, on the present columns and box."""
        self._solver = pywraplp.Solver("master", pywraplp.Solver.GLOP_LINEAR_PROGRAMMING)
        self._configure(parameters)
        self._objective = self._solver.Objective()
        limits = zip(self.rows.lower.tolist(), self.rows.upper.tolist(), strict=True)
        self._constraints = [self._solver.Constraint(lower, upper) for lower, upper in limits]
        self._row_pointers = [constraint.this for constraint in self._constraints]
        self._variables: list[pywraplp.Variable] = []
        self._slots = np.empty(0, np.int64)
        self._free_slots: list[int] = []
        self._box_slots: dict[int, int] = {}
        self._solution = None
        if len(self.columns):
            self._load(self.columns)
        for position in self._held:
            self._variables[position].SetUb(0.0)
        if self._box.any():
            box, self._box = self._box, np.zeros_like(self._box)
            self._load_box(box)

    def _configure(self, parameters: str) -> None:
        """Sets GLOP's parameters, with a high limit on the pivots because it can cycle on badly scaled costs."""
        pivots = 50_000 + 500 * len(self.rows)
        self._solver.SetSolverSpecificParametersAsString(f"{parameters} max_number_of_iterations:{pivots}")

    def _take_slots(self, count: int) -> list[int]:
        freed = [self._free_slots.pop() for _ in range(min(count, len(self._free_slots)))]
        new = range(len(self._variables), len(self._variables) + count - len(freed))
        # No upper bound: a column held at one would price out again and again.
        self._variables += [self._solver.NumVar(0.0, math.inf, "") for _ in new]
        return [*freed, *new]

    def _load(self, columns: Columns) -> None:
        slots = self._take_slots(len(columns))
        self._write(columns, slots)
        self._slots = np.concatenate((self._slots, np.array(slots, dtype=np.int64)))
        self._solution = None

    def _write(self, columns: Columns, slots: list[int]) -> None:
        variables = [self._variables[slot] for slot in slots]
        glop.write_columns(self._objective, self._row_pointers, variables, columns, self._unit)
        self.tally.written += len(columns.rows) + len(slots)

    def _load_box(self, box: FloatArray) -> None:
        """Sets the prices and upper limits of the box variables: first those that add to a row, then the others."""
        (prices, limits), (new_prices, new_limits) = box, box != self._box
        for end, limit in zip(np.flatnonzero(new_limits).tolist(), limits[new_limits].tolist(), strict=True):
            if end not in self._box_slots:
                taking, row = divmod(end, len(self.rows))
                [self._box_slots[end]] = self._take_slots(1)
                self._constraints[row].SetCoefficient(self._variables[self._box_slots[end]], -1.0 if taking else 1.0)
            self._variables[self._box_slots[end]].SetUb(limit)
        for end, price in zip(np.flatnonzero(new_prices).tolist(), prices[new_prices].tolist(), strict=True):
            self._objective.SetCoefficient(self._variables[self._box_slots[end]], price / self._unit)
        if new_prices.any() or new_limits.any():
            self._box, self._solution = box, None

    def _run(self) -> int:
        size = len(self.columns.rows) + len(self._variables) + len(self._constraints)
        if size > SLOW_TO_LOAD and clock.now() >= self.deadline:
            raise OutOfTime
        status = glop.solve(self._solver, len(self._constraints), size, self.deadline)
        tally, pivots = self.tally, self._solver.iterations()
        tally.solves += 1
        tally.pivots += pivots
        tally.read += size
        tally.pivoted += pivots * size
        if status != pywraplp.Solver.OPTIMAL and clock.now() >= self.deadline:
            raise OutOfTime
        return status

    def _read(self) -> MasterSolution:
        response = linear_solver_pb2.MPSolutionResponse()
        self._solver.FillSolutionResponseProto(response)
        values = np.fromiter(response.variable_value[:], np.float64)
        duals = self.rows.project(self._unit * np.fromiter(response.dual_value[:], np.float64))
        feasible = not self._box_slots or not values.take(list(self._box_slots.values())).max() > ZERO
        reduced_costs = self.columns.reduced_costs(duals)
        objective = self._unit * response.objective_value
        return MasterSolution(objective, values[self._slots], reduced_costs, duals, feasible, self.tolerance)
