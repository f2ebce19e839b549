"""The name under which arrays.py imports `RawInstance`."""

from typing import Any

from colonnade.problems.vrptw.instance import Instance
from colonnade.problems.vrptw.raw import DataOptions, RawInstance


class Table(RawInstance):
    def instance(self, origin: str, *options: Any) -> Instance:
        return super().instance(origin, DataOptions(*options))
