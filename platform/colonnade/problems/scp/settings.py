"""The settings of `problem=scp`."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from colonnade.cg.rows import AT_LEAST
from colonnade.errors import require
from colonnade.problems.linear.reader import is_model
from colonnade.problems.listed import models
from colonnade.problems.listed.instance import Instance
from colonnade.problems.listed.listing import Pool
from colonnade.problems.scp import generator, reader
from colonnade.problems.scp.problem import SetCovering
from colonnade.settings import Settings
from colonnade.source import Source


@dataclass(frozen=True)
class SetCoveringType(Settings, section="problem"):
    """Reads and generates set-covering instances. conf/problem/scp.yaml describes the settings."""

    layout: Literal["auto", "rows", "columns"] = "auto"
    pool: Pool = "best"

    name = "scp"
    suffix = ".txt"

    def load(self, source: Source) -> SetCovering:
        try:
            if is_model(source):
                return self.make(models.read(source, AT_LEAST))
            return SetCovering(reader.read(source, self.layout), pool=self.pool)
        except ValueError as fault:
            raise source.error(str(fault)) from None

    def make(self, instance: Instance) -> SetCovering:
        """Builds the problem on an instance that does not come from an OR-Library file."""
        require(self.layout == "auto", "problem.layout applies only to files in the OR-Library's layouts")
        return SetCovering(instance, pool=self.pool)

    def generate(self, rng: np.random.Generator, **parameters: Any) -> bytes:
        return generator.generate(rng, **parameters)
