"""Bringing the job records of earlier releases to the present format. No other module knows those formats.

1. The first format keeps only a hash of each method of an evaluation.
2. The second keeps the methods' settings as their fingerprints, without the places of their policies.
3. The third adds the `recipe`, so that a resume needs neither the job's keys nor the YAML files.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import yaml

from colonnade.config.building import PARTS
from colonnade.config.composition import Composition, compose
from colonnade.config.keys import key_of, typed_text
from colonnade.config.loading import Config, ConfigFiles
from colonnade.config.nodes import get, interpolations, leaves, merged, put
from colonnade.config.variants import swept_options
from colonnade.errors import ColonnadeError, InputError, require
from colonnade.problems.detect import BUILT_IN
from colonnade.tracking.record import JobRecord, Recipe, changed_setting

FILES = ("methods.yaml",)
"""What a migration reads beside job.json."""

_MOVED = {
    "colonnade.cg.integer.Auto": "colonnade.cg.tree.finish.Auto",
    "colonnade.policies.architecture.Architecture": "colonnade.policies.shapes.Architecture",
    "colonnade.policies.picking.ScorerShape": "colonnade.policies.shapes.ScorerShape",
    "colonnade.training.compact.CompactRecipe": "colonnade.training.compact.algorithm.CompactAlgorithm",
    "colonnade.training.credit.SetReward": "colonnade.training.ffcg.reward.SetReward",
    "colonnade.training.ppo.PpoRecipe": "colonnade.training.ppo.algorithm.PpoAlgorithm",
    "colonnade.training.replay_recipes.DqnRecipe": "colonnade.training.dqn.algorithm.DqnAlgorithm",
    "colonnade.training.replay_recipes.FfcgRecipe": "colonnade.training.ffcg.algorithm.FfcgAlgorithm",
    "colonnade.training.replay_recipes.ImitationRecipe": "colonnade.training.imitation.algorithm.ImitationAlgorithm",
    "colonnade.training.reward.Reward": "colonnade.training.rewards.Reward",
    "colonnade.training.work.Work": "colonnade.training.work.WorkPrices",
}
_EARLIER_READING = {
    "colonnade.problems.crew.CrewSchedulingType": {"mix_modes": True, "mix_agencies": True},
    "colonnade.problems.gcp.GraphColouringType": {"similar_names": "keep"},
}
"""The settings under which a problem reads its files as it did before these settings existed."""
_DIGESTS = ("policy", "branching_policy", "seeds")


def migrated(record: JobRecord, folder: Path, keys: Sequence[str], config_dir: str | Path | None) -> JobRecord:
    """The record as this release would have written it. The keys are those of the command that resumes it."""
    if record.format_version >= 3:
        return record
    config, methods = _renamed(record.config), {}
    if record.command == "evaluate":
        methods = _renamed(_methods(config, folder))
        config["fingerprint"]["methods"] = {name: _take_fingerprint(own) for name, own in methods.items()}
    today = _today(record.command, config, keys, config_dir)
    links = interpolations(today.template)
    if "k" in config.get("trainer", {}):
        put(links, "trainer.k", "${preset.k}")
    choices = {"problem": today.choices["problem"]}
    if experiment := typed_text(keys, "experiment"):  # it names a sweep's model
        choices["experiment"] = experiment
    recipe = Recipe([], choices, links, _variants(config, today), methods)
    return replace(record, config=config, recipe=recipe)


def require_same_option(group: str, option: str | None, config: Config, files: ConfigFiles) -> None:
    """Raises ConfigError if a repeated key names another class than the job has. These formats lack the options."""
    asked: str | None
    if group == "preset":
        was, asked = config["preset"]["name"], str(option).removesuffix("_1")
    elif isinstance(config.get(group), dict) and option in files.options(group):
        was, asked = config[group].get("_target_"), files.option(group, str(option)).get("_target_")
    else:
        return
    require(was == asked, changed_setting(group, option, was))


def _renamed(node: Any) -> Any:
    """A copy with the present path of each class, and with the settings that keep its earlier behaviour."""
    if isinstance(node, list):
        return [*map(_renamed, node)]
    if not isinstance(node, dict):
        return node
    node = {key: _renamed(value) for key, value in node.items()}
    if "_target_" in node:
        node["_target_"] = _MOVED.get(str(node["_target_"]), node["_target_"])
    return node | _EARLIER_READING.get(str(node.get("_target_")), {})


def _methods(config: Config, folder: Path) -> Config:
    """The settings of an evaluation's methods. A policy from the registry gets its name back."""
    try:
        methods = yaml.safe_load((folder / "methods.yaml").read_bytes())
        for name, own in methods.items():
            defined = dict(leaves(config["define"].get(name, {})))
            for settings in (own, own.get("large", {})):
                for part in PARTS:
                    given = defined.get(f"{part}.policy") or get(config, f"{part}.policy", None)
                    if get(settings, f"{part}.policy", None) and str(given).startswith("models:/"):
                        settings[part]["policy"] = given
    except (OSError, yaml.YAMLError, AttributeError) as error:
        raise InputError(str(folder / "methods.yaml"), f"the job's methods cannot be read ({error})") from None
    return dict(methods)


def _take_fingerprint(settings: Config) -> Config:
    """Moves what identifies a method's policies or its selector object out of its settings."""
    fingerprint = {key: settings.pop(key) for key in _DIGESTS if key in settings}
    if settings["selector"].get("object"):
        fingerprint["selector"] = settings["selector"]
        for own in (settings, settings.get("large", {})):
            own["selector"] = {"object": True}
    return fingerprint


def _today(command: str, config: Config, keys: Sequence[str], config_dir: str | Path | None) -> Composition:
    """What today's files make of the job's keys, if the user repeats them. Its experiment or preset may be gone."""
    problem = [f"problem={name}" for name in BUILT_IN if f".problems.{name}." in str(config["problem"])]
    for kept in (keys, [key for key in keys if key_of(key) not in ("experiment", "preset")]):
        with suppress(ColonnadeError):
            return compose(command, [*problem, *kept], config_dir)
    return compose(command, problem, config_dir)


def _variants(config: Config, today: Composition) -> dict[str, Config]:
    """A sweep did not store the options of the groups that it varies, so they come from today's files."""
    if "sweep" not in config:
        return {}
    variants = today.with_variants(swept_options(config["sweep"]["space"], today)).variants
    for section in {section for variant in variants.values() for section in variant}:
        stored, now = config.get(section), today.config.get(section)
        advice = "repeat the keys and --config-dir that it began with"
        require(merged(now, stored) == now, f"Colonnade 0.1 began this sweep and did not store its options: {advice}")
    return variants
