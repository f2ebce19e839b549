"""The settings of `problem=mip`, and the way from a model to its decomposition."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from colonnade.cg.arrays import IntArray
from colonnade.cg.problem import Reading
from colonnade.errors import notice
from colonnade.problems.linear import reader
from colonnade.problems.linear.model import Model
from colonnade.problems.mip import dec, detection, generator
from colonnade.problems.mip.blocks import MASTER
from colonnade.problems.mip.oracles.cpsat import CpSat
from colonnade.problems.mip.oracles.knapsack import Knapsack
from colonnade.problems.mip.oracles.lots import Lots
from colonnade.problems.mip.problem import Decomposition
from colonnade.settings import PathText, Settings
from colonnade.source import Source, user_path

MAX_BYTES = 2**26
MAX_VARIABLES, MAX_COEFFICIENTS, MAX_MASTER_ROWS = 500_000, 3_000_000, 20_000
LARGEST_NUMBER = 1e12
AUTO = "auto"
_PRICERS: dict[type, str] = {Knapsack: "knapsacks", Lots: "of lot sizing", CpSat: "for CP-SAT"}


@dataclass(frozen=True)
class MipType(Settings, section="problem"):
    """Reads and generates models. conf/problem/mip.yaml describes the settings."""

    blocks: PathText | None = None
    lagrangian_search: bool = False

    name = "mip"
    suffix = ".lp"

    def __post_init__(self) -> None:
        super().__post_init__()
        self._named_file  # noqa: B018 (read now, so that it travels to workers)

    def load(self, source: Source) -> Decomposition:
        model, skipped = read_model(source)
        try:
            return self.make(model, None, source.beside, skipped)
        except ValueError as fault:
            raise source.error(str(fault)) from None

    def make(
        self, model: Model, row_blocks: IntArray | None, beside: Source | None, skipped: tuple[dict[str, str], ...]
    ) -> Decomposition:
        """Decomposes a model into the given blocks, else as `blocks` says. Raises ValueError past a limit."""
        _require_within_limits(model)
        origin, file = "as listed", None if self.blocks == AUTO else self._named_file or beside
        if row_blocks is None and file is not None:
            origin, row_blocks = f"from {file.name}", _renumbered(dec.read(file, model))
        elif row_blocks is None:
            origin, row_blocks = "detected", _renumbered(detection.detect(model))
        _require_at_most(len(np.unique(row_blocks[row_blocks != MASTER])), dec.MAX_BLOCKS, "blocks")
        _require_at_most(int((row_blocks == MASTER).sum()), MAX_MASTER_ROWS, "master rows")
        problem = Decomposition(model, row_blocks, self.lagrangian_search)
        problem.reading = Reading(_summary(problem, origin), skipped)
        return problem

    def generate(self, rng: np.random.Generator, **parameters: Any) -> bytes:
        return generator.generate(rng, **parameters)

    @cached_property
    def _named_file(self) -> Source | None:
        return None if self.blocks in (None, AUTO) else Source.read(user_path(self.blocks))


def read_model(source: Source) -> tuple[Model, tuple[dict[str, str], ...]]:
    """Returns the model of a file, and the parts that it leaves out. Raises InputError for any other file."""
    if len(source.data) > MAX_BYTES:
        raise source.error(f"the model is larger than the limit of {MAX_BYTES:,} bytes")
    if not reader.is_model(source):
        raise source.error("this is no model with constraints in the MPS or CPLEX LP format")
    file = reader.read(source)
    if not file.is_closed:
        raise source.error(reader.UNCLOSED)
    model = file.model
    used = (np.bincount(model.columns, minlength=len(model.names)) > 0) | (model.costs != 0)
    if idle := [model.names[j] for j in np.flatnonzero(~used & (model.lower != model.upper))]:
        notice(f"{source.path}: some variables, such as {idle[0]}, are in no row and cost nothing. Is one misspelt?")
    return model, file.skipped


def _require_within_limits(model: Model) -> None:
    """Raises ValueError for a model that is empty, too large, or has a number that is too large."""
    if not len(model.values) or not np.isfinite(np.r_[model.row_lower, model.row_upper]).any():
        raise ValueError("the model has no constraints")
    _require_at_most(len(model.names), MAX_VARIABLES, "variables")
    _require_at_most(len(model.values), MAX_COEFFICIENTS, "coefficients")
    lower, upper = np.r_[model.lower, model.row_lower], np.r_[model.upper, model.row_upper]
    numbers = np.r_[model.costs, model.values, model.constant, lower[lower != -np.inf], upper[upper != np.inf]]
    for number in numbers[~(np.abs(numbers) <= LARGEST_NUMBER)][:1]:
        raise ValueError(f"the model has the number {number:g}, past the limit of ±{LARGEST_NUMBER:g}")


def _renumbered(row_blocks: IntArray) -> IntArray:
    """Numbers the blocks from 0, in their order."""
    return np.unique(np.append(row_blocks, MASTER), return_inverse=True)[1][:-1] + MASTER


def _require_at_most(count: int, most: int, what: str) -> None:
    if count > most:
        raise ValueError(f"the model has {count:,} {what}, past the limit of {most:,}")


def _summary(problem: Decomposition, origin: str) -> str:
    model, master, pricers = problem.model, problem.master, Counter[str]()
    for block in master.blocks:
        pricers[_PRICERS.get(type(block.oracle), "for SCIP")] += block.copies
    rows = [model.row_names[row] for row in np.flatnonzero(problem.row_blocks == MASTER)]
    parts = [
        f"{model.sense}imises over {len(model.names):,} variables",
        f"blocks {origin}: {pricers.total():,}, of which {len(master.blocks):,} distinct"
        + "".join(f", {number:,} {pricer}" for pricer, number in pricers.items()),
        f"master rows: {len(rows):,}" + (f", {rows[0]} to {rows[-1]}" if len(rows) > 1 else ""),
        f"master variables: {np.count_nonzero(master.owners == MASTER):,}",
        f"linking variables: {len(np.unique(master.originals[len(model.names) :])):,}",
    ]
    return "; ".join(parts)
