"""The settings of `problem=vrptw`."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from colonnade.problems.vrptw import generator, reader
from colonnade.problems.vrptw.problem import Options, VehicleRouting
from colonnade.problems.vrptw.raw import DataOptions
from colonnade.source import Source


@dataclass(frozen=True)
class VehicleRoutingType(DataOptions, Options):
    """Reads and generates routing instances. conf/problem/vrptw.yaml explains the settings."""

    name = "vrptw"
    suffix = ".txt"

    def load(self, source: Source) -> VehicleRouting:
        return VehicleRouting(reader.read(source, self), self)

    def generate(self, rng: np.random.Generator, **parameters: Any) -> bytes:
        return generator.generate(rng, **parameters)
