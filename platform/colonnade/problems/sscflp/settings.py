"""The settings of `problem=sscflp`."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np

from colonnade.problems.sscflp import generator, reader
from colonnade.problems.sscflp.instance import MAX_NUMBER
from colonnade.problems.sscflp.problem import FacilityLocation, Options
from colonnade.settings import Range
from colonnade.source import Source


@dataclass(frozen=True)
class FacilityLocationType(Options):
    """Reads and generates facility-location instances. conf/problem/sscflp.yaml describes the settings."""

    layout: Literal["auto", "holmberg", "diaz_fernandez", "orlib", "vectors_first"] = "auto"
    capacity: Annotated[float, Range(above=0, most=MAX_NUMBER)] | None = None

    name = "sscflp"
    suffix = ".txt"

    def load(self, source: Source) -> FacilityLocation:
        instance, reading = reader.read(source, None if self.layout == "auto" else self.layout, self.capacity)
        return FacilityLocation(instance, self, reading)

    def generate(self, rng: np.random.Generator, **parameters: Any) -> bytes:
        return generator.generate(rng, self.layout, **parameters)
