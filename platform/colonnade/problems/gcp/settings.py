"""The settings of `problem=gcp`."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from colonnade.problems.gcp import generator, reader
from colonnade.problems.gcp.names import SimilarNames
from colonnade.problems.gcp.problem import GraphColouring, Options
from colonnade.source import Source


@dataclass(frozen=True)
class GraphColouringType(Options):
    """Reads and generates colouring problems. conf/problem/gcp.yaml explains the settings."""

    header: bool | None = None
    layout: reader.Layout | None = None
    similar_names: SimilarNames | None = None

    name = "gcp"
    suffix = ".col"

    def load(self, source: Source) -> GraphColouring:
        graph, reading = reader.read(source, self.header, self.layout, self.similar_names)
        return GraphColouring(graph, self, reading)

    def generate(self, rng: np.random.Generator, **parameters: Any) -> bytes:
        return generator.generate(rng, **parameters)
