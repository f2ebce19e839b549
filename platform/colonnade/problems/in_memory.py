"""Problems that the user holds as objects, and how the `problem.*` settings reach them."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass, fields, replace
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

from colonnade.cg.abilities import offers
from colonnade.cg.problem import Problem
from colonnade.errors import require, require_choice
from colonnade.source import Source

_LOADED: WeakKeyDictionary[Problem, tuple[Source, dict[str, Any]]] = WeakKeyDictionary()
_Made = TypeVar("_Made", bound="Configurable")


class Configurable:
    """The ability of a problem that was made from arrays to be made again under other `problem.*` settings.

    Attributes:
        given: the settings that came with the arrays, which override all others. None if there were no arrays.
    """

    given: Mapping[str, Any] | None = None
    _recipe: tuple[str, Callable[[Any], Any], Mapping[str, Any]]

    def configured(self, problem_type: Any) -> Any:
        return configure(*self._recipe, problem_type)


def configure(caller: str, make: Callable[[Any], _Made], given: Mapping[str, Any], problem_type: Any) -> _Made:
    """Calls `make` on the problem's settings, changed by the keywords `given` to the public function `caller`."""
    for key in given:
        require_choice(f"a setting of {caller}", key, [field.name for field in fields(problem_type)])
    problem = make(replace(problem_type, **given))
    problem.given, problem._recipe = given, (caller, make, given)
    return problem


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
        needs = "one has name, rows, initial_columns and price"
        require(offers(problem, Problem), f"a {type(problem).__name__} is not a problem: {needs}")
        with suppress(KeyError, TypeError):
            source, given = _LOADED[problem]
            return cls(name or source.name, problem.name, source, given)
        keywords = problem.given if offers(problem, Configurable) else None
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
        return (replace(problem_type, **instance.given) if instance.given else problem_type).load(content)
    if instance.given is not None:
        return content.configured(problem_type)
    with suppress(Exception):  # an object that holds a solver cannot be copied, and is then used as it is
        return deepcopy(content)
    return content
