"""Checking settings against their annotations.

    @dataclass(frozen=True)
    class Age(Settings, section="elimination"):
        rounds: Count = 5
        order: Literal["oldest", "costliest"] = "oldest"

`Age(rounds=0)` then raises "elimination.rounds must be a whole number of at least 1, not 0".
"""

import dataclasses
import math
import numbers
import types
import typing
from collections.abc import Sequence
from functools import cache
from typing import Annotated, Any, ClassVar, Literal

from colonnade.errors import ConfigError, did_you_mean


@dataclasses.dataclass(frozen=True)
class Range:
    """The limits of a number, as in `Annotated[float, Range(least=0, below=1)]`."""

    least: float | None = None
    most: float | None = None
    above: float | None = None
    below: float | None = None

    def __contains__(self, value: float) -> bool:
        return (
            (self.least is None or value >= self.least)
            and (self.most is None or value <= self.most)
            and (self.above is None or value > self.above)
            and (self.below is None or value < self.below)
        )

    def describe(self, noun: str) -> str:
        if self == Range(above=0):
            return f"a positive {noun}"
        if self.least is not None and self.most is not None:
            return f"a {noun} from {self.least:.15g} to {self.most:.15g}"
        limits = {"of at least": self.least, "above": self.above, "of at most": self.most, "below": self.below}
        words = " and ".join(f"{word} {limit:.15g}" for word, limit in limits.items() if limit is not None)
        return f"a {noun} {words}".rstrip()


Count = Annotated[int, Range(least=1)]
Natural = Annotated[int, Range(least=0)]
Positive = Annotated[float, Range(above=0)]
NonNegative = Annotated[float, Range(least=0)]
Share = Annotated[float, Range(least=0, most=1)]
PathText = Annotated[str, "path"]
"""Text that may name a file or folder. `colonnade submit` sends that file along with the job."""


class Settings:
    """A base for dataclasses whose fields are checked against their annotations.

    `section` is the config group that messages put before a field's name. A subclass with a rule that
    spans several fields overrides `__post_init__`, and calls this one first.
    """

    _section: ClassVar[str] = ""

    def __init_subclass__(cls, section: str | None = None, **options: Any) -> None:
        super().__init_subclass__(**options)
        if section is not None:
            cls._section = f"{section}."

    def __post_init__(self) -> None:
        for name, annotation in _annotations(typing.cast(Any, type(self))):
            validate(self._section + name, getattr(self, name), annotation)


def validate(key: str, value: object, annotation: Any) -> None:
    """Raises ConfigError, naming the key, unless the value is what the annotation says.

    It knows numbers, flags, text, `Literal`, unions, and lists and tuples of one type. Anything else passes.
    """
    expected = _unmet(value, annotation)
    if expected is not None:
        hint = did_you_mean(value, _choices(annotation)) if isinstance(value, str) else ""
        raise ConfigError(f"{key} must be {expected}, not {value!r}{hint}")
    if isinstance(value, int) and abs(value) >= 2**63:
        raise ConfigError(f"{key} is far too large: {value}")


@cache
def _annotations(cls: Any) -> list[tuple[str, Any]]:
    return [(field.name, field.type) for field in dataclasses.fields(cls) if field.init]


def _unmet(value: object, annotation: Any) -> str | None:
    """What the annotation asks for, in words, if the value is not that."""
    origin, arguments, limits = typing.get_origin(annotation), typing.get_args(annotation), Range()
    if origin is Annotated:
        annotation, limits = arguments
    if annotation in (int, float):
        return None if _is_number(value, annotation, limits) else limits.describe(_NOUNS[annotation])
    if annotation in (bool, str):
        return None if isinstance(value, annotation) else _NOUNS[annotation]
    if origin is Literal:
        known = any(type(value) is type(choice) and value == choice for choice in arguments)
        return None if known else f"one of {', '.join(map(str, arguments))}"
    if origin in (types.UnionType, typing.Union):
        if value is None and types.NoneType in arguments:
            return None
        unmet = [_unmet(value, each) for each in arguments if each is not types.NoneType]
        return None if None in unmet else " or ".join(map(str, unmet))
    if origin in (list, Sequence) or (origin is tuple and arguments[-1] is ...):
        if not isinstance(value, list | tuple):
            return "a list"
        wrong = next(filter(None, (_unmet(item, arguments[0]) for item in value)), None)
        return wrong and f"a list in which each entry is {wrong}"
    return None


_NOUNS = {int: "whole number", float: "number", bool: "true or false", str: "text"}


def _is_number(value: Any, kind: type, limits: Range) -> bool:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral if kind is int else numbers.Real):
        return False
    return (isinstance(value, numbers.Integral) or math.isfinite(value)) and typing.cast(float, value) in limits


def _choices(annotation: Any) -> list[str]:
    arguments = typing.get_args(annotation)
    if typing.get_origin(annotation) is Literal:
        return list(map(str, arguments))
    return [choice for argument in arguments for choice in _choices(argument)]
