"""A trainer's state as one versioned file of tensors and plain data. Loading one runs no code from it."""

import io
import pickle
from pathlib import Path
from typing import Any

from colonnade.errors import InputError
from colonnade.policies.folder import Weights
from colonnade.source import Source

FORMAT = 1
FILE_NAME = "checkpoint.pt"


def encode(state: dict[str, Any]) -> bytes:
    import torch

    buffer = io.BytesIO()
    torch.save({"format": FORMAT, **state}, buffer)
    return buffer.getvalue()


def read(path: Path) -> dict[str, Any]:
    """Reads a checkpoint. Raises InputError for a file that is missing, damaged or in a newer format."""
    import torch

    content = Source.read(path).data
    try:
        state = torch.load(io.BytesIO(content), map_location="cpu", weights_only=True)
    except (pickle.UnpicklingError, RuntimeError, EOFError, ValueError, LookupError, OSError):
        state = None
    if not isinstance(state, dict) or not isinstance(state.get("format"), int):
        raise InputError(str(path), "is damaged, or no checkpoint of Colonnade's")
    if state["format"] > FORMAT:
        cause = f"is in format {state['format']}, and this Colonnade reads up to {FORMAT}: upgrade Colonnade"
        raise InputError(str(path), cause)
    return state


def tensors(weights: Weights) -> dict[str, Any]:
    """Turns weights into tensors, which a checkpoint can hold."""
    import torch

    return {name: torch.tensor(values) for name, values in weights.items()}
