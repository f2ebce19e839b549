"""Turning the config of `colonnade train` into a plan that can start in any process of a cluster."""

import inspect
import re
from dataclasses import replace
from functools import partial
from typing import Annotated, Any

import numpy as np

from colonnade.cg.loop import ColumnGeneration
from colonnade.cg.method import Method
from colonnade.cg.problem import Problem, ProblemType
from colonnade.cg.state import State
from colonnade.config.building import build_method, build_problem_type, instantiate
from colonnade.config.curricula import arrange, distinct_sources
from colonnade.config.given import Given
from colonnade.config.splits import Known, file_digest, files_of, names_in, source_identity, split
from colonnade.errors import ConfigError, notice, require
from colonnade.policies.features import Features, FeatureSet
from colonnade.policies.reference import TARGET, Reference, targets
from colonnade.policies.seen import Seen
from colonnade.policies.shapes import Shape
from colonnade.settings import Count, Natural, Range, validate
from colonnade.source import Source
from colonnade.training.algorithm import Algorithm, Corpus, Resources, Task
from colonnade.training.branching.nodes import NodeType, Plunge
from colonnade.training.driver import TrainingPlan
from colonnade.training.environment import start_run
from colonnade.training.hangs import HangWatch

_NO_SELECTOR = {"selector": {TARGET: "colonnade.selectors.heuristics.All"}, "integer": None}
_UNRECORDED = ("out", "resume", "cluster", "integer", "seeds", "hang_limit")
_LOOP = ("data", "datasets", "train", "selector", "stabilizer", "elimination", "pricer", "pool_size", "ties")
_GROUPS = ("network", "encoder", "reward", "own_features")


def plan_training(config: dict[str, Any], given: Given | None = None) -> TrainingPlan:
    """Returns the plan of a training. It checks every setting and reads every file, without Ray.

    Raises:
        ColonnadeError: a setting or a file is at fault.
    """
    modules = frozenset(re.split("[.:]", name)[0] for name in targets(config)) - {"colonnade"}
    hangs = HangWatch(config["hang_limit"], modules)
    with hangs.watching():
        return _plan(config, hangs, given)


def _plan(config: dict[str, Any], hangs: HangWatch, given: Given | None) -> TrainingPlan:
    validate("train.steps", config["train"]["steps"], Count)
    validate("validation.times", config["validation"]["times"], Count)
    validate("preset.k", config["preset"]["k"], Count)
    validate("tree_depth", config["tree_depth"], Natural)
    validate("seed", config["seed"], Annotated[int, Range(least=0, below=2**31)])
    resources = Resources(config["workers"], config["resources"]["learners"], config["resources"]["gpus"])
    algorithm = _algorithm(config)
    part = algorithm.part
    method = build_method(config if hasattr(algorithm, "validation") else config | _NO_SELECTOR)
    baselines = {
        name: getattr(build_method(config | {part: node, "integer": None}), part)
        for name, node in config["validation"]["baselines"].items()
    }
    if given is None:
        entries, validation = split(config, problem_type := build_problem_type(config))
    else:
        problem_type, entries, validation = given.split(config)
    files, seen = _seen(config, files_of(entries), validation, problem_type)
    validation = _with_optimum(validation, problem_type, method)
    instances = arrange(entries, problem_type, config["curriculum"]["stages"], config["curriculum"]["shuffled"])
    if depth := config["tree_depth"]:
        require(part == "selector", "tree_depth is for column selectors: this trainer searches whole trees")
        plunge = Plunge(method, depth)
        instances, problem_type = plunge.instances(instances), NodeType(problem_type, plunge)
    example = instances.draw(np.random.default_rng(0))
    for baseline in baselines.values():
        replace(method, **{part: baseline}).accept(example)
    network, feature_set = getattr(algorithm, "network", None), instantiate(config["features"], "features")
    features = feature_set.of(example)
    if own := config.get("own_features"):
        require(network is not None, "own_features: this trainer has no network, and sees only its fixed features")
        features = _with_own(features, own, start_run(method, instances, np.random.default_rng(0)).state, network)
    if network is None and feature_set != FeatureSet():
        notice("features.set and features.graph have no effect: this trainer has no network")
    steps, loop = config["train"]["steps"], repr([config[key] for key in _LOOP])
    corpus = Corpus(problem_type, partial(distinct_sources, entries, steps), steps, repr(config["problem"]), loop)
    task = Task(example.name, instances, method, config["preset"]["k"], features, config["seed"], seen, hangs, corpus)
    algorithm.check(task, resources)
    if isinstance(network, Shape) and network.encoder is not None:
        network.build_encoder(len(features.rows), len(features.columns))
    return TrainingPlan(
        algorithm=algorithm,
        task=replace(task, seen=seen | getattr(algorithm, "inherited", Seen())),
        resources=resources,
        steps=steps,
        validations=config["validation"]["times"],
        problem_type=problem_type,
        validation_sources=validation,
        baselines=baselines,
        config=_record(config, part),
        files=files,
    )


