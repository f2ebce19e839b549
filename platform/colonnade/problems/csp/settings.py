"""The settings of `problem=csp`, which read and generate its instances."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from colonnade.errors import require
from colonnade.problems.csp import generator, orders, reader
from colonnade.problems.csp.instance import MAX_STOCKS
from colonnade.problems.csp.lengths import key_length
from colonnade.problems.csp.options import DECIMAL_MARKS, ReadingOptions
from colonnade.problems.csp.problem import CuttingStock, Pool, Start
from colonnade.settings import Positive
from colonnade.source import Source


@dataclass(frozen=True)
class CuttingStockType(ReadingOptions):
    """Reads and generates cutting-stock problems. conf/problem/csp.yaml explains each setting."""

    bounded: bool = False
    start: Start = "single"
    capacity: Positive | str | None = None
    pool: Pool = "best"
    exchanges: bool = False
    equations: bool = False

    name = "csp"
    suffix = ".txt"

    def __post_init__(self) -> None:
        super().__post_init__()
        stocks, costs = self.stocks, self.stock_costs
        require(stocks is None or 1 <= len(stocks) <= MAX_STOCKS, f"problem.stocks must hold 1 to {MAX_STOCKS} lengths")
        has_all_costs = costs is None or len(costs) == len(stocks or ())
        require(has_all_costs, "problem.stock_costs needs one cost for each of problem.stocks")
        for stock in stocks or ():
            key_length("problem.stocks", stock)
        key_length("problem.kerf", self.kerf or 0)
        if self.capacity is not None:
            key_length("problem.capacity", self.capacity)
            require(stocks is None, "give problem.capacity for one roll length or problem.stocks for several, not both")

    def load(self, source: Source) -> CuttingStock:
        instances, reading = orders.instances_of(
            source, reader.read(source, self), self, self.capacity, DECIMAL_MARKS[self.decimal]
        )
        return CuttingStock(instances, reading=reading, **self.model())

    def model(self) -> dict[str, Any]:
        """Returns the keyword arguments of `CuttingStock`."""
        return {key: getattr(self, key) for key in ("bounded", "start", "pool", "exchanges", "equations")}

    def split(self, source: Source) -> list[Source]:
        """Returns each instance of a file as a file of its own."""
        return reader.split(source)

    def generate(self, rng: np.random.Generator, **parameters: Any) -> bytes:
        return generator.generate(rng, **parameters)
