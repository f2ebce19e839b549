"""Graph colouring: python -m benchmarks.colouring pricing | presets | lp [GRAPH ...] | branch [GRAPH ...]"""

import math
import resource
import sys
from statistics import fmean

import numpy as np

import colonnade
from benchmarks.common import configured, data_folder
from colonnade.cg import clock
from colonnade.cg.problem import Effort
from colonnade.config.datasets import GeneratedSet
from colonnade.problems.gcp import GraphColouring, GraphColouringType
from colonnade.source import Source
from tests.truth import references

SPARSE = ("mug88_1", "DSJC125.1", "2-Insertions_3", "myciel6", "homer", "le450_5a")
DENSE = ("queen9_9", "DSJC125.5", "DSJC125.9", "DSJC250.9")
GAPS = ("1-FullIns_3", "myciel4", "DSJC125.9", "queen9_9")
PAPER = ("preset=paper", "selector=greedy_m", "integer=none")


def graphs(nodes: int, count: int, split: str) -> list[Source]:
    return GeneratedSet(f"gcp_{nodes}", GraphColouringType(), count, {"nodes": nodes}).sources(split)


def pricing() -> None:
    """Both pricers at the duals of every fourth round of the paper's runs on 50 nodes."""
    problem_type, paper = configured("problem=gcp", *PAPER)
    calls = []
    for source in graphs(50, 5, "test"):
        problem = problem_type.load(source)
        run = paper.start(problem)
        assert isinstance(problem, GraphColouring)
        pricers = problem, problem.cpsat_pricer()
        while not run.finished:
            if run.state.iteration % 4 == 0:
                calls.append((pricers, run.state.solution.duals))
            run.add(paper.selector.choose(run.state))
    print(f"{len(calls)} calls\n| columns | native (ms) | CP-SAT (ms) | ratio |\n| --- | --- | --- | --- |")
    for k in (1, 10):
        milliseconds, answers = [], []
        for side in (0, 1):
            calls[0][0][side].price(calls[0][1], k, Effort())  # warms up
            started = clock.now()
            pools = [(pricers[side].price(duals, k, Effort()).columns, duals) for pricers, duals in calls]
            milliseconds.append(1000 * (clock.now() - started) / len(calls))
            answers.append([pool.reduced_costs(duals) for pool, duals in pools])
        assert np.allclose(*answers, rtol=0, atol=1e-7), "the pricers disagree"
        native, cpsat = milliseconds
        print(f"| {k} | {native:.3f} | {cpsat:.1f} | {cpsat / native:.0f} |")


def presets() -> None:
    print("| nodes | graphs | paper: iterations | ms | fast: iterations | ms | ratio |\n" + "| --- " * 7 + "|")
    settings = [configured("problem=gcp", "integer=none", *keys) for keys in (PAPER, ())]
    for nodes, count in ((30, 100), (40, 100), (50, 100), (75, 20), (100, 20)):
        runs = [[method.run(kind.load(s)).result() for kind, method in settings] for s in graphs(nodes, count, "test")]
        assert all(math.isclose(paper.lp_objective or 0, fast.lp_objective or 0, rel_tol=1e-6) for paper, fast in runs)
        means = [
            (fmean(r.iterations for r in side), fmean(r.seconds for r in side)) for side in zip(*runs, strict=True)
        ]
        cells = " | ".join(f"{iterations:.1f} | {1000 * seconds:.1f}" for iterations, seconds in means)
        print(f"| {nodes} | {count} | {cells} | {means[0][1] / means[1][1]:.1f} |")


def lp(*names: str) -> None:
    print("| graph | vertices | core | status | LP | iterations | seconds |\n" + "| --- " * 7 + "|")
    for name in names or SPARSE + DENSE:
        problem, solution = solved(name, "integer=none", "time_limit=20")
        values = f"{solution.lp_objective:.4f} | {solution.iterations} | {solution.seconds:.2f}"
        print(f"| {name} | {problem.graph.order} | {problem.core.order} | {solution.status} | {values} |", flush=True)
    print(f"peak memory of all runs: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024} MB")


def branch(*names: str) -> None:
    optima = {path.stem: value for path, _, value in references(data_folder(), "gcp", "integer_optimum")}
    print("| graph | LP | bound | colours | nodes | seconds |\n" + "| --- " * 6 + "|")
    for name in names or GAPS:
        _, solution = solved(name, "integer=branch", "time_limit=60")
        assert solution.integer_bound <= optima[name] <= solution.integer_objective, name
        values = f"{solution.integer_bound:.0f} | {solution.integer_objective:.0f} | {solution.nodes}"
        print(f"| {name} | {solution.lp_objective:.2f} | {values} | {solution.seconds:.2f} |", flush=True)


def solved(name: str, *keys: str) -> tuple[GraphColouring, colonnade.Solution]:
    path = data_folder() / "gcp" / f"{name}.col"
    return GraphColouringType(reduce=True).load(Source.read(path)), colonnade.solve(path, *keys)


if __name__ == "__main__":
    parts = {"pricing": pricing, "presets": presets, "lp": lp, "branch": branch}
    if len(sys.argv) < 2 or sys.argv[1] not in parts:
        sys.exit(__doc__)
    parts[sys.argv[1]](*sys.argv[2:])
