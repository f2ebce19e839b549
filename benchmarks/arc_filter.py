"""What a filter on arcs could save in routing: LP times with filters that know the future, over that of preset=tuned.

python -m benchmarks.arc_filter [SET:COUNT ...]

After Morabit, Desaulniers and Lodi, "Machine-Learning-Based Arc Selection for Constrained Shortest Path Problems in
Column Generation". Their classifier learns to predict the arcs of the columns that a run generates. Here a finished run
on the same instance tells them, at no cost. The whole graph is priced whenever the filtered one has too few routes.
"""

import argparse
import math
import sys
from collections import defaultdict
from itertools import product
from statistics import fmean, geometric_mean

import numpy as np

from benchmarks.common import configured, generated
from colonnade.cg.arrays import BoolArray, FloatArray
from colonnade.cg.method import Method
from colonnade.cg.problem import Effort, Pricing
from colonnade.cg.result import Status
from colonnade.problems.vrptw import Instance, VehicleRouting
from colonnade.problems.vrptw.network import Route, routes_of
from colonnade.problems.vrptw.passes import Labeller
from colonnade.problems.vrptw.routes import Routes
from colonnade.problems.vrptw.warm_start import WarmStart
from colonnade.terminal import show_table

ENOUGH = 3
"""With fewer improving routes, the filtered graph has failed."""
NEAREST = 10


class Filtered(VehicleRouting):
    """Prices on some arcs first: in every call, or only until that fails for the first time. It serves one run."""

    def __init__(self, instance: Instance, arcs: BoolArray, always: bool, **options) -> None:
        super().__init__(instance, **options)
        self._arcs, self._always, self._failed, self._warm_start = arcs, always, False, WarmStart()

    def price(self, duals: FloatArray, k: int, effort: Effort) -> Pricing:
        if not effort.exact and (self._always or not self._failed):
            network = self._network
            costs = np.where(self._arcs, network.reduced_lengths(duals), np.inf)
            labeller, prized = Labeller(network, costs, effort.deadline, True), 1 + np.flatnonzero(duals[:-1] > 0)
            columns = network.columns(self._warm_start.search(labeller, k, effort, prized)[0].pool())
            if np.count_nonzero(columns.reduced_costs(duals) < -effort.tolerance) >= ENOUGH:
                return Pricing(columns, False, network.least_cost)
            self._failed = True
        return super().price(duals, k, effort)


def arcs_of(routes: set[Route], nodes: int) -> BoolArray:
    """Those of the depot are always kept."""
    arcs, listed = np.zeros((nodes, nodes), np.bool_), Routes.of(list(routes))
    arcs[listed.tails, listed.heads] = arcs[0] = arcs[:, 0] = True
    return arcs


def filters_of(problem: VehicleRouting, method: Method) -> dict[str, BoolArray]:
    """Two from a finished run, and one from the distances alone. There are none if the run does not finish."""
    states = []
    run = method.run(problem, watch=states.append)
    if run.result().status != Status.OPTIMAL:
        return {}
    made = {route for state in states for route in (*routes_of(state.columns), *routes_of(state.pool))}
    masters = [*((state.columns, state.solution) for state in states), (run.master.columns, run.solution)]
    used = {routes_of(columns)[j] for columns, solution in masters for j in np.flatnonzero(solution.values > 1e-6)}
    lengths, nodes = problem._network.lengths, len(problem.rows)
    near = (lengths <= np.sort(lengths, axis=1)[:, [NEAREST]]) | (lengths <= np.sort(lengths, axis=0)[NEAREST])
    filters = {"generated": arcs_of(made, nodes), "used": arcs_of(used, nodes)}
    return filters | {"nearest": arcs_of({(1,)}, nodes) | (near & np.isfinite(lengths))}


def compare(name: str, count: int, split: str, seconds: float) -> list[tuple]:
    problem, sources = generated(name, split, count)
    kind, method = configured(problem, "preset=tuned", "integer=none", f"time_limit={seconds}")
    figures = defaultdict(list)
    for source in sources:
        whole = kind.load(source)
        if not (filters := filters_of(whole, method)):
            continue
        base = method.run(whole).result()  # the first run kept its states, which made it slower
        runs = {("all", ""): (np.isfinite(whole._network.lengths), base)}
        for (label, arcs), always in product(filters.items(), (True, False)):
            result = method.run(Filtered(whole.instance, arcs, always, **kind.options)).result()
            solved = result.status == base.status == Status.OPTIMAL
            if solved and not math.isclose(result.lp_objective, base.lp_objective, rel_tol=1e-7):
                sys.exit(f"the filter {label} changes the LP of {source.name}")
            runs[label, "every round" if always else "until it fails"] = arcs, result
        for key, (arcs, result) in runs.items():
            pricing = sum(line.pricing_seconds for line in result.trace) / result.seconds
            ratios = result.pricing_calls / base.pricing_calls, result.seconds / base.seconds
            figures[key].append((result.status == Status.OPTIMAL, arcs[1:, 1:].sum(axis=1).mean(), pricing, *ratios))
    rows = []
    for key, lines in figures.items():
        solved, arcs, pricing, calls, times = zip(*lines, strict=True)
        means = f"{fmean(arcs):.0f}", f"{fmean(pricing):.0%}", *(f"{geometric_mean(x):.2f}" for x in (calls, times))
        rows.append((name, *key, f"{sum(solved)} of {count}", *means))
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sets", nargs="*", default=["vrptw_l:10", "vrptw_xl:5"])
    parser.add_argument("--split", default="validation")
    parser.add_argument("--seconds", type=float, default=15, help="for one run")
    options = parser.parse_args()
    entries = [entry.split(":") for entry in options.sets]
    rows = [row for name, count in entries for row in compare(name, int(count), options.split, options.seconds)]
    show_table(("set", "arcs", "in", "solved", "per customer", "pricing", "calls", "time"), rows)


if __name__ == "__main__":
    main()
