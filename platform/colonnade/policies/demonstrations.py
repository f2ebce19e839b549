"""An expert's decisions on disk: numbered safetensors files in a folder. Loading one runs no code from it."""

import json
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import safetensors
import safetensors.numpy

from colonnade.cg.arrays import BoolArray
from colonnade.errors import ConfigError, InputError
from colonnade.policies.features import Features
from colonnade.policies.features.graph import Graph
from colonnade.storage import local_folder

FORMAT = 1
FOLDER = "demonstrations"

Demonstration = tuple[Graph, BoolArray]
"""A round, and whether the expert took each of its candidates."""

_PATTERNS = [f"{place}[0-9]*.safetensors" for place in (f"checkpoint/{FOLDER}/", f"{FOLDER}/", "")]
_PARTS = ("rows", "columns", "edges", "pairs", "overall", "coefficients")


def file_name(first: int) -> str:
    """The name of the file whose first decision has this number."""
    return f"{first:09d}.safetensors"


def encode(problem: str, features: Features, demonstrations: Sequence[Demonstration]) -> bytes:
    arrays: dict[str, np.ndarray] = {}
    for number, (graph, labels) in enumerate(demonstrations):
        parts = {part: getattr(graph, part) for part in _PARTS} | {"labels": labels}
        arrays |= {f"{number}.{name}": np.ascontiguousarray(part) for name, part in parts.items() if part is not None}
    description = {"format": FORMAT, "problem": problem, "features": features.described(), "count": len(demonstrations)}
    return safetensors.numpy.save(arrays, {"colonnade": json.dumps(description)})


def read(folder: str | Path) -> tuple[str, Features, list[Demonstration]]:
    """The problem, the features and the decisions in such a folder, or in that of an imitation job.

    Raises:
        InputError: there are none, or a file is damaged, newer, or of another kind than the first.
    """
    with local_folder(folder, *_PATTERNS) as local:
        return _read_folder(local)


def _read_folder(folder: Path) -> tuple[str, Features, list[Demonstration]]:
    paths = next(filter(None, (sorted(folder.glob(pattern)) for pattern in _PATTERNS)), None)
    if paths is None:
        raise InputError(
            str(folder), "no demonstrations are there: collect some with `colonnade train trainer=imitation`"
        )
    files = [_read_file(path) for path in paths]
    for path, file in zip(paths, files, strict=True):
        if file[:2] != files[0][:2]:
            raise InputError(str(path), f"is for another problem or other features than {paths[0].name}")
    return files[0][0], files[0][1], [demonstration for file in files for demonstration in file[2]]


def _read_file(path: Path) -> tuple[str, Features, list[Demonstration]]:
    try:
        with safetensors.safe_open(path, "numpy") as file:
            description = json.loads(file.metadata()["colonnade"])
            if description["format"] > FORMAT:
                cause = f"is in format {description['format']}, and this Colonnade reads up to {FORMAT}"
                raise InputError(str(path), f"{cause}: upgrade Colonnade")
            demonstrations, names = [], set(file.keys())
            for number in range(description["count"]):
                parts = _PARTS if f"{number}.coefficients" in names else _PARTS[:-1]
                graph = Graph(*(file.get_tensor(f"{number}.{part}") for part in parts))
                demonstrations.append((graph, file.get_tensor(f"{number}.labels")))
        return description["problem"], Features.from_description(**description["features"]), demonstrations
    except (safetensors.SafetensorError, OSError, KeyError, TypeError, ValueError, ConfigError) as error:
        raise InputError(str(path), f"is damaged, cut short or no file of demonstrations ({error})") from None
