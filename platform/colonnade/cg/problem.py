"""The methods that a problem needs for column generation.

Only `Problem` is required. Each `Has...` protocol is an ability, which `abilities.offers` looks for.
"""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from colonnade.cg import clock
from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.cg.columns import Columns
from colonnade.cg.objective import Objective
from colonnade.cg.rows import Rows
from colonnade.source import Source

if TYPE_CHECKING:
    from matplotlib.axes import Axes

TOLERANCE = 1e-7
"""A column improves the master when its reduced cost is below minus this, at ordinary costs. See `Master.tolerance`."""


class Infeasible(Exception):
    """Raised by `initial_columns` when the instance plainly has no solution. The message says why."""


class InvalidPlan(Exception):
    """Raised by `check` for a plan that breaks a rule of the instance. The message names the rule."""


@dataclass(frozen=True, slots=True)
class Effort:
    """The limits of one pricing call, and whether it must be exact.

    Attributes:
        exact: heuristics will not do. The loop asks this only after a heuristic answer gave no new column.
        deadline: the value of `clock.now()` at which to give up and return what has been found.
        tolerance: a column improves the master when its reduced cost is below minus this.
        memo: the same dictionary in every call of a run, for what a pricer carries from one call to the next.
        farkas: the call comes from phase one, whose duals are so large that costs only break ties. A pricer may then
            leave the costs out of its search, and give no bound. It must, if a negative cost can grow without limit.
    """

    exact: bool = True
    deadline: float = math.inf
    tolerance: float = TOLERANCE
    memo: dict[Any, Any] = field(default_factory=dict, compare=False, repr=False)
    farkas: bool = False

    @property
    def seconds_left(self) -> float:
        return self.deadline - clock.now()


@dataclass(frozen=True, eq=False, slots=True)
class Pricing:
    """The columns and the bound that one pricing call returns.

    Attributes:
        columns: at most k distinct columns, least reduced cost first. They need not improve.
        exact: the search was complete: if any column improves, the first one here is the best.
        lower_bound: a valid bound on the LP over all columns, from these duals (see `bounds`).
    """

    columns: Columns
    exact: bool = True
    lower_bound: float = -math.inf


class Pricer(Protocol):
    def price(self, duals: FloatArray, k: int, effort: Effort) -> Pricing:
        """Finds the k columns of least reduced cost.

        The duals are not always the master's. Stabilisers move them, the proof of infeasibility
        scales them to as much as 1e20, and a dive makes a closed row's dual very negative
        (whatever its sense) so that columns avoid it.
        """
        ...


class Problem(Pricer, Protocol):
    """One instance as a master LP, with its native pricer. A run never changes it."""

    @property
    def name(self) -> str:
        """The kind of problem, such as "csp". A policy runs only on the kind it was trained on."""
        ...

    @property
    def rows(self) -> Rows: ...

    def initial_columns(self) -> Columns:
        """Returns the starting columns. They need not be feasible: artificial variables fill the gaps."""
        ...


class ProblemType(Protocol):
    """A kind of problem with its settings: what `problem=` names. It is picklable and makes instances."""

    @property
    def name(self) -> str: ...

    @property
    def suffix(self) -> str:
        """The file ending of generated instances, such as ".txt"."""
        ...

    def load(self, source: Source) -> Problem:
        """Reads an instance. Raises InputError for a file that is malformed or ambiguous."""
        ...

    def generate(self, rng: np.random.Generator, **parameters: Any) -> bytes:
        """Returns a random instance, as the content of a file that `load` reads."""
        ...


class HasStatedObjective(Protocol):
    @property
    def stated_objective(self) -> Objective:
        """How the master's costs turn into the values that results and `check` give."""
        ...


class HasCpSatPricer(Protocol):
    def cpsat_pricer(self) -> Pricer:
        """Returns a second pricer for the same columns."""
        ...


class HasInstanceFeatures(Protocol):
    def instance_features(self) -> dict[str, float]:
        """Returns inputs for policies. All instances have the same names, and the values are about 1."""
        ...


class HasRowFeatures(Protocol):
    def row_features(self) -> dict[str, FloatArray]:
        """Is like `instance_features`, with one value for each row."""
        ...


class HasRowScales(Protocol):
    def row_scales(self) -> FloatArray:
        """Returns the size of a typical coefficient in each row. Policies then see coefficients and their signs."""
        ...


class HasColumnFeatures(Protocol):
    def column_features(self, columns: Columns) -> dict[str, FloatArray]:
        """Is like `instance_features`, with one value for each of the columns."""
        ...


class HasReading(Protocol):
    @property
    def reading(self) -> "Reading | None":
        """How the instance was read from its file; None if it did not come from one."""
        ...


