"""Making sure that no method of a user's class goes unnoticed, whether it is misspelt or lacks a companion."""

import difflib
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, TypeGuard, TypeVar

from colonnade.errors import ConfigError, did_you_mean, notice

_PROBLEM_OPTIONS = (
    *("cpsat_pricer", "dual_guess", "project", "project_wide", "listed_columns", "incumbent", "residual_pricer"),
    *("instance_features", "row_features", "column_features", "objective_step", "plan", "check", "draw"),
    *("exchange_columns", "without_exchanges", "under", "ascend"),
)
_PLANS = ("objective_step", "plan", "check")
_COMPANIONS = {
    **dict.fromkeys(("plan", "incumbent", "draw", "residual_pricer", "under"), _PLANS),
    "project_wide": ("project",),
    "exchange_columns": ("without_exchanges",),
}
_told: set[tuple[type, str]] = set()
_Protocol = TypeVar("_Protocol")


def offers(part: object, protocol: Callable[..., _Protocol]) -> TypeGuard[_Protocol]:
    """As `isinstance` for a protocol that has only methods and no base. That takes as long as a small pricing call."""
    return all(getattr(part, name, None) is not None for name in vars(protocol) if name[0] != "_")


def require_methods(part: object, role: str, required: Sequence[str], optional: tuple[str, ...] = ()) -> None:
    """Raises ConfigError if a required member is missing, and gives a notice of one that looks like a misspelling."""
    if isinstance(part, type):
        raise ConfigError(f"{role} is the class {part.__name__}: pass an object, {part.__name__}()")
    for name in required:
        if not hasattr(part, name):
            hint = did_you_mean(name, dir(part)).replace("did you mean", "is that meant by")
            raise ConfigError(f"{role} ({type(part).__name__}) has no {name}{hint}")
    kind: Any = type(part)
    for own, known in _near_misses(kind, optional):
        _tell_once(part, f"has {own}, which Colonnade never calls (did you mean {known}?)")


def check_abilities(problem: object) -> None:
    """As `require_methods`, for a problem. An ability that lacks one of its members gets a notice too."""
    require_methods(problem, "the problem", ("name", "rows", "initial_columns", "price"), _PROBLEM_OPTIONS)
    for name, companions in _COMPANIONS.items():
        if hasattr(problem, name) and (missing := [each for each in companions if not hasattr(problem, each)]):
            _tell_once(problem, f"has {name}, which is not used without {' and '.join(missing)}")


@cache
def _near_misses(kind: type, optional: tuple[str, ...]) -> list[tuple[str, str]]:
    absent = [name for name in optional if not hasattr(kind, name)]
    own = [
        name for name in dir(kind) if name[0] != "_" and name not in optional and callable(getattr(kind, name, None))
    ]
    return [(name, near) for name in own for near in difflib.get_close_matches(name, absent, n=1, cutoff=0.85)]


def _tell_once(part: object, fact: str) -> None:
    if (type(part), fact) not in _told:
        _told.add((type(part), fact))
        notice(f"{type(part).__name__} {fact}")
