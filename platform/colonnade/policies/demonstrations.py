"""An expert's decisions on disk: numbered safetensors files in a folder. Loading one runs no code from it."""

import json
from functools import reduce
from operator import or_
from pathlib import Path
from typing import NamedTuple

import numpy as np
import safetensors.numpy

from colonnade.cg.arrays import BoolArray
from colonnade.errors import InputError
from colonnade.policies.features import Features
from colonnade.policies.features.graph import Graph
from colonnade.policies.folder import DESCRIPTION, Policy
from colonnade.policies.seen import Seen
from colonnade.policies.tensor_file import open_tensors
from colonnade.storage import local_folder

FORMAT = 1
FOLDER = "demonstrations"

Demonstration = tuple[Graph, BoolArray]
"""A round, and whether the expert took each of its candidates."""

_PATTERNS = [f"{place}[0-9]*.safetensors" for place in (f"checkpoint/{FOLDER}/", f"{FOLDER}/", "")]
_PARTS = ("rows", "columns", "edges", "pairs", "overall", "coefficients", "weights")
"""The names in a file of the arrays of a `Graph`, in the order of its arguments."""


class Demonstrations(NamedTuple):
    """The expert's decisions, with the problem, the features and the instances that they were collected on."""

    problem: str
    features: Features
    decisions: list[Demonstration]
    seen: Seen = Seen()


def file_name(first: int) -> str:
    """Returns the name of the file whose first decision has this number."""
    return f"{first:09d}.safetensors"


def encode(demonstrations: Demonstrations) -> bytes:
    problem, features, decisions, seen = demonstrations
    arrays: dict[str, np.ndarray] = {}
    for number, (graph, labels) in enumerate(decisions):
        tables = graph.rows, graph.columns, graph.edges, graph.pairs, graph.globals, graph.coefficients, graph.weights
        parts = {**dict(zip(_PARTS, tables, strict=True)), "labels": labels}
        arrays |= {f"{number}.{name}": np.ascontiguousarray(part) for name, part in parts.items() if part is not None}
    description = {"format": FORMAT, "problem": problem, "features": features.described(), "count": len(decisions)}
    return safetensors.numpy.save(arrays, {"colonnade": json.dumps(description | seen.described())})


def read(folder: str | Path) -> Demonstrations:
    """Reads a folder of such files, or the folder of an imitation job.

    Raises:
        InputError: there are none, or a file is damaged, newer, or of another kind than the first.
    """
    with local_folder(folder, *_PATTERNS, "policy/policy.*") as local:
        return _read_folder(local)


def _read_folder(folder: Path) -> Demonstrations:
    paths = next(filter(None, (sorted(folder.glob(pattern)) for pattern in _PATTERNS)), None)
    if paths is None:
        raise InputError(
            str(folder), "no demonstrations are there: collect some with `colonnade train trainer=imitation`"
        )
    files = [_read_file(path) for path in paths]
    for path, file in zip(paths, files, strict=True):
        if file[:2] != files[0][:2]:
            raise InputError(str(path), f"is for another problem or other features than {paths[0].name}")
    seen = reduce(or_, (file.seen for file in files))
    above = paths[0].resolve().parent.parent
    if above.name == "checkpoint" and (above.parent / "policy" / DESCRIPTION).is_file():
        seen |= Policy.read(above.parent).seen  # in a job of release 0.1, only the policy records the data
    return files[0]._replace(decisions=[decision for file in files for decision in file.decisions], seen=seen)


def _read_file(path: Path) -> Demonstrations:
    with open_tensors(path, FORMAT, "demonstrations") as (file, description):
        demonstrations, names = [], set(file.keys())
        for number in range(description["count"]):
            parts = [*_PARTS[:-2], *(part for part in _PARTS[-2:] if f"{number}.{part}" in names)]
            graph = Graph(*(file.get_tensor(f"{number}.{part}") for part in parts))
            demonstrations.append((graph, file.get_tensor(f"{number}.labels")))
        features = Features.from_description(**description["features"])
        return Demonstrations(description["problem"], features, demonstrations, Seen.from_description(description))