@dataclass(frozen=True)
class Reading:
    """A record of how a file was read, which is shown to the user.

    Attributes:
        summary: one line with the layout, the columns used, the unit, the rounding and what was skipped.
        skipped: one record for each part of the file that was left out, with `what` and `why`.
    """

    summary: str
    skipped: tuple[dict[str, str], ...] = ()


class HasExchangeColumns(Protocol):
    """Dual-optimal inequalities, as columns that move coverage between rows and leave the LP's value as it is."""

    def exchange_columns(self) -> Columns:
        """Returns the exchange columns, which join the starting columns and may be none.

        They are recognised by a negative coefficient, so no true column may have one.
        """
        ...

    def without_exchanges(self, columns: Columns, values: FloatArray) -> Columns:
        """Returns true columns over which the LP is no worse than this solution, which may use exchange columns."""
        ...


class HasDualGuess(Protocol):
    def dual_guess(self) -> FloatArray:
        """Returns an estimate of the optimal duals, where a stabiliser puts its first centre."""
        ...


@dataclass(frozen=True, eq=False)
class RowGraph:
    """A graph between the rows, from which `stabilizer=learned` predicts their duals.

    All instances have the same names of features. The values are about 1: divide costs by the size of a typical dual.

    Attributes:
        edges: two lines of row numbers. Along each edge, the row in the second line hears of the row in the first.
        edge_features: one value for each edge, under each name.
        row_features: one value for each row, under each name.
        unit: the size of the changes that the estimate of the duals needs; None if that is the size of a dual.
    """

    edges: IntArray
    edge_features: dict[str, FloatArray] = field(default_factory=dict)
    row_features: dict[str, FloatArray] = field(default_factory=dict)
    unit: float | None = None


class HasRowGraph(Protocol):
    def row_graph(self, duals: FloatArray) -> RowGraph:
        """Returns the graph that shows which rows bear on each other's duals. `duals` is the estimate so far."""
        ...


class HasQuickColumns(Protocol):
    def quick_columns(self, duals: FloatArray, used: Columns, step: int) -> Columns:
        """Returns columns of low reduced cost from a heuristic that is much quicker than `price`.

        `stabilizer.search` calls it at each step, from 0 on. It may vary the columns in use, which can be none.
        """
        ...


class HasFamilies(Protocol):
    def project(self, columns: Columns, duals: FloatArray) -> Columns:
        """Returns, for each column in order, the member of its family with the least reduced cost."""
        ...


class HasWideFamilies(Protocol):
    def project_wide(self, columns: Columns, inside: FloatArray, outside: FloatArray) -> Columns:
        """Is like `project`, but over families whose members may have other rows.

        A row of the column itself is valued at `inside`, any other at `outside`.
        """
        ...


class HasListedColumns(Protocol):
    def listed_columns(self) -> Columns | None:
        """Returns every column of the problem, or None if this instance prices them without a list."""
        ...


class HasIncumbent(Protocol):
    def incumbent(self) -> tuple[Columns, IntArray] | None:
        """Returns a quick heuristic integer solution, as columns and how often each is used; None if it finds none."""
        ...


class HasResidualPricer(Protocol):
    def residual_pricer(self, needs: FloatArray) -> Pricer:
        """Returns an exact pricer, for dives, of the columns that give no row more than it still needs.

        Some optimal integer solution must consist of such columns. The pricer's lower bounds are ignored.
        """
        ...


@dataclass(frozen=True)
class Plan:
    """An integer solution in the problem's own terms, such as a list of routes.

    Attributes:
        kind: what the records are, such as "patterns" or "routes".
        records: the lines of a table. All have the same keys; a value is a number, a string or a list of them.
    """

    kind: str
    records: list[dict[str, Any]]


class HasPlans(Protocol):
    @property
    def objective_step(self) -> float:
        """Every integer solution costs a multiple of this; 0 if there is no such number."""
        ...

    def plan(self, columns: Columns, counts: IntArray) -> Plan:
        """Turns an integer solution of the master into a plan, and drops whatever is covered too often."""
        ...

    def check(self, plan: Plan) -> float:
        """Returns the plan's cost, worked out from the instance alone. Raises InvalidPlan if it breaks a rule."""
        ...


class HasNearbySearch(Protocol):
    def search_near(self, columns: Columns, values: FloatArray, best: Plan | None) -> tuple[Columns, IntArray] | None:
        """Looks for a plan near an LP solution and the best plan so far, until `clock.deadline()` at most.

        Dives and the tree call it in place of CP-SAT over their columns. There are no columns if the LP has no
        solution. It returns what `incumbent` does.
        """
        ...


class HasPicture(Protocol):
    def draw(self, plan: Plan, axes: "Axes") -> None: ...
