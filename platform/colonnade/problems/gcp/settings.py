"""The settings of `problem=gcp`."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from colonnade.problems.gcp import generator, reader
from colonnade.problems.gcp.names import SimilarNames
from colonnade.problems.gcp.problem import GraphColouring, Pool, Start
from colonnade.settings import Count, Settings
from colonnade.source import Source


@dataclass(frozen=True)
class GraphColouringType(Settings, section="problem"):
    """Reads and generates colouring problems. conf/problem/gcp.yaml explains the settings."""

    start: Start = "first_fit"
    heuristic: bool = False
    pool: Pool = "best"
    reduce: bool = False
    header: bool | None = None
    wide_above: Count | None = None
    layout: reader.Layout | None = None
    similar_names: SimilarNames | None = None

    name = "gcp"
    suffix = ".col"

    @property
    def options(self) -> dict[str, Any]:
        """The settings that `GraphColouring` takes."""
        return {key: getattr(self, key) for key in ("start", "heuristic", "pool", "reduce", "wide_above")}

    def load(self, source: Source) -> GraphColouring:
        graph, reading = reader.read(source, self.header, self.layout, self.similar_names)
        problem = GraphColouring(graph, **self.options)
        problem.reading = reading
        return problem

    def generate(self, rng: np.random.Generator, **parameters: Any) -> bytes:
        return generator.generate(rng, **parameters)
