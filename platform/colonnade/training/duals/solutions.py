"""Solved instances, and their store: safetensors files in a folder. Loading one runs no code from it.

A solution is filed under a digest of its instance, and holds no features. So a training takes from a store only the
instances that it has itself, and may use any network and features.
"""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import safetensors.numpy

from colonnade.cg.arrays import FloatArray
from colonnade.cg.columns import Columns
from colonnade.cg.rows import Rows
from colonnade.output import write_folder
from colonnade.policies.tensor_file import open_tensors
from colonnade.source import Source
from colonnade.storage import local_folder

FORMAT = 1
FOLDER = "solutions"

_FILES = "solved-*.safetensors"
_COLUMNS_PER_ROW = 15
_ARRAYS = ("costs", "starts", "rows", "values")


class Solution(NamedTuple):
    """The end of one run of column generation.

    Attributes:
        duals: the optimal ones, or the stability centre if the run met a limit.
        objective: the master's last value.
        usage: the sum of the columns' values.
        columns: of all that the run generated, those of least reduced cost at `duals`, in small types of numbers.
    """

    duals: FloatArray
    objective: float
    usage: float
    columns: Columns


def key_of(source: Source, rows: Rows) -> str:
    """Returns the name under which an instance's solution is filed."""
    return hashlib.sha256(source.all_data + rows.rhs.tobytes() + rows.senses.tobytes()).hexdigest()[:24]


def tightest(batches: Sequence[Columns], duals: FloatArray) -> Columns:
    """Returns the distinct columns that a solution keeps."""
    kept = Columns.empty()
    for first in range(0, len(batches), 32):
        kept = sum((replace(batch, tags=None) for batch in batches[first : first + 32]), kept)
        kept = kept.take(list({key: j for j, key in enumerate(kept.keys())}.values()))
        kept = kept.take(np.argsort(kept.reduced_costs(duals), kind="stable")[: _COLUMNS_PER_ROW * len(duals)])
    return replace(kept, rows=kept.rows.astype(np.min_scalar_type(len(duals))), values=kept.values.astype(np.float32))


def write(folder: Path, solutions: Mapping[str, Solution]) -> None:
    """Adds a file with these solutions to the folder."""
    arrays: dict[str, np.ndarray] = {}
    for name, (duals, objective, usage, columns) in solutions.items():
        parts = {"duals": duals, "totals": np.array([objective, usage])} | {k: getattr(columns, k) for k in _ARRAYS}
        arrays |= {f"{name}.{key}": np.ascontiguousarray(part) for key, part in parts.items()}
    content = safetensors.numpy.save(arrays, {"colonnade": json.dumps({"format": FORMAT, "names": list(solutions)})})
    write_folder(folder, {_FILES.replace("*", min(solutions)): content})


def read(folder: str | Path) -> dict[str, Solution]:
    """Reads the solutions in a folder, or in the folder of a job. Raises InputError for a damaged or newer file."""
    patterns = _FILES, f"{FOLDER}/{_FILES}"
    with local_folder(folder, *patterns) as local:
        paths = sorted(path for pattern in patterns for path in local.glob(pattern))
        return {name: solution for path in paths for name, solution in _read_file(path).items()}


def _read_file(path: Path) -> dict[str, Solution]:
    with open_tensors(path, FORMAT, "solutions") as (file, description):
        solutions = {}
        for name in description["names"]:
            duals, totals, *arrays = (file.get_tensor(f"{name}.{key}") for key in ("duals", "totals", *_ARRAYS))
            objective, usage = totals.tolist()
            solutions[name] = Solution(duals, objective, usage, _checked(Columns(*arrays), len(duals)))
        return solutions


def _checked(columns: Columns, rows: int) -> Columns:
    """Raises ValueError for columns that would make a kernel read outside its arrays."""
    starts, entries = columns.starts, len(columns.rows)
    ordered = len(starts) == len(columns) + 1 and starts[0] == 0 and (np.diff(starts) >= 0).all()
    if not (ordered and starts[-1] == entries == len(columns.values) and columns.rows.max(initial=0) < rows):
        raise ValueError("its columns do not fit together")
    return columns
