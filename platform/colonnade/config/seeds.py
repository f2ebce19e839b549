"""Trainings from several seeds: the key `seeds`, and the folder that holds a policy for each."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from colonnade.config.compose import Config
from colonnade.config.methods import MethodConfig, naming
from colonnade.errors import ConfigError, InputError, require
from colonnade.evaluation.worker import seed_name
from colonnade.policies.folder import DESCRIPTION, Policy
from colonnade.source import user_path
from colonnade.tracking.record import FILE_NAME, JobRecord, settings

FOLDER = "seeds"
_LEARNED_PARTS = ("selector", "branching")
_MAY_DIFFER = ("seed", "workers", "resources")


def checked_seeds(seeds: object) -> list[int]:
    """Raises ConfigError unless they are a list of distinct seeds."""
    if not (isinstance(seeds, list) and seeds and all(type(seed) is int and 0 <= seed < 2**31 for seed in seeds)):
        raise ConfigError(f"seeds must be a list of whole numbers from 0, such as 'seeds=[0,1,2]', not {seeds!r}")
    require(len(set(seeds)) == len(seeds), f"seeds names a seed twice: {seeds}")
    return seeds


def policies_by_seed(folder: Path) -> dict[int, Path]:
    """The policy of each FOLDER/seeds/N. It is empty for a policy folder, or the folder of a single training.

    Raises:
        InputError: something in `seeds` is no seed, or a seed of the job has no policy yet.
    """
    if not (folder / FOLDER).is_dir():
        return {}
    found = {}
    for path in (folder / FOLDER).iterdir():
        if path.name.isdecimal() and path.name == str(int(path.name)):
            found[int(path.name)] = path
        elif path.is_dir() and not path.name.startswith("."):
            raise InputError(str(path), "a folder here must be named by its seed, such as 0")
    begun = JobRecord.read(folder).config.get("seeds") if (folder / FILE_NAME).is_file() else None
    for seed in sorted({*found, *(begun or ())}):
        path = folder / FOLDER / str(seed)
        if not any((each / DESCRIPTION).is_file() for each in (path, path / "policy")):
            raise InputError(str(folder), f"seed {seed} has no policy yet: finish its training with resume=true")
    if not found:
        raise InputError(str(folder / FOLDER), "this folder is empty")
    return dict(sorted(found.items()))


def for_each_seed(method: MethodConfig) -> list[MethodConfig]:
    """The method with the policies of each seed in turn, or else the method itself."""
    nodes = {part: method.with_policy.get(part) or method.settings.get(part, {}) for part in _LEARNED_PARTS}
    found = {part: policies_by_seed(user_path(node["policy"])) for part, node in nodes.items() if node.get("policy")}
    found = {part: own for part, own in found.items() if own}
    if not found:
        return [method]
    seeds, *others = map(list, found.values())
    with naming(method.name):
        require(all(other == seeds for other in others), "its selector and its branching rule have different seeds")

    def of_seed(own: Config, seed: int) -> Config:
        parts = {part: own[part] | {"policy": str(found[part][seed])} for part in found if own[part].get("policy")}
        return own | parts | ({"large": of_seed(own["large"], seed)} if "large" in own else {})

    return [
        replace(
            method,
            name=seed_name(method.name, seed),
            settings=of_seed(method.settings, seed),
            one_of=(method.name, seed),
        )
        for seed in seeds
    ]


def unlike_seeds(method: str, policies: Sequence[Policy]) -> Iterator[str]:
    """Warnings for policies that were gathered by hand, and are not repeats of one training."""
    configs = [settings(own) for policy in policies if isinstance(own := policy.training.get("config"), dict)]
    seeds = [config.get("seed") for config in configs]
    if any(seeds.count(seed) > 1 for seed in seeds):
        yield f"Two policies of {method} were trained from the same seed, so its intervals are too narrow."
    keys = sorted({key for config in configs for key in config if key.partition(".")[0] not in _MAY_DIFFER})
    if differing := [key for key in keys if any(config.get(key) != configs[0].get(key) for config in configs)]:
        yield f"The seeds of {method} were trained with different values of {', '.join(differing[:3])}."
