"""Trainings from several seeds: the key `seeds`, and the folder that holds a policy for each."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from colonnade.config.loading import Config
from colonnade.config.methods import MethodConfig, naming
from colonnade.errors import ConfigError, InputError, require
from colonnade.evaluation.worker import seed_name
from colonnade.policies.folder import DESCRIPTION, Policy
from colonnade.storage import below, local_folder, subfolders
from colonnade.tracking.record import FILE_NAME, JobRecord, settings

FOLDER = "seeds"
_MAY_DIFFER = ("seed", "workers", "resources")
_EARLIER_TRAININGS = ("start_from", "warm_start", "demonstrations", "solutions")
"""These keys may differ between seeds, since each seed may continue a training of its own."""


def checked_seeds(seeds: object) -> list[int]:
    """Returns the value of the key `seeds`. Raises ConfigError unless it is a list of distinct seeds."""
    if not (isinstance(seeds, list) and seeds and all(type(seed) is int and 0 <= seed < 2**31 for seed in seeds)):
        raise ConfigError(f"seeds must be a list of whole numbers from 0, such as 'seeds=[0,1,2]', not {seeds!r}")
    require(len(set(seeds)) == len(seeds), f"seeds names a seed twice: {seeds}")
    return seeds


def policies_by_seed(place: str) -> dict[int, str]:
    """Returns the folder PLACE/seeds/N of each seed. A policy folder or a single training has none.

    Raises:
        InputError: a folder in `seeds` is no seed, or a seed of the job has no policy yet.
    """
    names = {name for name in subfolders(below(place, FOLDER)) if not name.startswith(".")}
    if not names:
        return {}
    with local_folder(place, FILE_NAME) as folder:
        if (folder / FILE_NAME).is_file():
            names.update(map(str, JobRecord.read(folder).config.get("seeds") or ()))
    found = {}
    for name in sorted(names, key=lambda name: (len(name), name)):
        own = below(place, f"{FOLDER}/{name}")
        if not re.fullmatch(r"0|[1-9][0-9]{0,9}", name):
            raise InputError(own, "a folder here must be named by its seed, such as 0")
        with local_folder(own, DESCRIPTION, f"policy/{DESCRIPTION}") as folder:
            if not any((each / DESCRIPTION).is_file() for each in (folder, folder / "policy")):
                raise InputError(place, f"seed {name} has no policy yet: finish its training with resume=true")
        found[int(name)] = own
    return found


def for_each_seed(method: MethodConfig) -> list[MethodConfig]:
    """Returns one copy of the method for each seed of its policies, or the method alone if they have no seeds."""
    nodes = [(part, own[part]) for part in method.learned_groups for own in method.sizes]
    found = {part: policies_by_seed(str(node["policy"])) for part, node in nodes if _has_folder(node)}
    found = {part: own for part, own in found.items() if own}
    if not found:
        return [method]
    seeds, *others = map(list, found.values())
    with naming(method.name):
        require(all(other == seeds for other in others), "the policies of its parts have different seeds")

    def of_seed(own: Config, seed: int) -> Config:
        parts = {part: own[part] | {"policy": found[part][seed]} for part in found if own[part].get("policy")}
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


def _has_folder(node: Config) -> bool:
    """Tells whether Colonnade can open the part's policy. A user's own part may take an address of another kind."""
    place = node.get("policy")
    return bool(place) and (node["_target_"].startswith("colonnade.") or "://" not in str(place))


def seed_warnings(method: str, policies: Sequence[Policy]) -> Iterator[str]:
    """Yields warnings if the policies of a method's seeds are not independent repeats of one training."""
    configs = [settings(own) for policy in policies if isinstance(own := policy.training.get("config"), dict)]
    seeds = [config.get("seed") for config in configs]
    if any(seeds.count(seed) > 1 for seed in seeds):
        yield f"Two policies of {method} were trained from the same seed, so its intervals are too narrow."
    keys = sorted({key for config in configs for key in config if key.partition(".")[0] not in _MAY_DIFFER})
    keys = [key for key in keys if key.rpartition(".")[2] not in _EARLIER_TRAININGS]
    if differing := [key for key in keys if any(config.get(key) != configs[0].get(key) for config in configs)]:
        yield f"The seeds of {method} were trained with different values of {', '.join(differing[:3])}."
