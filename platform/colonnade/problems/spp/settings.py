"""The settings of `problem=spp`."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from colonnade.cg.rows import EXACTLY
from colonnade.errors import require
from colonnade.problems.linear.reader import is_model
from colonnade.problems.listed import by_columns, models
from colonnade.problems.listed.fields import Fields
from colonnade.problems.listed.instance import Instance
from colonnade.problems.listed.listing import Pool
from colonnade.problems.spp import generator
from colonnade.problems.spp.problem import SetPartitioning
from colonnade.settings import Settings
from colonnade.source import Source


@dataclass(frozen=True)
class SetPartitioningType(Settings, section="problem"):
    """Reads and generates set-partitioning instances. conf/problem/spp.yaml describes the settings."""

    costs: Literal["auto", 1, 2] = "auto"
    pool: Pool = "best"

    name = "spp"
    suffix = ".txt"

    def __post_init__(self) -> None:
        if str(self.costs) in ("1", "2"):  # a YAML file may quote the number
            object.__setattr__(self, "costs", int(self.costs))
        super().__post_init__()

    def load(self, source: Source) -> SetPartitioning:
        if is_model(source):
            return self.make(models.read(source, EXACTLY))
        costs = None if self.costs == "auto" else int(self.costs)
        return SetPartitioning(by_columns.read(Fields(source), costs, "set partitioning"), pool=self.pool)

    def make(self, instance: Instance) -> SetPartitioning:
        """Builds the problem on an instance that does not come from an OR-Library file."""
        require(self.costs == "auto", "problem.costs applies only to files in the OR-Library's layout")
        return SetPartitioning(instance, pool=self.pool)

    def generate(self, rng: np.random.Generator, **parameters: Any) -> bytes:
        return generator.generate(rng, **parameters)
