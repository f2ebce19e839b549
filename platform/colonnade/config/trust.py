"""Which code a stored config may run: Colonnade's own parts, and what the user names again or trusts."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from colonnade.config.loading import CONFIG_FOLDER, ConfigFiles, read_yaml
from colonnade.config.presets import is_file

_REFERENCE = re.compile(r"\$\{(oc\.select:)?[\w.,+-]+}")
"""An interpolation that only reads another key."""


def named_code(files: ConfigFiles, typed: dict[str, Any]) -> set[str]:
    """The code that the config files or the typed values name."""
    # Only the groups' folders count. The user's config folder may hold job folders too.
    groups = [folder / group.name for group in CONFIG_FOLDER.glob("*/") for folder in files.folders]
    paths = [*CONFIG_FOLDER.glob("*.yaml"), *(path for group in groups for path in group.rglob("*.yaml"))]
    return set(code_in([*map(read_yaml, paths), typed]))


def is_colonnades(code: str) -> bool:
    """A quick test for messages. A dotted path can reach any module through Colonnade's, so it is no guard."""
    return code.startswith("colonnade.")


def code_in(node: Any, key: str = "") -> Iterator[str]:
    """Yields the classes, the trusted policies and the resolvers that building from this plain data would run."""
    name = key.rpartition(".")[2]
    if isinstance(node, dict) and name != "_target_":
        for own, value in node.items():
            yield from code_in(value, str(own))
    elif isinstance(node, list):
        for value in node:
            yield from code_in(value, key)
    elif name == "_target_":
        yield str(node)
    elif key == "paper" and is_file(str(node)):
        yield f"the keys in {Path(node).name}"
    elif name == "trust" and node not in (None, False):
        yield "the classes that its policies name"
    elif isinstance(node, str) and "${" in _REFERENCE.sub("", node):
        yield node
