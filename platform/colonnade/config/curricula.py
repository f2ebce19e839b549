"""Building the source of a training's episodes from `data` and `curriculum`."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from colonnade.cg.problem import Problem, ProblemType
from colonnade.config.datasets import GeneratedSet
from colonnade.config.splits import Entry, files_of
from colonnade.errors import require
from colonnade.settings import Count, validate
from colonnade.source import Source
from colonnade.training.curricula import Curriculum, Instances, Mixture


@dataclass(frozen=True)
class _Generated:
    generated: GeneratedSet

    def draw(self, rng: np.random.Generator) -> Problem:
        return self.generated.problem_type.load(self.generated.source("train", int(rng.integers(2**31))))


@dataclass(frozen=True)
class _Files:
    problem_type: ProblemType
    sources: list[Source]

    def draw(self, rng: np.random.Generator) -> Problem:
        return self.problem_type.load(self.sources[rng.integers(len(self.sources))])


def arrange(entries: list[Entry], problem_type: ProblemType, stages: Any = None, shuffled: bool = False) -> Instances:
    """Returns the source of the training instances. See conf/curriculum/none.yaml for `stages` and `shuffled`.

    Raises:
        ConfigError: the stages do not suit the data.
    """
    validate("curriculum.shuffled", shuffled, bool)
    if stages is None:
        return _mixed(entries, problem_type)
    groups = [[entry] for entry in entries] if stages == "data" else _staged(entries, stages)
    require(len(groups) > 1, "a curriculum needs two stages or more; with curriculum=listed, data must be a list")
    parts = [_mixed(group, problem_type) for group in groups]
    for part in parts:
        part.draw(np.random.default_rng(0))  # bad parameters must show now, and not when their turn comes
    return Mixture(parts) if shuffled else Curriculum(parts)


def distinct_sources(entries: list[Entry], count: int) -> list[Source]:
    """Returns up to so many training instances, from each entry in turn. A set that is named twice gets two turns."""
    streams: dict[str, Iterator[Source]] = {}
    for entry in entries:
        if isinstance(entry, GeneratedSet):
            streams.setdefault(entry.name, map(partial(entry.source, "train"), itertools.count()))
    turns = [
        streams[entry.name] if isinstance(entry, GeneratedSet) else (known.source for known in entry)
        for entry in entries
    ]
    in_turn = itertools.chain.from_iterable(itertools.zip_longest(*turns))
    return list(itertools.islice(filter(None, in_turn), count))


def _staged(entries: list[Entry], stages: Any) -> list[list[Entry]]:
    sets = [entry for entry in entries if isinstance(entry, GeneratedSet)]
    files = sorted(files_of(entries), key=lambda known: known.size)
    if not isinstance(stages, list):
        validate("curriculum.stages", stages, Count)
        require(files, "curriculum=by_size sorts files: for generated sets, list them in data with curriculum=listed")
    count = len(stages) if isinstance(stages, list) else stages
    require(not 0 < len(files) < count, f"{len(files)} training files are too few for {count} stages")
    groups = []
    for place in range(count):
        changes = stages[place] if isinstance(stages, list) else {}
        require(isinstance(changes, dict), f"curriculum.stages must list generator parameters, not {changes!r}")
        share = files[place * len(files) // count : (place + 1) * len(files) // count]
        group: list[Entry] = [replace(each, parameters=each.parameters | changes) for each in sets]
        groups.append([*group, share])
    return groups


def _mixed(entries: list[Entry], problem_type: ProblemType) -> Mixture:
    """Returns a mixture in which each generated set is one part, and all files together are another."""
    parts: list[Instances] = [_Generated(entry) for entry in entries if isinstance(entry, GeneratedSet)]
    if files := files_of(entries):
        parts.append(_Files(problem_type, [known.source for known in files]))
    return Mixture(parts)
