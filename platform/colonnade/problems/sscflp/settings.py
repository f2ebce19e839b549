"""The settings of `problem=sscflp`."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np

from colonnade.problems.sscflp import generator, reader
from colonnade.problems.sscflp.instance import MAX_NUMBER
from colonnade.problems.sscflp.pricing import Pool
from colonnade.problems.sscflp.problem import FacilityLocation, Start
from colonnade.settings import Natural, Range, Settings
from colonnade.source import Source


@dataclass(frozen=True)
class FacilityLocationType(Settings, section="problem"):
    """Reads and generates facility-location instances. conf/problem/sscflp.yaml describes the settings."""

    layout: Literal["auto", "holmberg", "diaz_fernandez", "orlib", "vectors_first"] = "auto"
    pool: Pool = "best"
    start: Start = "greedy"
    subtree_nodes: Natural = 0
    capacity: Annotated[float, Range(above=0, most=MAX_NUMBER)] | None = None

    name = "sscflp"
    suffix = ".txt"

    def load(self, source: Source) -> FacilityLocation:
        instance, reading = reader.read(source, None if self.layout == "auto" else self.layout, self.capacity)
        problem = FacilityLocation(instance, pool=self.pool, start=self.start, subtree_nodes=self.subtree_nodes)
        problem.reading = reading
        return problem

    def generate(self, rng: np.random.Generator, **parameters: Any) -> bytes:
        return generator.generate(rng, self.layout, **parameters)
