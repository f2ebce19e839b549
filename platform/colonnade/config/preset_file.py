"""Writes a job's method as a preset file."""

from collections.abc import Collection

import yaml

from colonnade.config.composition import Composition
from colonnade.config.loading import Config
from colonnade.source import user_path
from colonnade.storage import is_remote


def preset_text(job: Composition, comment: str, swept: Collection[str], size: str | None) -> str:
    """Returns a preset that gives the job's method.

    It states every setting of the method's parts, so that a later change to its base cannot change them. It leaves out
    the limits and the typed `problem` keys, which belong to one job and its instances.

    Args:
        swept: the keys that it must state.
        size: `small` or `large` if it holds only for such instances, and the others keep the base's settings.
    """
    config = job.config
    groups = ["selector", "stabilizer", "elimination"]
    groups += ["pricer"] * (job.choices["pricer"] != "native") + ["integer", "branching", "cuts"] * bool(
        config["integer"]
    )
    keys: Config = {"pool_size": config["pool_size"], "preset.k": config["preset"]["k"], "ties": config["ties"]}
    for group in groups:
        stock, fixed = _stock(job, group), ("_target_", "name") if group == "pricer" else ("_target_",)
        keys[group] = job.choices[group]
        keys |= {
            f"{group}.{key}": own for key, own in config[group].items() if key not in fixed or own != stock.get(key)
        }
    stock = _stock(job, "problem")
    for name, own in config["problem"].items():
        if (key := f"problem.{name}") in swept or (own != stock.get(name) and not job.sets(key)):
            keys[key] = own
    base = config["preset"].get("file")
    base = config["preset"]["name"] if base is None else base if is_remote(base) else str(user_path(base).resolve())
    content = {"base": base} | ({size: keys} if size else keys)
    return f"# {comment}\n" + yaml.safe_dump(content, sort_keys=False, allow_unicode=True)


def _stock(job: Composition, group: str) -> Config:
    """Returns the keys in the file of the group's option."""
    option = job.choices[group]
    return job.files.option(group, option) if option in job.files.options(group) else {}
