"""Solving the training instances on the workers, and turning them into examples. Workers need no torch for this."""

import time
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import NamedTuple

from colonnade.cg.master import Master
from colonnade.cg.oracles import optimal_duals
from colonnade.cg.parts import DualRule
from colonnade.cg.problem import Problem
from colonnade.cg.result import Status
from colonnade.cg.rows import Rows
from colonnade.cg.stabilizers.boxstep import BoxRule, Boxstep
from colonnade.errors import notice, require
from colonnade.policies.duals.guide import WatchedRule
from colonnade.policies.duals.inputs import DualGraph, Moment, observe
from colonnade.policies.features import Features
from colonnade.selectors.duals import LearnedDuals
from colonnade.source import Source
from colonnade.training.algorithm import Task
from colonnade.training.duals import solutions
from colonnade.training.duals.solutions import Solution
from colonnade.training.workers import Workers

Report = Callable[[int, int, dict[str, float]], None]

_FOR_EACH_WORKER = 32
"""The instances that a worker solves between two writes."""


class View(NamedTuple):
    """When the network looks at a run, and what it sees."""

    rounds: tuple[int, ...]
    features: Features
    with_master: bool


class Example(NamedTuple):
    graph: DualGraph
    rows: Rows
    solution: Solution


@dataclass(frozen=True)
class Collected:
    """The data of a training. Another one can use the solutions if it has the same `problem`.

    Attributes:
        signature: all that the examples depend on.
    """

    problem: str
    solutions: dict[str, Solution]
    signature: tuple[object, ...]
    examples: list[Example]


class _Solved(NamedTuple):
    """What a worker returns for one instance. Its `solution` is None if that was known, or if there is none."""

    key: str
    rows: Rows
    graphs: list[DualGraph]
    solution: Solution | None
    optimal: bool


def unlearned_box(task: Task) -> Boxstep:
    """Returns the box that the policy builds on: that of the task's method, or else an adaptive one."""
    stabilizer = task.method.stabilizer
    if isinstance(stabilizer, LearnedDuals):
        return stabilizer.steering(task.problem).plain_box
    if isinstance(stabilizer, Boxstep):
        return Boxstep(**{each.name: getattr(stabilizer, each.name) for each in fields(Boxstep)})
    return Boxstep(schedule="auto")


@dataclass
class _Recorder:
    """A stabiliser for one run, which keeps the graphs that the network would see, and then `stops` it."""

    task: Task
    view: View
    stops: bool
    graphs: list[DualGraph] = field(default_factory=list)

    @property
    def rounds(self) -> Collection[int]:
        return self.view.rounds

    def start(self, problem: Problem, master: Master) -> DualRule:
        teacher = self.task.method.stabilizer
        if isinstance(teacher, LearnedDuals):
            watched = teacher.start(problem, master, [self])
        else:
            watched = WatchedRule(unlearned_box(self.task).start(problem, master), problem, [self])
        assert isinstance(watched, WatchedRule)
        self.rule = watched.rule
        return watched

    def see(self, moment: Moment, rule: BoxRule) -> None:
        self.graphs.append(observe(moment, self.view.features, self.view.with_master))
        if moment.round >= max(self.rounds) and self.stops:
            raise _Seen


class _Seen(Exception):
    """Ends a run whose solution is known, once its last graph is recorded."""


def _solve(task: Task, view: View, source: Source, known: Collection[str]) -> _Solved:
    assert task.corpus is not None
    problem = task.corpus.problem_type.load(source)
    key = solutions.key_of(source, problem.rows)
    recorder, generated = _Recorder(task, view, stops=key in known), []
    try:
        run = replace(task.method, stabilizer=recorder, integer=None).start(problem)
        while not run.finished:
            generated.append(run.state.pool)
            run.add(run.selector.choose(run.state))
    except _Seen:
        return _Solved(key, problem.rows, recorder.graphs, None, True)
    status, last = run.result().status, run.solution
    if key in known or last is None or status.has_no_optimum or not recorder.graphs:
        return _Solved(key, problem.rows, recorder.graphs, None, True)
    duals = optimal_duals(run) if status == Status.OPTIMAL else recorder.rule.centre
    columns = solutions.tightest([run.master.columns, *generated], duals)
    solution = Solution(duals, last.objective, float(last.values.sum()), columns)
    return _Solved(key, problem.rows, recorder.graphs, solution, status == Status.OPTIMAL)


def gather(
    task: Task,
    view: View,
    workers: int,
    stored: Mapping[str, Solution],
    folder: Path | None = None,
    report: Report | None = None,
) -> Collected:
    """Returns the task's examples. It solves only the instances that are neither stored nor in `task.collected`.

    Args:
        folder: holds the solutions of an earlier attempt, and gets the new ones.

    Raises:
        ConfigError: no instance gives an example.
    """
    corpus, earlier = task.corpus, task.collected
    assert corpus is not None
    signature = corpus.problem, corpus.loop, view
    if earlier is not None and earlier.signature == signature:
        return earlier
    known = {**stored, **(earlier.solutions if earlier is not None and earlier.problem == corpus.problem else {})}
    known |= solutions.read(folder) if folder else {}
    sources, pool, started = corpus.sources(), Workers(workers, replace(task, collected=None)), time.perf_counter()
    examples, used, solved, cut_short, size = [], {}, 0, 0, _FOR_EACH_WORKER * max(workers, 1)
    for first in range(0, len(sources), size):
        keys = frozenset(known)
        found = pool.map(_solve, [(view, source, keys) for source in sources[first : first + size]])
        if new := {each.key: each.solution for each in found if each.solution is not None}:
            known |= new
            if folder:
                solutions.write(folder, new)
        for each in (each for each in found if each.key in known):
            used[each.key] = known[each.key]
            examples += [Example(graph, each.rows, known[each.key]) for graph in each.graphs]
        solved, cut_short = solved + len(new), cut_short + sum(not each.optimal for each in found)
        if report:
            counts = {"solved": solved, "reused": len(used) - solved, "cut_short": cut_short}
            metrics = counts | {"examples": len(examples), "seconds": time.perf_counter() - started}
            report(first + len(found), len(sources), {f"collect/{name}": value for name, value in metrics.items()})
    pool.close()
    require(examples, f"no training instance has an optimum and reaches trainer.rounds={list(view.rounds)}")
    require(len({each.graph.names for each in examples}) == 1, "row_graph must name the same features on all instances")
    if cut_short:
        notice(f"{cut_short} of {len(sources)} training instances met a limit. Their best duals so far are used.")
    if stored and used.keys().isdisjoint(stored):
        notice("trainer.solutions holds none of the training instances")
    return Collected(corpus.problem, used, signature, examples)
