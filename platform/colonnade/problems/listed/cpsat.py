"""Pricing listed columns with CP-SAT: one model picks the k best at once."""

import math

import numpy as np
from ortools.sat.python import cp_model

from colonnade.cg.arrays import FloatArray
from colonnade.cg.columns import Columns
from colonnade.cg.problem import Effort, Pricing
from colonnade.errors import require
from colonnade.problems.cpsat import k_minima
from colonnade.problems.listed.listing import Listing, partition_bound

MAX_COLUMNS = 150_000


class CpSatPricer:
    def __init__(self, listing: Listing) -> None:
        count = len(listing.columns)
        require(count <= MAX_COLUMNS, f"pricer=cpsat takes at most {MAX_COLUMNS:,} listed columns, not {count:,}")
        self._listing = listing
        self._columns = listing.columns.take(np.flatnonzero(~listing.repeated))

    def price(self, duals: FloatArray, k: int, effort: Effort) -> Pricing:
        reduced = self._columns.reduced_costs(duals)
        model = cp_model.CpModel()
        picks = [model.new_bool_var("") for _ in range(len(reduced))]
        model.add(cp_model.LinearExpr.sum(picks) == min(k, len(picks)))
        minima = k_minima(model, picks, reduced, 1, effort.deadline)
        if len(minima.assignments) == 0:
            return Pricing(Columns.empty(), False, -math.inf)
        chosen = np.flatnonzero(minima.assignments[0])
        chosen = chosen[np.argsort(reduced[chosen], kind="stable")]
        # Any other column could stand in for the worst one chosen, and the sum would not fall below its floor.
        floor = min(float(reduced[chosen[0]]), minima.floor - float(reduced[chosen[:-1]].sum()))
        bound = partition_bound(self._listing.rows, duals, floor, self._listing.least_cost)
        return Pricing(self._columns.take(chosen), minima.exact, bound)
