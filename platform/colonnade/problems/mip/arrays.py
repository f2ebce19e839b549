"""A decomposition from a file or from a model in memory."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from colonnade.cg.arrays import IntArray
from colonnade.errors import InputError, did_you_mean, require
from colonnade.problems.in_memory import configure
from colonnade.problems.linear.model import Model
from colonnade.problems.mip.blocks import MASTER
from colonnade.problems.mip.oracles.own import Function, Own
from colonnade.problems.mip.ortools_models import converted
from colonnade.problems.mip.problem import Decomposition
from colonnade.problems.mip.settings import MipType, read_model
from colonnade.source import Source, user_path


def mip(
    model: Any,
    blocks: str | os.PathLike[str] | Iterable[Iterable[str]] | None = None,
    oracles: Mapping[int | str, Function] | None = None,
    exact_oracles: bool = False,
    **settings: Any,
) -> Decomposition:
    """Builds the Dantzig-Wolfe decomposition of a linear model.

    Args:
        model: the path of an MPS or LP file, or an OR-Tools model: of `pywraplp`, `model_builder`, MathOpt or CP-SAT.
        blocks: a `.dec` file, `"auto"`, or a list of constraint names for each block. By default the `.dec` file
            beside the model, and else `"auto"`.
        oracles: your own pricers. A key is a block's position from 0, or the name of one of its constraints. A function
            gets the block's costs and bounds as dicts by variable name. It returns a dict of values, or a list of them.
        exact_oracles: your functions always return a best point. Otherwise the built-in solver has the last word.
        **settings: the other `problem.*` keys.

    Raises:
        InputError: the model or its blocks are at fault.
        ConfigError: a setting or an oracle is wrong.
    """
    require(isinstance(oracles, Mapping | None), "oracles must map blocks to functions, as in {0: my_pricer}")
    source = Source.read(user_path(os.fspath(model))) if isinstance(model, str | os.PathLike) else None
    lists = None
    if isinstance(blocks, str | os.PathLike):
        settings["blocks"] = os.fspath(blocks)
    elif blocks is not None:
        lists = list(blocks) if isinstance(blocks, Iterable) else [""]
        nested = all(isinstance(own, Iterable) and not isinstance(own, str) for own in lists)
        require(nested, "blocks must be a path, or a list of constraint names for each block")
        lists, settings["blocks"] = [list(own) for own in lists], None
    try:
        linear, skipped = (converted(model), ()) if source is None else read_model(source)
        row_blocks = None if lists is None else _row_blocks(linear, lists)
        make = partial(_make, linear, row_blocks, source and source.beside, skipped, dict(oracles or {}), exact_oracles)
        return configure("mip", make, settings, MipType())
    except ValueError as fault:
        raise InputError("mip" if source is None else source.path, str(fault)) from None


def _make(
    model: Model,
    row_blocks: IntArray | None,
    beside: Source | None,
    skipped: tuple[dict[str, str], ...],
    oracles: dict[int | str, Function],
    exact: bool,
    settings: MipType,
) -> Decomposition:
    problem = settings.make(model, row_blocks, beside, skipped)
    master, row_blocks = problem.master, problem.row_blocks
    numbers = dict(zip(model.row_names, row_blocks.tolist(), strict=True))
    positions = range(row_blocks.max() + 1)
    for key, function in oracles.items():
        require(callable(function), f"oracles[{key!r}] must be a function")
        number = numbers.get(key, MASTER) if isinstance(key, str) else key if key in positions else MASTER
        homes = (
            (at, copy)
            for at, own in enumerate(master.blocks)
            for copy in np.flatnonzero(row_blocks[own.rows[:, 0]] == number)
        )
        at, copy = next(homes, (MASTER, 0))
        require(
            at != MASTER, f"oracles: {key!r} is neither the position of a block nor the name of a constraint in one"
        )
        block = master.blocks[at]
        names = [model.names[j] for j in master.originals[block.variables[copy]]]
        if not isinstance(block.oracle, Own):  # identical blocks are priced once, by the first function for any of them
            own = Own(
                function, exact, block.oracle, block.program, names, [model.row_names[i] for i in block.rows[copy]]
            )
            master.blocks[at] = replace(block, oracle=own)
    return problem


def _row_blocks(model: Model, lists: Iterable[Iterable[str]]) -> IntArray:
    rows, row_blocks = {name: row for row, name in enumerate(model.row_names)}, np.full(len(model.row_names), MASTER)
    for number, names in enumerate(lists):
        for name in names:
            if not isinstance(name, str) or name not in rows:
                raise ValueError(f"the model has no constraint {name!r}{did_you_mean(str(name), rows)}")
            if row_blocks[rows[name]] not in (MASTER, number):
                raise ValueError(f"the constraint {name!r} is in two blocks")
            row_blocks[rows[name]] = number
    return row_blocks
