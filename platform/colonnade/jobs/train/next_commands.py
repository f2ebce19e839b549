"""The commands that run and test a trained policy, with the problem and the loop that it was trained in."""

import os
import shlex
from collections.abc import Iterator
from typing import Any

from colonnade.cg.method import OPTIONAL_PARTS
from colonnade.config.composition import Composition, compose
from colonnade.config.policies import as_text, keys_to_use
from colonnade.config.splits import names_in
from colonnade.errors import ConfigError
from colonnade.evaluation.worker import UNTRAINED
from colonnade.jobs.submitted import CONFIG_DIR_VARIABLE
from colonnade.policies.folder import Policy

_GROUPS = ("problem", "preset", "size", "pricer", "selector", *OPTIONAL_PARTS)
_VALUES = ("encoding", "pool_size", "ties")
_LIMITS = ("time_limit", "iteration_limit", "early_stop")


def next_commands(job: Composition, policy: Policy, place: str, seeds: str | None = None) -> list[str]:
    """Returns the lines to print after a training.

    Args:
        job: the training.
        place: where the policy is stored.
        seeds: the folder with the policies of all seeds, if there are several.
    """
    try:
        use, test = _solve_command(job, policy, place), _evaluate_command(job, policy, seeds or place)
    except ConfigError:  # a resumed job names options of a config folder that is not given
        return [f"To use the policy, give --config-dir and: {shlex.join(keys_to_use(policy, place))}"]
    lines = {
        "Use the best" if seeds else "Use it": use,
        "Test all seeds" if seeds else "Test it": test,
        "See the curves": "colonnade ui",
    }
    return [f"{label + ':':15} {command}" for label, command in lines.items()]


def _solve_command(job: Composition, policy: Policy, place: str) -> str:
    """Returns the command that solves a file with the policy. It leaves out the limits of the training."""
    keys = _loop_keys(job, policy, _VALUES)
    return _command(job, ["solve", "FILE"], [*keys, *keys_to_use(policy, place)])


def _evaluate_command(job: Composition, policy: Policy, place: str) -> str:
    """Returns the command that tests the policy on `test.data`, or else on the test split of the generated sets.

    After a training on files alone, the word TEST_FILES stands for the instances that the user must name.
    """
    config = job.config
    names = names_in(config["test"]["data"]) or [
        each for each in dict.fromkeys(names_in(config["data"])) if each in config["datasets"]
    ]
    data = names or ["TEST_FILES"]
    keys = _loop_keys(job, policy, (*_VALUES, *_LIMITS), shares_k=True)
    known = _composed(job, "evaluate", []).config["datasets"]
    for name in (name for name in names if name in config["datasets"]):
        keys += _changes(f"datasets.{name}", known.get(name, ...), config["datasets"][name])
    keys.append(f"data={as_text(data if len(data) > 1 else data[0])}")
    if policy.part.group == "branching":  # the default methods do not branch
        baselines = [option for key, option in job.choices.items() if "@validation.baselines." in key]
        keys.append(f"methods={as_text([policy.part.option, policy.part.option + UNTRAINED, *baselines])}")
    return _command(job, ["evaluate"], [*keys, *keys_to_use(policy, place)])


def _loop_keys(job: Composition, policy: Policy, values: tuple[str, ...], shares_k: bool = False) -> list[str]:
    """Returns the keys that repeat the training's method, whether the user or an experiment chose it.

    With `shares_k`, the baselines also take as many columns a round as the policy does.
    """
    config, (group, option) = job.config, policy.part
    unused = (group, "integer", *(() if group == "branching" else ("branching", "cuts")))
    groups = [each for each in _GROUPS if each not in unused and each in job.choices]
    keys = [f"{each}={as_text(job.choices[each])}" for each in groups if each in ("problem", "preset")]
    for each in groups:
        if _composed(job, "method", keys).choices.get(each) != job.choices[each]:
            keys.append(f"{each}={as_text(job.choices[each])}")
    if shares_k:
        keys += _changes("preset.k", _composed(job, "method", keys).config["preset"]["k"], config["preset"]["k"])
    plain = _composed(job, "method", [*keys, f"{group}={option}"]).config
    for key in (*(each for each in groups if each not in ("preset", "size")), *values):
        keys += _changes(key, plain.get(key), config.get(key, plain.get(key)))
    k = policy.actions.get("k", config["trainer"].get("k"))
    if k and plain[group].get("k") not in (None, k):  # a preset may replace the policy's own k
        keys.append(f"{group}.k={k}")
    return keys


def _changes(key: str, default: Any, wanted: Any) -> Iterator[str]:
    """Yields the keys that turn the default into the wanted value. The default of an unknown key is `...`."""
    if isinstance(default, dict) and isinstance(wanted, dict):
        for name, value in wanted.items():
            yield from _changes(f"{key}.{name}", default.get(name, ...), value)
    elif default != wanted:
        yield f"{'+' if default is ... else ''}{key}={as_text(wanted)}"


def _composed(job: Composition, command: str, keys: list[str]) -> Composition:
    return compose(command, keys, job.config_dir)


def _command(job: Composition, words: list[str], keys: list[str]) -> str:
    folder = ["--config-dir", os.environ.get(CONFIG_DIR_VARIABLE, str(job.config_dir))] if job.config_dir else []
    return shlex.join(["colonnade", *words, *folder, *keys])