def _seen(
    config: dict[str, Any], training: list[Known], validation: list[Source], problem_type: ProblemType
) -> tuple[list[str], Seen]:
    """Returns the digests of the files, in the order that a resume compares, and the record for the policy."""
    names = {*names_in(config["data"]), *names_in(config["validation"]["data"])}
    sets, sources = names & config["datasets"].keys(), [known.source for known in training] + validation
    files = [] if sets == names else [*map(file_digest, sources)]
    identities = {known.identity for known in training} | {source_identity(each, problem_type) for each in validation}
    return files, Seen(frozenset(files), frozenset(identities), frozenset(sets))


def _with_optimum(sources: list[Source], problem_type: ProblemType, method: Method) -> list[Source]:
    """Leaves out the validation instances whose LP is infeasible or unbounded. They say nothing about a policy."""
    kept = [source for source in sources if not _has_no_optimum(problem_type.load(source), method)]
    if names := ", ".join(source.path for source in sources if not any(source is each for each in kept)):
        require(kept, f"every validation instance is infeasible or unbounded ({names}): name others in validation.data")
        notice(f"Validation leaves out these infeasible or unbounded instances: {names}")
    return kept


def _has_no_optimum(problem: Problem, method: Method) -> bool:
    """Solves only until the master is feasible. An LP that proves unbounded later has choices to measure."""
    run = ColumnGeneration(problem, pool_size=method.pool_size, time_limit=method.time_limit)
    while not run.finished and not run.state.solution.feasible:
        run.add(np.arange(len(run.state.pool)))
    return run.finished and run.result().status.has_no_optimum


def _algorithm(config: dict[str, Any]) -> Algorithm:
    """Builds the trainer, with the network, encoder and reward from their own config groups."""
    for group in _GROUPS:
        if (node := config.get(group)) and TARGET not in node:
            notice(f"{', '.join(f'{group}.{key}' for key in node)} has no effect: no {group} is chosen")
    algorithm: Any = instantiate(config["trainer"], "trainer")
    require(algorithm is not None, f"trainer: its config names no {TARGET}. trainer=none is for colonnade sweep")
    parts = {"network": instantiate(config["network"], "network"), "reward": _reward(config["reward"])}
    if TARGET in (encoder := config.get("encoder") or {}):
        require(isinstance(parts["network"], Shape), "this trainer has no network, so it takes no encoder")
        if parts["network"].graph_layers != 1:
            notice("network.graph_layers has no effect: it belongs to the stock encoder")
        parts["network"] = replace(parts["network"], encoder=Reference(encoder))
    parts = {key: part for key, part in parts.items() if part is not None}
    for key in parts:
        require(hasattr(algorithm, key), f"this trainer has no {key}")
    return replace(algorithm, **parts)


def _reward(node: dict[str, Any]) -> Any:
    """Builds the reward: an object to call, or a function that takes its keys after its first three arguments."""
    if TARGET not in node:
        return None
    target = instantiate({TARGET: node[TARGET], "_partial_": True}, "reward").func
    is_the_reward = inspect.isfunction(target) and len(inspect.signature(target).parameters.keys() - node.keys()) >= 3
    reward = instantiate(node | {"_partial_": True} if is_the_reward else node, "reward")
    if not hasattr(reward, "credit"):
        try:
            inspect.signature(reward).bind("state", "chosen", "run")
        except TypeError as error:
            raise ConfigError(f"{node[TARGET]} cannot be called as reward(state, chosen, run): {error}") from None
    return reward


def _with_own(features: Features, node: dict[str, Any], state: State, network: Any) -> Features:
    extended = features.with_own(Reference(node), state)
    require(
        extended.globals == features.globals or getattr(network, "sees_globals", True),
        "own_features gives features of the whole state, which this network does not see: "
        "turn on network.global_features or network.context",
    )
    return extended


def _record(config: dict[str, Any], part: str) -> dict[str, Any]:
    """Returns the config without the keys that have no effect on the policy."""
    record = {key: value for key, value in config.items() if key not in _UNRECORDED}
    if part != "stabilizer":  # a learned stabiliser builds on the configured one
        del record[part]
    used = names_in(config["data"]) + names_in(config["validation"]["data"])
    return record | {"datasets": {name: entry for name, entry in config["datasets"].items() if name in used}}
