"""Reading the fleet that a VRPLIB file states in a comment, as CVRPLIB's sets A, B, E, F and P do."""

import re

_VEHICLES = r"(?:trucks?|vehicles?|vans?|lorries)"
_COUNT = r"(?:\b(?:no\.|no of|nr\.?|num\.?|number)|#) ?(?:of )?"
_STATED = re.compile(rf"{_COUNT}{_VEHICLES} ?[:=]? ?([1-9]\d{{0,5}})(?!\w|[.,/]\d| ?-| to | or )", re.IGNORECASE)
_FLEET = re.compile(rf"trucks|vehicles|\bvans|lorries|fleet|routes|\d[ -]?{_VEHICLES}|{_VEHICLES} ?[:=]", re.I)
_NUMBER = re.compile(r"\d|\b(?:one|two|three|four|five|six|seven|eight|nine|ten|eleven|twelve)\b", re.IGNORECASE)


def stated_fleets(comment: str) -> set[int]:
    """Returns the numbers in phrases such as "No of trucks: 5" and "Min no of trucks: 5"."""
    return {int(count) for count in _STATED.findall(comment)}


def mentions_fleet(comment: str) -> bool:
    """Tells whether some other clause has both a number and a word for vehicles, as in "about 5 trucks"."""
    clauses = re.split("[,;]", _STATED.sub("", comment))
    return any(_FLEET.search(clause) and _NUMBER.search(clause) for clause in clauses)
