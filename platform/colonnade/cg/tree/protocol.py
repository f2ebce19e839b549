"""The methods that a problem needs for branch-and-price.

Only `HasBranching` is required; the other protocols add abilities.

A problem names quantities, such as the flow on an arc or whether two rows share a column, by keys of
its own. Branching decisions, cuts and fixings are all `Constraint`s on such quantities. The tree
never looks inside a key. It hands the constraints of a node back to the problem, which enforces each
one either in its pricer or as an extra row of the master.
"""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

from colonnade.cg.arrays import BoolArray, FloatArray, IntArray
from colonnade.cg.columns import Columns
from colonnade.cg.problem import Pricer
from colonnade.cg.rows import AT_LEAST, AT_MOST, Rows

INTEGRALITY = 1e-6
"""A value within this distance of an integer counts as integral."""


@dataclass(frozen=True, slots=True)
class Constraint:
    """A constraint that the quantity named by `key` is AT_LEAST, AT_MOST or EXACTLY `bound`."""

    key: Hashable
    sense: int
    bound: float


@dataclass(frozen=True, slots=True)
class Candidate:
    """A quantity to branch on.

    Attributes:
        key: its name. The same quantity has the same key at every node, so that rules can learn from the past.
        value: its value in the node's LP solution, which is not a whole number.
        priority: rules choose only among the candidates with the highest priority.
    """

    key: Hashable
    value: float
    priority: int = 0

    def children(self) -> tuple[Constraint, Constraint]:
        """Returns the two decisions. An optimal solution of the node must obey one, and its LP solution neither."""
        down = math.floor(self.value)
        return Constraint(self.key, AT_MOST, down), Constraint(self.key, AT_LEAST, down + 1)


class NodeProblem(Pricer, Protocol):
    """A problem under the constraints of one node.

    Its pricer returns only columns that the node allows, with their coefficients in the node's rows.
    An exact answer and every `lower_bound` must hold for all the columns that the node allows.
    """

    @property
    def rows(self) -> Rows:
        """The problem's rows, in their order and perhaps tightened, and then any extra rows of the node."""
        ...

    def allows(self, columns: Columns) -> BoolArray:
        """Marks those columns of the problem that the node may use."""
        ...

    def branching_candidates(self, columns: Columns, values: FloatArray) -> Sequence[Candidate]:
        """Returns the quantities to branch on at an LP solution, given as the columns in use and their values.

        It may be empty only if the values are whole, or if `integer_solution` makes a solution of equal cost.
        """
        ...


class HasBranching(Protocol):
    def under(self, constraints: Sequence[Constraint]) -> NodeProblem:
        """Returns the problem under these constraints, oldest first. The root has none.

        It is called for every child that strong branching tries, so it should leave costly work to `price`.
        Columns are told apart by cost, coefficients and tag, so tags must be hashable.

        Raises:
            Infeasible: the constraints plainly contradict each other.
        """
        ...


@dataclass(frozen=True, eq=False)
class Ascent:
    """The bound, fixings and start that a problem's own dual method finds for a node, without an LP.

    Attributes:
        bound: no solution of the node that costs at most the cutoff is cheaper. It is infinite if there is none.
        fixings: constraints that every such solution obeys.
        columns: columns of the problem that the node's LP should start with.
        duals: where it should start, for the problem's rows.
        extra_duals: the same for the node's extra rows, by name.
        solution: an integer solution that it came across, as columns and how often each is used.
    """

    bound: float
    fixings: Sequence[Constraint]
    columns: Columns
    duals: FloatArray
    extra_duals: Mapping[str, float]
    solution: tuple[Columns, IntArray] | None = None


class HasAscent(Protocol):
    """A problem with a dual method of its own, which the tree runs before each node's LP."""

    def ascend(self, constraints: Sequence[Constraint], duals: FloatArray, cutoff: float, deadline: float) -> Ascent:
        """Improves on the parent's duals under these constraints."""
        ...


class HasExtraRows(Protocol):
    """A node problem that enforces some constraints as rows. Equal row names must mean equal coefficients."""

    @property
    def row_constraints(self) -> Sequence[Constraint]:
        """The constraint behind each extra row. The tree drops a cut once its row has a dual of zero."""
        ...

    def extend(self, columns: Columns) -> Columns:
        """Returns these allowed columns of the problem, in order, with their coefficients in the extra rows added."""
        ...


class HasIntegerSolution(Protocol):
    """A node problem whose LP solution can have fractional values although nothing is left to branch on."""

    def integer_solution(self, columns: Columns, values: FloatArray) -> tuple[Columns, IntArray]:
        """Returns columns of the problem, and how often each is used, that cost no more than this LP solution."""
        ...


class HasRounding(Protocol):
    """A node problem with a quick heuristic, which runs after each of its LPs."""

    def rounded(self, columns: Columns, values: FloatArray) -> tuple[Columns, IntArray] | None:
        """Returns a solution of the problem near this LP solution, as columns and how often each is used; or None."""
        ...


class HasCuts(Protocol):
    """A node problem with valid inequalities."""

    @property
    def cut_families(self) -> Sequence[str]:
        """The names of the families, cheapest first. A family is used once those before it no longer help."""
        ...

    def separate(self, family: str, columns: Columns, values: FloatArray, deadline: float) -> Sequence[Constraint]:
        """Returns cuts that this LP solution violates. It may return none if more cuts would slow pricing too much."""
        ...


class HasFixing(Protocol):
    """A node problem that can rule out columns by their reduced costs."""

    def fix(self, duals: FloatArray, cutoff: float, deadline: float) -> Sequence[Constraint]:
        """Returns constraints that every solution of this node with a cost of at most `cutoff` obeys.

        The duals are the last of the node's master. They need not be feasible for all columns.
        """
        ...
