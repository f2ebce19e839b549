"""Opening a safetensors file of training data, whose description is JSON in its metadata."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import safetensors

from colonnade.errors import ConfigError, InputError


@contextmanager
def open_tensors(path: Path, newest_format: int, content: str) -> Iterator[tuple[Any, dict[str, Any]]]:
    """Yields the file and its description.

    Raises:
        InputError: the file has a newer format, or the block finds a part of it missing or wrong.
    """
    try:
        with safetensors.safe_open(path, "numpy") as file:
            description = json.loads(file.metadata()["colonnade"])
            if description["format"] > newest_format:
                cause = f"is in format {description['format']}, and this Colonnade reads up to {newest_format}"
                raise InputError(str(path), f"{cause}: upgrade Colonnade")
            yield file, description
    except (safetensors.SafetensorError, OSError, KeyError, TypeError, ValueError, ConfigError) as error:
        raise InputError(str(path), f"is damaged, cut short or no file of {content} ({error})") from None
