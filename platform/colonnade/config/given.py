"""Training and validation instances that a caller hands over, in place of those that the keys name."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, cast

from colonnade.cg.problem import Problem, ProblemType
from colonnade.config.building import problem_type_of
from colonnade.config.identity import identity
from colonnade.config.instances import content_of
from colonnade.config.loading import Config
from colonnade.config.splits import Entry, Known
from colonnade.problems.in_memory import InMemory, build
from colonnade.source import Source


@dataclass(frozen=True)
class Given:
    """The instances of a training, which must not overlap. They may be objects that have no file."""

    training: Sequence[InMemory]
    validation: Sequence[InMemory]

    def split(self, config: Config) -> tuple[ProblemType, list[Entry], list[Source]]:
        """Returns a problem type that loads these instances, and what `splits.split` returns for files."""
        problem_type = _HeldType(self.training[0].kind, problem_type_of(config))
        training, validation = (
            [_Held(each.name, content_of(each), instance=each) for each in own]
            for own in (self.training, self.validation)
        )
        problems = zip(training, map(problem_type.load, training), strict=True)
        known = [Known(source, len(problem.rows), identity(problem), b"") for source, problem in problems]
        return cast(ProblemType, problem_type), [known], [*validation]


@dataclass(frozen=True, repr=False)
class _Held(Source):
    """Stands for an instance where a training expects a file."""

    instance: Any = field(default=None, compare=False)


@dataclass(frozen=True)
class _HeldType:
    name: str
    settings: ProblemType | None

    def load(self, source: _Held) -> Problem:
        return build(source.instance, self.settings)
