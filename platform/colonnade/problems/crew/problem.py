"""The crew master: one equality for each trip, perhaps one for the number of crews, and one column for each duty."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Literal

import numpy as np

from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.cg.columns import Columns
from colonnade.cg.problem import Effort, Infeasible, Plan, Pricer, Pricing
from colonnade.cg.rows import EXACTLY, Rows
from colonnade.cg.tree.protocol import Constraint, NodeProblem
from colonnade.errors import ConfigError, require
from colonnade.problems.crew import chains, plans
from colonnade.problems.crew.branching import GraphNode
from colonnade.problems.crew.duties import MAX_DUTIES, MAX_DUTY_TRIPS, Duties
from colonnade.problems.crew.flow import FlowStart
from colonnade.problems.crew.instance import Instance, Network
from colonnade.problems.crew.pricing import GraphPricer
from colonnade.problems.listed.branching import ListedNode
from colonnade.problems.listed.instance import common_step
from colonnade.problems.listed.listing import Listing, Pool, as_solution, named
from colonnade.settings import Count, Natural, Settings

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FEW_DUTIES = 1_000_000
_MOST_GREEDY_ARCS = 200_000


@dataclass(frozen=True, kw_only=True)
class Options(Settings, section="problem"):
    """The settings that do not concern reading a file. See conf/problem/crew.yaml."""

    crews: Count | None = None
    costs: Literal["auto", "unit", "random", "connections"] = "auto"
    cost_seed: Natural = 0
    duties: Literal["auto", "graph", "enumerated"] = "auto"
    start: Literal["greedy", "first_come", "flow"] = "greedy"
    pool: Pool = "best"

    def __post_init__(self) -> None:
        super().__post_init__()
        require(
            (self.costs, self.duties) != ("random", "graph"),
            "problem.costs=random gives each duty a cost of its own, which the trip graph cannot price: "
            "use problem.duties=enumerated",
        )
        require(
            self.costs != "connections" or self.crews is not None,
            "problem.costs=connections needs problem.crews: otherwise a crew for each trip costs nothing",
        )


class CrewScheduling:
    """Crew scheduling on one instance. Raises ConfigError if there are too many duties to enumerate."""

    name = "crew"

    def __init__(self, instance: Instance, options: Options) -> None:
        crews, costs, duties, pool = options.crews, options.costs, options.duties, options.pool
        if costs == "auto":
            costs = "unit" if crews is None else "connections"
        self.instance, self.reading, self._crews, self._start = instance, instance.reading, crews, options.start
        count = len(instance.trips)
        names, rhs = [instance.label(trip) for trip in range(count)], np.ones(count)
        if crews is not None:
            names, rhs = [*names, "the number of crews"], np.append(rhs, float(min(crews, count + 1)))
        self.rows = Rows(rhs, np.full(len(rhs), EXACTLY), names, np.arange(count, len(rhs)))
        self._shares = np.zeros(len(rhs))
        self._shares[:count] = np.minimum((instance.arrivals - instance.departures) / instance.longest, 1.0)
        self._duties = Duties(Network.of(instance, costs == "connections"), costs, options.cost_seed, crews is not None)

        listed = None
        if duties == "enumerated" or costs == "random":
            listed = self._duties.every()
            if listed is None:
                raise ConfigError(
                    f"there are more duties than can be enumerated ({MAX_DUTIES:,}, with {MAX_DUTY_TRIPS:,} trips in "
                    "all): choose fewer problem.routes, lower problem.max_layover, or use problem.duties=graph"
                )
        elif duties == "auto" and not instance.timetabled:
            listed = self._duties.every(_FEW_DUTIES)
        self._pricer = (
            GraphPricer(self.rows, self._duties, pool) if listed is None else Listing(self.rows, listed, pool)
        )

    def __repr__(self) -> str:
        sizes = f"{len(self.instance.trips):,} trips, {len(self._duties.network.heads):,} connections"
        return f"CrewScheduling({sizes}, {self._duties.costs} costs)"

    def initial_columns(self) -> Columns:
        if len(overlong := self._overlong):
            limit = self.instance.time(self.instance.longest)
            raise Infeasible(f"a duty lasts at most {limit}, which is too short for {named(self.rows, overlong)}")
        if self._crews is not None:
            self._require_crews(self._crews)
        # Each run computes its own start, so that its time and its time limit include that work.
        for name in ("_flow", "_bounded_pricer"):
            vars(self).pop(name, None)
        if self._start == "flow" and self._flow:
            return self._flow.columns(bound_is_used=isinstance(self._pricer, GraphPricer))
        return self._schedule()

    def price(self, duals: FloatArray, k: int, effort: Effort) -> Pricing:
        return self._bounded_pricer.price(duals, k, effort)

    def under(self, constraints: Sequence[Constraint]) -> NodeProblem:
        pricer = self._bounded_pricer
        return ListedNode(pricer, constraints) if isinstance(pricer, Listing) else GraphNode(pricer, constraints)

    def cpsat_pricer(self) -> Pricer:
        from colonnade.problems.crew.cpsat import CpSatPricer
        from colonnade.problems.listed.cpsat import CpSatPricer as ListedCpSatPricer

        if isinstance(self._pricer, Listing):
            return ListedCpSatPricer(self._pricer)
        return CpSatPricer(self.instance, self.rows, self._duties)

    def listed_columns(self) -> Columns | None:
        return self._pricer.columns if isinstance(self._pricer, Listing) else None

    def dual_guess(self) -> FloatArray:
        """Returns feasible duals: the flow start's, or a duty's least cost times each trip's share of its length."""
        if self._start == "flow" and self._flow:
            return self._flow.duals
        return self._duties.least_cost * self._shares

    def instance_features(self) -> dict[str, float]:
        count = len(self.instance.trips)
        return {
            "trips": math.log10(count) - 2,
            "connections": math.log10(1 + len(self._duties.network.heads) / count),
            "trip_length": float(self._shares[:count].mean()),
        }

    def row_features(self) -> dict[str, FloatArray]:
        instance, network = self.instance, self._duties.network
        first = instance.departures[0]
        features = {
            "departure": (instance.departures - first) / max(1, instance.arrivals.max() - first),
            "successors": np.log10(1 + np.diff(network.starts)),
            "predecessors": np.log10(1 + np.bincount(network.heads, minlength=len(instance.trips))),
        }
        padded = {name: np.pad(values, (0, len(self.rows.convexity))) for name, values in features.items()}
        return {"length": self._shares, **padded}

    def column_features(self, columns: Columns) -> dict[str, FloatArray]:
        instance = self.instance
        first, last = columns.rows[columns.starts[:-1]], columns.rows[columns.starts[1:] - 1 - self._duties.counted]
        return {
            "span": (instance.arrivals[last] - instance.departures[first]) / instance.longest,
            "driving": columns.costs - columns.reduced_costs(self._shares),
        }

    def incumbent(self) -> tuple[Columns, IntArray] | None:
        if len(self._overlong):
            return None
        return as_solution(self.rows, self._flow.schedule() if self._flow else self._schedule())

    @cached_property
    def objective_step(self) -> float:
        return self._duties.least_cost or common_step(self._duties.network.costs)

    def plan(self, columns: Columns, counts: IntArray) -> Plan:
        return plans.make_plan(self.instance, columns, counts)

    def check(self, plan: Plan) -> float:
        return plans.check_plan(self.instance, self._duties, self._crews, plan)

    def draw(self, plan: Plan, axes: "Axes") -> None:
        plans.draw_plan(self.instance, plan, axes)

    @cached_property
    def _overlong(self) -> IntArray:
        return np.flatnonzero(self.instance.arrivals - self.instance.departures > self.instance.longest)

    @cached_property
    def _flow(self) -> FlowStart | None:
        applies = self._duties.costs == "unit" and self._crews is None and len(self._overlong) == 0
        return FlowStart(self.instance, self._duties, self._shares) if applies else None

    @cached_property
    def _bounded_pricer(self) -> GraphPricer | Listing:
        if self._start == "flow" and isinstance(self._pricer, GraphPricer) and self._flow:
            return replace(self._pricer, bound=self._flow.bound)
        return self._pricer

    def _require_crews(self, crews: int) -> None:
        instance = self.instance
        if crews > len(instance.trips):
            raise Infeasible(
                f"there are {crews} crews, each of which needs a trip, but only {len(instance.trips)} trips"
            )
        begun = instance.departures.searchsorted(instance.departures, side="right")
        under_way = begun - np.sort(instance.arrivals).searchsorted(instance.departures, side="right")
        if under_way.max() > crews:
            when = instance.time(int(instance.departures[under_way.argmax()]))
            raise Infeasible(f"{under_way.max()} trips are under way at {when}, but there are only {crews} crews")

    def _schedule(self) -> Columns:
        """Returns the starting duties. The greedy rule is not used with a number of crews, or on a huge graph."""
        network = self._duties.network
        affordable = isinstance(self._pricer, Listing) or len(network.heads) <= _MOST_GREEDY_ARCS
        if self._start != "first_come" and self._crews is None and affordable and (greedy := self._pricer.greedy()):
            return greedy
        starts, trips = chains.first_come(network)
        if self._crews is not None and (spare := self._crews - (len(starts) - 1)) > 0:
            # Each spare crew takes over at one of the costliest connections.
            costliest = np.argsort(-chains.arrival_costs(network, starts, trips.astype(np.int32)), kind="stable")
            starts = np.union1d(starts, costliest[~np.isin(costliest, starts)][:spare])
        return self._duties.columns(starts, trips)
