"""References by name to a user's own class, such as an encoder, a set of features or a network's shape."""

import pkgutil
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from colonnade.errors import ColonnadeError, ConfigError

TARGET = "_target_"


class MissingClass(ConfigError):
    """A `_target_` cannot be imported."""


class Reference(dict[str, Any]):
    """A config node with a `_target_` and its keys. It imports nothing until it is used.

    It keeps the classes that it has found, so that they travel with it to a worker that cannot import them.
    """

    def __init__(self, node: Mapping[str, Any]) -> None:
        if not isinstance(node, Mapping) or not isinstance(node.get(TARGET), str):
            raise ConfigError(f"{node!r} has no {TARGET} that names a class")
        super().__init__(node)
        self._found: dict[str, Any] = getattr(node, "_found", {})

    @classmethod
    def to(cls, target: type, **keys: Any) -> "Reference":
        """Returns a reference to a class that is already imported."""
        reference = cls({TARGET: f"{target.__module__}.{target.__qualname__}", **keys})
        reference._found[reference.name] = target
        return reference

    @property
    def name(self) -> str:
        return str(self[TARGET])

    def find(self, name: str) -> Any:
        """Imports the object of that name. Raises MissingClass if that fails."""
        if name not in self._found:
            try:
                self._found[name] = pkgutil.resolve_name(name)
            except (ImportError, AttributeError, ValueError) as error:
                raise MissingClass(f"{name} cannot be imported ({error}): put its folder on PYTHONPATH") from None
        return self._found[name]

    def build(self, **arguments: Any) -> Any:
        """Creates the object from these arguments and the keys. Raises ConfigError if the class refuses them."""
        try:
            return self._made(self | arguments)
        except ColonnadeError:
            raise
        except Exception as error:
            raise ConfigError(f"{self.name}: {type(error).__name__}: {error}") from error

    def _made(self, node: Any) -> Any:
        if isinstance(node, list):
            return [*map(self._made, node)]
        if not isinstance(node, dict):
            return node
        keys = {key: self._made(value) for key, value in node.items() if key not in ("_convert_", "_recursive_")}
        if TARGET not in keys:
            return keys
        target, later, arguments = self.find(keys.pop(TARGET)), keys.pop("_partial_", False), keys.pop("_args_", ())
        return partial(target, *arguments, **keys) if later else target(*arguments, **keys)


def targets(node: Any) -> Iterator[str]:
    """Yields every name that building from this plain data would import."""
    if isinstance(node, dict) and TARGET in node:
        yield str(node[TARGET])
    if isinstance(node, dict | list):
        for child in node.values() if isinstance(node, dict) else node:
            yield from targets(child)
