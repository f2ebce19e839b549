"""A paper's job file: the trainings, the evaluations, and the tables with the published figures."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, TypeVar

from colonnade.config.loading import read_yaml
from colonnade.config.presets import is_file
from colonnade.errors import ConfigError, InputError, did_you_mean, require, require_choice
from colonnade.papers.instances import InstanceGroup, InstanceSet
from colonnade.papers.measures import MEASURES
from colonnade.settings import Settings
from colonnade.source import user_path

T = TypeVar("T")

JOBS = Path(__file__).with_name("jobs")
_SHARED_SETS = Path(__file__).with_name("instances.yaml")


@dataclass(frozen=True, kw_only=True)
class Training(Settings):
    """The keys of `colonnade train`, and those that `--small` adds."""

    keys: list[str]
    small: list[str] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True)
class Evaluation(Settings):
    """The keys of `colonnade evaluate`, without the data and the methods.

    Attributes:
        instances: the name of a set of instances.
        methods: each with its definition, or with None if Colonnade knows it. A value `trained:NAME` stands for the
            policies of that training.
        count: the most instances from each group.
    """

    instances: str
    methods: dict[str, Any]
    keys: list[str] = field(default_factory=list)
    small: list[str] = field(default_factory=list)
    count: int | None = None


@dataclass(frozen=True, kw_only=True)
class Table(Settings):
    """A table with a figure for each method, group of instances and measure.

    Attributes:
        rows: what runs down the page. The other two make the columns.
        methods: the evaluation's method for each label. A file may list methods that are their own labels.
        baseline: the label that ratios refer to.
        groups: by default all of the evaluation's. `overall` stands for all of them together.
        published: by label, the paper's figures for each measure of the first group, then of the second, and so on.
        published_ratios: in the same order, where the paper gives only the ratio to the baseline.
    """

    title: str
    evaluation: str
    methods: dict[str, str]
    measures: list[str]
    baseline: str | None = None
    groups: list[str] = field(default_factory=list)
    rows: Literal["methods", "groups", "measures"] = "methods"
    caption: str = ""
    published: dict[str, list[float | None]] = field(default_factory=dict)
    published_ratios: dict[str, list[float | None]] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """A job file of `colonnade reproduce`. `about` says how its conditions differ from the paper's."""

    title: str
    about: str = ""
    instances: dict[str, InstanceSet]
    trainings: dict[str, Training]
    evaluations: dict[str, Evaluation]
    tables: list[Table]

    @classmethod
    def read(cls, paper: str) -> "Recipe":
        """Reads the shipped job of that name, or a user's file.

        Raises:
            ColonnadeError: there is no such job, or its file is malformed.
        """
        choices = f"name one of {', '.join(names())}, or a job file of your own"
        require(
            is_file(paper) or paper in names(), f"there is no paper {paper!r}{did_you_mean(paper, names())}: {choices}"
        )
        path = user_path(paper) if is_file(paper) else JOBS / f"{paper}.yaml"
        node = read_yaml(path)
        try:
            recipe = cls(**node | _parts(node))
            recipe._check()
        except (TypeError, AttributeError, KeyError, ConfigError) as error:
            cause = f"it lacks or does not define {error}" if isinstance(error, KeyError) else str(error)
            cause = re.sub(r"\.__init__\(\)|positional |keyword ", "", cause).replace("argument", "key")
            raise InputError(str(path), f"this is no job file of colonnade reproduce: {cause}") from None
        return recipe

    def groups_of(self, table: Table) -> list[str]:
        return table.groups or list(self.instances[self.evaluations[table.evaluation].instances].groups)

    def _check(self) -> None:
        require(self.tables, "it has no tables")
        for name in (*self.trainings, *self.evaluations, *self.instances):
            require(name.isidentifier() and name != "instances", f"{name!r} cannot be the name of a folder here")
        require(not self.trainings.keys() & self.evaluations.keys(), "a training and an evaluation share a name")
        for table in self.tables:
            require_choice(f"the evaluation of {table.title}", table.evaluation, self.evaluations)
            evaluation, size = self.evaluations[table.evaluation], len(self.groups_of(table)) * len(table.measures)
            labels = [*table.published, *table.published_ratios, *filter(None, [table.baseline])]
            for kind, given, known in (
                ("method", table.methods.values(), evaluation.methods),
                ("group", table.groups, [*self.instances[evaluation.instances].groups, "overall"]),
                ("measure", table.measures, MEASURES),
                ("label", labels, table.methods),
            ):
                for name in given:
                    require_choice(f"a {kind} of {table.title}", name, known)
            for label, figures in (*table.published.items(), *table.published_ratios.items()):
                require(
                    len(figures) == size, f"{table.title} has {size} columns, and {len(figures)} figures of {label}"
                )


def names() -> list[str]:
    """Returns the names of the shipped jobs."""
    return sorted(path.stem for path in JOBS.glob("*.yaml"))


def _parts(node: dict[str, Any]) -> dict[str, Any]:
    """Builds the sections.

    A training that is only a name is the one of the same name in that shipped job. One that is `like` an earlier one
    adds its keys to those.
    """
    evaluations = _each(Evaluation, node.get("evaluations", {}))
    sets = read_yaml(_SHARED_SETS) | node.get("instances", {})
    used = {each.instances: sets[each.instances] for each in evaluations.values()}
    trainings = {
        name: read_yaml(JOBS / f"{own}.yaml")["trainings"][name] if isinstance(own, str) else own
        for name, own in node.get("trainings", {}).items()
    }
    for name, own in trainings.items():
        if "like" in own:
            trainings[name] = trainings[own["like"]] | {"keys": trainings[own["like"]]["keys"] + own["keys"]}
    return {
        "instances": {
            name: InstanceSet(**own | {"groups": _each(InstanceGroup, own["groups"])}) for name, own in used.items()
        },
        "trainings": _each(Training, trainings),
        "evaluations": evaluations,
        "tables": [Table(**own | {"methods": _labelled(own["methods"])}) for own in node.get("tables", [])],
    }


def _labelled(methods: dict[str, str] | list[str]) -> dict[str, str]:
    return {name: name for name in methods} if isinstance(methods, list) else methods


def _each(kind: Callable[..., T], nodes: dict[str, Any]) -> dict[str, T]:
    return {str(name): kind(**own) for name, own in nodes.items()}
