"""The instances of a study in three splits, and the keys that its stages share."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from colonnade.config.building import build_problem_type, problem_type_of
from colonnade.config.composition import Composition
from colonnade.config.datasets import load_sources
from colonnade.config.identity import identity
from colonnade.config.instances import load_instances
from colonnade.config.keys import key_of
from colonnade.config.loading import Config
from colonnade.config.nodes import ABSENT, get
from colonnade.config.policies import as_text
from colonnade.config.splits import names_in
from colonnade.errors import notice, require
from colonnade.problems.in_memory import InMemory, build

LEAST_TESTED, LEAST_VALIDATED = 6, 3
_LEAST = 15
_MOST_GENERATED = 60
_OWN_KEYS = ("data", "count", "minutes", "seeds", "workers", "out", "resume", "problem", "preset", "time_limit")
_TUNED_PARTS = ("selector", "stabilizer")


@dataclass(frozen=True)
class Splits:
    """Instances that do not overlap.

    Attributes:
        sets: the generated sets whose own streams are trained on. `training` is then empty.
    """

    training: list[InMemory]
    validation: list[InMemory]
    test: list[InMemory]
    sets: list[str]

    @property
    def for_choices(self) -> list[InMemory]:
        """The instances on which settings may be chosen."""
        return self.validation + self.training


def split_for_study(config: Config, objects: Sequence[InMemory]) -> Splits:
    """Splits the data and the objects. Of several forms of one instance, only one is kept.

    Raises:
        ColonnadeError: a file cannot be read, or there are too few instances.
    """
    names = names_in(config["data"])
    if sets := [name for name in names if name in config["datasets"]]:
        require(sets == names and not objects, "data must hold either generated sets or instances of your own")
        return Splits([], _generated(config, "validation"), _generated(config, "test"), sets)
    problem_type = problem_type_of(config)
    distinct: dict[str, InMemory] = {}
    instances = load_instances(config | {"split": "test"}, problem_type, objects)
    kind = problem_type.name if problem_type else objects[0].kind
    for each in instances:
        held = each.source if isinstance(each.source, InMemory) else InMemory(each.name, kind, each.source, {})
        distinct.setdefault(identity(build(held, problem_type)), held)
    if len(distinct) < len(instances):
        notice(f"{len(instances) - len(distinct)} of {len(instances)} instances are left out as copies of others")
    advice = "`colonnade evaluate experiment=headroom` shows on fewer what learning could gain at best"
    require(len(distinct) >= _LEAST, f"a study needs {_LEAST} different instances, and has {len(distinct)}. {advice}")
    # An identity is a digest, so this order is random, and depends on no file's name.
    mixed = [distinct[key] for key in sorted(distinct)]
    tested = max(len(mixed) // 3, LEAST_TESTED)
    held_out = tested + max(len(mixed) // 8, LEAST_VALIDATED)
    return Splits(mixed[held_out:], mixed[tested:held_out], mixed[:tested], [])


def _generated(config: Config, split: str) -> list[InMemory]:
    """Returns instances of each set in turn, so that any first few of them cover the sets evenly."""
    names, problem_type = names_in(config["data"]), build_problem_type(config)
    count = config["count"] or max(_MOST_GENERATED // len(names), 1)
    require(count * len(names) >= LEAST_TESTED, f"count must allow at least {LEAST_TESTED} test instances")
    by_set = [load_sources(name, config["datasets"], problem_type, split, count) for name in names]
    return [InMemory(each.name, problem_type.name, each, {}) for turn in zip(*by_set, strict=True) for each in turn]


def shared_keys(job: Composition, tuned: bool) -> Iterator[str]:
    """Yields the study's keys that hold for a stage too. Their values come from its config, as after a resume.

    Args:
        tuned: the stage follows the tuning, whose preset holds the selector and the stabiliser.
    """
    yield f"problem={as_text(job.choices['problem'])}"
    for key in job.keys:
        name, typed = key_of(key), key.partition("=")[0]
        if name in _OWN_KEYS or name.startswith("cluster.") or (tuned and name.partition(".")[0] in _TUNED_PARTS):
            continue
        if job.files.chooses(key) or key.startswith("~"):
            yield key
        elif (value := get(job.config, name)) is not ABSENT:
            yield f"{typed}={as_text(value)}"
