"""The Python interface. Each function does what its command does, and takes the same keys as strings."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from colonnade.cg.method import Method
from colonnade.cg.outcome import Interrupted
from colonnade.cg.parts import Selector
from colonnade.cg.problem import Problem
from colonnade.config.building import build_method
from colonnade.config.composition import Composition, compose
from colonnade.config.keys import key_of
from colonnade.config.per_problem import PerProblem
from colonnade.config.problems import load_problem, read_with_keys, remember, with_problem
from colonnade.errors import notice, require
from colonnade.jobs.solve import Solution, Solving
from colonnade.problems.in_memory import InMemory

if TYPE_CHECKING:
    from pandas import DataFrame


def load(path: str | Path, *keys: str, config_dir: str | Path | None = None) -> Problem:
    """Reads an instance, as in `load("orders.csv", "problem.capacity=5600")`.

    Args:
        path: the file. Its problem is detected unless a key names it.
        keys: `problem=NAME`, `problem.KEY=VALUE`, and `preset=NAME` for a preset's start and pool.
            The default preset is `paper`.
        config_dir: a folder with your own config groups.

    Raises:
        ColonnadeError: the file or a key is at fault.
    """
    source = read_with_keys(path, keys)
    composition, problem = load_problem("method", source, keys, config_dir)
    for key in map(key_of, keys):
        if key.partition(".")[0] not in ("problem", "preset", "size", "encoding"):
            notice(f"{key} has no effect on load: give it to solve or method")
    remember(problem, source, composition)
    return problem


def method(*keys: str, config_dir: str | Path | None = None) -> Method:
    """Builds the parts and limits of a run, as in `method("selector=diverse_m", "pool_size=20")`.

    The default preset is `paper`. Under another, the method takes the preset's settings for each problem that it
    runs. It leaves the problem as it is, so give the preset to `load` too, or use `solve`.

    Args:
        keys: those of `colonnade solve`.
        config_dir: a folder with your own config groups.

    Raises:
        ColonnadeError: a key is at fault.
    """
    composition = compose("method", keys, config_dir)
    composition.tell()
    for key in map(key_of, keys):
        if key == "seed":
            notice("seed has no effect on method: give it to run, as in run(problem, seed=1)")
        elif key.startswith("problem."):
            notice(f"{key} has no effect on method: give it to load or solve")
    if composition.choices["preset"] == "paper" or (composition.sets("problem") and composition.large_from is None):
        return build_method(composition.config)
    return PerProblem.of(composition, composition.config_dir)


def solve(
    problem: Problem | str | Path, *keys: str, selector: Selector | None = None, config_dir: str | Path | None = None
) -> Solution:
    """Solves the LP of one instance, then finds and checks an integer solution.

    Ctrl-C returns the best result so far, with valid bounds.

    Args:
        problem: a problem, or the path of an instance file.
        keys: those of `colonnade solve`, such as `"time_limit=10"`. The default preset is `fast`.
        selector: an object with `choose(state)`, to use in place of the preset's selector.
        config_dir: a folder with your own config groups.

    Raises:
        ColonnadeError: the instance or a key is at fault. An infeasible instance is a result, not an error.
    """
    instance = read_with_keys(problem, keys) if isinstance(problem, str | os.PathLike) else InMemory.of(problem)
    solving = Solving.prepare(instance, keys, config_dir, selector)
    try:
        return solving.solution(solving.run())
    except Interrupted as interrupt:
        notice("interrupted: this is the best solution so far")
        return solving.solution(interrupt.outcome)


def evaluate(
    *keys: str,
    problems: Iterable[Problem] | Mapping[str, Problem] | None = None,
    selectors: Mapping[str, Selector] | None = None,
    config_dir: str | Path | None = None,
) -> "DataFrame":
    """Solves every instance with every method, and writes the results and a report.

    Args:
        keys: those of `colonnade evaluate`, such as `"methods=[greedy_m]"`. With `"workers=0"` it needs no Ray.
        problems: problems of one kind, as a list or by name. They take the place of the default `data`.
        selectors: objects with `choose(state)`, by name. Each is one more method.
        config_dir: a folder with your own config groups.

    Returns:
        results.csv, with one row for each instance, method and seed. Its `attrs["folder"]` is the job's folder.

    Raises:
        ColonnadeError: a key, a file or an object is at fault.
    """
    from colonnade.jobs.evaluate import run

    require(isinstance(selectors, Mapping | None), "selectors must map names to objects, as in {'mine': Mine()}")
    objects = [] if problems is None else _in_memory(problems)
    job_keys = with_problem(keys, objects[0].kind, config_dir) if objects else keys
    return run(_job("evaluate", job_keys, config_dir), objects, selectors).frame()


def train(*keys: str, config_dir: str | Path | None = None) -> Path:
    """Trains a column selector or a branching rule on Ray, and tracks it in MLflow.

    Args:
        keys: those of `colonnade train`, such as `"experiment=quickstart"` and `"out=run"`.
        config_dir: a folder with your own config groups, such as `encoder/` and `reward/`.

    Returns:
        The folder of the policy that validated best, for `selector.policy`. With `"seeds=[0,1,2]"` it is the job's
        folder, in which `evaluate` finds every seed and `solve` the best one.

    Raises:
        ColonnadeError: a key or a file is at fault.
    """
    from colonnade.jobs.train import run

    return run(_job("train", keys, config_dir))


def sweep(*keys: str, config_dir: str | Path | None = None) -> "DataFrame":
    """Trains a policy for each of many settings with Ray Tune, and ranks them.

    With `"trainer=none"` it tunes a method that learns nothing, and writes `preset.yaml` in place of a policy.

    Args:
        keys: those of `colonnade sweep`, such as `"+sweep.space.trainer.lr=log:1e-4..1e-2"`.
        config_dir: a folder with your own config groups.

    Returns:
        trials.csv, with the best trial first. Its `attrs["folder"]` is the job's folder, which holds the best `policy`.

    Raises:
        ColonnadeError: a key or a file is at fault, or every trial failed.
    """
    from colonnade.jobs.sweep import run

    return run(_job("sweep", keys, config_dir)).frame()


def study(
    *keys: str, problems: Iterable[Problem] | Mapping[str, Problem] | None = None, config_dir: str | Path | None = None
) -> dict[str, Any]:
    """Finds out whether learning makes the LP quicker on your instances, and writes a report.

    Args:
        keys: those of `colonnade study`, such as `"data=my_files"` and `"minutes=10"`.
        problems: problems of one kind, as a list or by name. They take the place of the default `data`.
        config_dir: a folder with your own config groups.

    Returns:
        verdict.json, with `pays` and `sentence`, and the job's `folder`.

    Raises:
        ColonnadeError: a key, a file or an object is at fault, or the instances are too few or too slow.
    """
    from colonnade.jobs.study import run

    objects = [] if problems is None else _in_memory(problems)
    job_keys = with_problem(keys, objects[0].kind, config_dir) if objects else keys
    return run(_job("study", job_keys, config_dir), objects)


def reproduce(paper: str | Path, *keys: str, config_dir: str | Path | None = None) -> "DataFrame":
    """Runs a paper's trainings and evaluations, and writes its tables with the published figures beside ours.

    Args:
        paper: the name of a shipped job, such as `"ppo"`, or a job file of your own.
        keys: those of `colonnade reproduce`, such as `"small=true"` and `"public=my_data"`.
        config_dir: a folder with your own config groups.

    Returns:
        claims.csv, with a row for each published figure. Its `attrs["folder"]` is the job's folder.

    Raises:
        ColonnadeError: a key or a file is at fault, or a run has failed.
    """
    from colonnade.jobs.reproduce import run

    return run(_job("reproduce", [f"paper={paper}", *keys], config_dir)).frame()


def _job(command: str, keys: Iterable[str], config_dir: str | Path | None) -> Composition:
    from colonnade.config.resuming import job_of

    composition = job_of(command, list(keys), config_dir)
    composition.tell()
    return composition


def _in_memory(problems: Iterable[Problem] | Mapping[str, Problem]) -> list[InMemory]:
    listed = isinstance(problems, Iterable) and not isinstance(problems, str)
    require(listed, "problems must be a list of problems, or map names to them; files go in the key data")
    if isinstance(problems, Mapping):
        objects = [InMemory.of(problem, str(name)) for name, problem in problems.items()]
    else:
        objects = [InMemory.of(problem, f"problem_{index}") for index, problem in enumerate(problems)]
    require(objects, "problems is empty")
    require(len({each.name for each in objects}) == len(objects), "problems: two have the same name")
    kinds = sorted({each.kind for each in objects})
    require(len(kinds) == 1, f"problems must be of one kind, and these are {' and '.join(kinds)}")
    return objects
