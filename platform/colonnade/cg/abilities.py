"""Finding the optional methods of a problem or a part, and checking their spelling.

An ability is a protocol, such as `HasPlans`. An object offers it if it has all of the protocol's members.
"""

import difflib
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any, TypeGuard, TypeVar

from colonnade.cg import problem as root
from colonnade.cg.objective import Objective
from colonnade.cg.tree import protocol as tree
from colonnade.errors import ConfigError, did_you_mean, notice

_Protocol = TypeVar("_Protocol")
Ability = Callable[..., Any]

PROBLEM_ABILITIES: Mapping[Ability, Sequence[Ability]] = {
    root.HasStatedObjective: (),
    root.HasCpSatPricer: (),
    root.HasInstanceFeatures: (),
    root.HasRowFeatures: (),
    root.HasRowScales: (),
    root.HasColumnFeatures: (),
    root.HasReading: (),
    root.HasExchangeColumns: (),
    root.HasDualGuess: (),
    root.HasQuickColumns: (),
    root.HasRowGraph: (),
    root.HasFamilies: (),
    root.HasWideFamilies: (root.HasFamilies,),
    root.HasListedColumns: (),
    root.HasPlans: (),
    root.HasIncumbent: (root.HasPlans,),
    root.HasNearbySearch: (root.HasPlans,),
    root.HasResidualPricer: (root.HasPlans,),
    root.HasPicture: (root.HasPlans,),
    tree.HasBranching: (root.HasPlans,),
    tree.HasAscent: (tree.HasBranching,),
}
"""Every ability of a problem, with the other abilities that it needs."""

NODE_ABILITIES: Mapping[Ability, Sequence[Ability]] = dict.fromkeys(
    (tree.HasExtraRows, tree.HasIntegerSolution, tree.HasRounding, tree.HasCuts, tree.HasFixing), ()
)
"""Every ability of the node problem that `under` returns."""

_checked: set[tuple[object, ...]] = set()
"""Objects with the same class and attribute names are spell-checked once, since every run starts with the check."""
_told: set[tuple[type, str]] = set()


def offers(part: object, ability: Callable[..., _Protocol]) -> TypeGuard[_Protocol]:
    """Returns whether the object has every member of the protocol. A member that is None counts as missing.

    Use it in place of `isinstance`, which takes as long for a protocol as a small pricing call.
    """
    for name in _members(ability):  # noqa: SIM110 (`all` takes twice as long)
        if getattr(part, name, None) is None:
            return False
    return True


def objective_of(problem: object) -> Objective:
    """Returns the problem's `stated_objective`. Without one, its values are the master's costs."""
    return problem.stated_objective if offers(problem, root.HasStatedObjective) else Objective()


def check_members(
    part: object, role: str, required: Ability, optional: Sequence[Ability] | Mapping[Ability, Sequence[Ability]] = ()
) -> None:
    """Checks a user's object, and gives a notice of each method that is misspelt or unused for lack of another.

    Args:
        role: what messages call the object, such as "the selector".
        required: the protocol that it must offer.
        optional: the abilities that it may offer, each perhaps with the others that it needs.

    Raises:
        ConfigError: a required member is missing.
    """
    if isinstance(part, type):
        raise ConfigError(f"{role} is the class {part.__name__}: pass an object, {part.__name__}()")
    kind: Any = type(part)
    for name in _members(required):
        if not hasattr(part, name):
            hint = did_you_mean(name, dir(part)).replace("did you mean", "is that meant by")
            raise ConfigError(f"{role} ({kind.__name__}) has no {name}{hint}")
    if (shape := (kind, required, *getattr(part, "__dict__", ()))) in _checked:
        return
    _checked.add(shape)
    for own, known in _misspellings(kind, (required, *optional)):
        _tell_once(part, f"has {own}, which Colonnade never calls (did you mean {known}?)")
    for ability in optional:
        methods = (name for name in _members(ability) if callable(getattr(ability, name)))
        if (present := next((name for name in methods if _has(part, name)), None)) is not None:
            others = optional[ability] if isinstance(optional, Mapping) else ()
            if missing := [name for each in (ability, *others) for name in _members(each) if not _has(part, name)]:
                _tell_once(part, f"has {present}, which is not used without {' and '.join(missing)}")


def check_problem_members(problem: object) -> None:
    """Calls `check_members` on a problem."""
    check_members(problem, "the problem", root.Problem, PROBLEM_ABILITIES)


def check_node_members(problem: object, node: object) -> None:
    """Calls `check_members` on what the problem's `under` has returned, and finds node methods left on the problem."""
    check_members(node, "what the problem's under returns", tree.NodeProblem, NODE_ABILITIES)
    for name in (name for ability in NODE_ABILITIES for name in _members(ability)):
        if _has(problem, name) and not _has(node, name):
            _tell_once(problem, f"has {name}, which is used only on what under returns ({type(node).__name__})")


@cache
def _members(protocol: Any) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name for base in protocol.__mro__ for name in vars(base) if name[0] != "_"))


def _has(part: object, name: str) -> bool:
    """Looks at the class first, so that a costly property is not evaluated."""
    return getattr(type(part), name, None) is not None or getattr(part, name, None) is not None


@cache
def _misspellings(kind: type, protocols: tuple[Ability, ...]) -> list[tuple[str, str]]:
    """Returns each public member of the class whose name is close to that of a missing member, with that name."""
    known = {name for protocol in protocols for name in _members(protocol)}
    missing = sorted(name for name in known if not hasattr(kind, name))
    own = [name for name in dir(kind) if name[0] != "_" and name not in known]
    return [(name, near) for name in own for near in difflib.get_close_matches(name, missing, n=1, cutoff=0.85)]


def _tell_once(part: object, fact: str) -> None:
    if (type(part), fact) not in _told:
        _told.add((type(part), fact))
        notice(f"{type(part).__name__} {fact}")
