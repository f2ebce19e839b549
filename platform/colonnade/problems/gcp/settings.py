"""What `problem=gcp` configures."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from colonnade.problems.gcp import generator, reader
from colonnade.problems.gcp.problem import GraphColouring, Pool, Start
from colonnade.settings import Count, Settings
from colonnade.source import Source


@dataclass(frozen=True)
class GraphColouringType(Settings, section="problem"):
    """See conf/problem/gcp.yaml for the settings."""

    start: Start = "first_fit"
    heuristic: bool = False
    pool: Pool = "best"
    reduce: bool = False
    header: bool | None = None
    wide_above: Count | None = None

    name = "gcp"
    suffix = ".col"

    def load(self, source: Source) -> GraphColouring:
        graph, reading = reader.read(source, self.header)
        problem = GraphColouring(
            graph,
            start=self.start,
            heuristic=self.heuristic,
            pool=self.pool,
            reduce=self.reduce,
            wide_above=self.wide_above,
        )
        problem.reading = reading
        return problem

    def generate(self, rng: np.random.Generator, **parameters: Any) -> bytes:
        return generator.generate(rng, **parameters)
