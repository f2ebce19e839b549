from dataclasses import replace

import colonnade
from colonnade.cg.method import Method
from colonnade.cg.result import Status
from colonnade.selectors.heuristics import All, Greedy
from colonnade.training.validation import ITERATIONS, UNSOLVED, Validation


def test_a_run_that_meets_a_limit_is_never_faster_than_a_baseline():
    class Hurried(Method):
        """Stops the one-column rule after a round, as a time limit stops a slow policy."""

        def run(self, problem, seed=0):
            limit = 1 if self.selector == Greedy(1) else None
            return super(Hurried, replace(self, iteration_limit=limit)).run(problem, seed)

    problem = colonnade.cutting_stock(range(20, 50, 2), [7] * 15, 100)
    method = Hurried(Greedy(1))
    assert method.run(problem).result().status == Status.ITERATION_LIMIT
    metrics = Validation([problem], method, {"two": Greedy(2), "all": All()}).compare(Greedy(1))
    assert metrics[UNSOLVED] == 1
    assert metrics[ITERATIONS] == colonnade.method("selector.k=2").run(problem).result().iterations > 1
    assert metrics[f"{ITERATIONS}_vs_two"] == 1 < metrics[f"{ITERATIONS}_vs_all"]
