"""The settings of `problem=vrptw`."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from colonnade.problems.vrptw import generator, reader
from colonnade.problems.vrptw.problem import Neighbours, Options, Pool, Relaxation, Start, VehicleRouting
from colonnade.problems.vrptw.raw import DataOptions
from colonnade.source import Source


@dataclass(frozen=True)
class VehicleRoutingType(DataOptions):
    """Reads and generates routing instances. conf/problem/vrptw.yaml explains the settings."""

    relaxation: Relaxation = "elementary"
    neighbours: Neighbours = 8
    start: Start = "single"
    pool: Pool = "best"
    warm_start: bool = False

    name = "vrptw"
    suffix = ".txt"

    @property
    def options(self) -> dict[str, Any]:
        """The settings that `VehicleRouting` takes."""
        return {field.name: getattr(self, field.name) for field in fields(Options)}

    def load(self, source: Source) -> VehicleRouting:
        return VehicleRouting(reader.read(source, self), **self.options)

    def generate(self, rng: np.random.Generator, **parameters: Any) -> bytes:
        return generator.generate(rng, **parameters)
