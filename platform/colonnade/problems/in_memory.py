"""Problems that the user holds as objects, and how the `problem.*` settings reach them."""

from collections.abc import Mapping
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass, replace
from typing import Any
from weakref import WeakKeyDictionary

from colonnade.cg.problem import Problem
from colonnade.errors import require
from colonnade.source import Source

_LOADED: WeakKeyDictionary[Problem, tuple[Source, dict[str, Any]]] = WeakKeyDictionary()


@dataclass(frozen=True)
class InMemory:
    """A problem that the user passed as an object, in a form that can be sent to a worker.

    Attributes:
        name: what results call the instance.
        kind: the problem's `name`, such as "csp".
        content: the object, or the file that `colonnade.load` read it from.
        given: the settings that the user fixed when making it. None if it takes no others, like a user's own class.
    """

    name: str
    kind: str
    content: Problem | Source
    given: Mapping[str, Any] | None

    @classmethod
    def of(cls, problem: Problem, name: str | None = None) -> "InMemory":
        """Wraps a problem. Raises ConfigError if the object is not one."""
        require(not isinstance(problem, type), f"a problem is an object, not the class {problem!r}: call it first")
        missing = [part for part in ("name", "rows", "initial_columns", "price") if not hasattr(problem, part)]
        require(not missing, f"a {type(problem).__name__} is not a problem: it has no {', '.join(missing)}")
        with suppress(KeyError, TypeError):
            source, given = _LOADED[problem]
            return cls(name or source.name, problem.name, source, given)
        keywords = getattr(problem, "given", None) if hasattr(problem, "configured") else None
        return cls(name or problem.name, problem.name, problem, keywords)


def remember_file(problem: Problem, source: Source, given: dict[str, Any]) -> None:
    """Records the file that a problem object came from, so that it can be read again under another preset."""
    with suppress(TypeError):  # an object without a hash or weak references is used as it is
        _LOADED[problem] = source, given


def build(instance: Source | InMemory, problem_type: Any) -> Problem:
    """Builds a fresh problem from an instance, with these settings if the instance can take settings."""
    if isinstance(instance, Source):
        return problem_type.load(instance)
    content: Any = instance.content
    if isinstance(content, Source):
        return replace(problem_type, **instance.given or {}).load(content)
    if instance.given is not None:
        return content.configured(problem_type)
    with suppress(Exception):  # an object that holds a solver cannot be copied, and is then used as it is
        return deepcopy(content)
    return content
