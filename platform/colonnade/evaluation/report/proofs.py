"""How methods compare at proving integer optima: counts, and shifted geometric means of time and nodes."""

import numpy as np

from colonnade.cg.arrays import FloatArray
from colonnade.evaluation.report.results import MEASURED, Run
from colonnade.evaluation.report.shifted import SHIFTS, Shifted, unshifted
from colonnade.evaluation.report.summary import Group, Summary


def is_proof(run: Run) -> bool:
    """Whether the run proved an integer optimum, or that there is no integer solution (its note then says why)."""
    return run["status"] in MEASURED and bool(run.get("integer_proven") or run.get("note"))


class Proofs:
    """The figures of one group of instances, for the methods that looked for integer solutions.

    A method of several seeds has proved an instance once every seed has.

    Attributes:
        seconds: the mean times, in which a run without a proof is charged.
    """

    def __init__(self, summary: Summary, group: Group) -> None:
        results = self._results = summary.results
        self._instances = group.instances
        self.methods = [
            method
            for method in results.methods
            if any(run.get("integer_seconds") for name in results.instances for run in results.of(name, method))
        ]
        self.seconds = Shifted(summary, group, "seconds", is_proof)
        self._proved = {method: results.table(group.instances, method, is_proof).all(axis=0) for method in self.methods}

    def count(self, method: str) -> int | None:
        return int(self._proved[method].sum()) if method in self.methods else None

    def nodes(self, method: str) -> float | None:
        """Over the instances that every method with a tree proved, since an unfinished tree has no size."""
        nodes = {each: self._values(each, "nodes") for each in self.methods}
        trees = [each for each in self.methods if np.isfinite(nodes[each]).any()]
        shared = np.logical_and.reduce([self._proved[each] for each in trees])
        if method not in trees or not shared.any():
            return None
        return float(unshifted(np.log1p(np.nan_to_num(nodes[method][:, shared]) / SHIFTS["nodes"]).mean(), "nodes"))

    def proof_seconds(self, method: str) -> FloatArray:
        """The times of its proofs, in rising order."""
        return np.sort(self._values(method, "seconds").mean(axis=0)[self._proved[method]])

    def _values(self, method: str, field: str) -> FloatArray:
        return self._results.table(self._instances, method, lambda run: run.get(field))
