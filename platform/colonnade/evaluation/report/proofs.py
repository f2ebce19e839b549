"""Compares how methods prove integer optima: counts, and shifted geometric means of time and nodes."""

import numpy as np

from colonnade.cg.arrays import FloatArray
from colonnade.evaluation.report.intervals import Ratio
from colonnade.evaluation.report.results import MEASURED, RunRecord
from colonnade.evaluation.report.shifted import ShiftedMeans, shifted, shifted_ratio, unshifted
from colonnade.evaluation.report.summary import Group


def is_proof(run: RunRecord) -> bool:
    """Tells whether the run proved an integer optimum, or that there is no integer solution (its note says why)."""
    return run["status"] in MEASURED and bool(run.get("integer_proven") or run.get("note"))


class Proofs:
    """The proofs in one group of instances. A method of several seeds has proved an instance once every seed has.

    Attributes:
        methods: those that looked for integer solutions.
        seconds: the mean times, in which a run without a proof is charged.
    """

    def __init__(self, group: Group) -> None:
        self._group, results = group, group.results
        self.methods = [
            method
            for method in results.methods
            if any(run.get("integer_seconds") for name in results.instances for run in results.of(name, method))
        ]
        self.seconds = ShiftedMeans(group, "seconds", is_proof)
        self._proved = {each: results.matrix(group.instances, each, is_proof).all(axis=0) for each in results.methods}

    def count(self, method: str) -> int | None:
        return int(self._proved[method].sum()) if method in self.methods else None

    def nodes(self, method: str) -> float | None:
        """Returns the mean over the instances that the method proved, since an unfinished tree has no size."""
        logs = self._node_logs(method)
        return float(unshifted(logs[method].mean(), "nodes")) if logs else None

    def nodes_ratio(self, method: str, other: str) -> Ratio | None:
        """Returns the ratio over the instances that both methods proved."""
        logs = self._node_logs(method, other)
        return shifted_ratio(logs, "nodes") if logs else None

    def proof_seconds(self, method: str) -> FloatArray:
        """Returns the times of the method's proofs, in rising order."""
        return np.sort(self._group.used(method, "seconds").mean(axis=0)[self._proved[method]])

    def _node_logs(self, *methods: str) -> dict[str, FloatArray]:
        proved = np.logical_and.reduce([self._proved[method] for method in methods])
        nodes = {method: self._group.used(method, "nodes")[:, proved] for method in methods}
        if not all(np.isfinite(own).any() for own in nodes.values()):
            return {}
        return {method: shifted(np.nan_to_num(own), "nodes") for method, own in nodes.items()}
