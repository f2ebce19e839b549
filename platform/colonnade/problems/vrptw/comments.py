"""Reading the fleet that a VRPLIB file states in a comment, as CVRPLIB's sets A, B, E, F and P do."""

import re

_VEHICLES = r"(?:trucks?|vehicles?|vans?|lorries)"
_COUNT = r"(?:\b(?:no\.|no of|nr\.?|num\.?|number)|#) ?(?:of )?"
_STATED = re.compile(rf"{_COUNT}{_VEHICLES} ?[:=]? ?([1-9]\d{{0,5}})(?!\w|[.,/]\d| ?-| to | or )", re.IGNORECASE)
_MENTIONED = re.compile(rf"\d {_VEHICLES}\b|\b(?:{_VEHICLES}|fleet(?: size)?)(?: is| of)? ?[:=]? ?\d", re.IGNORECASE)


def stated_fleets(comment: str) -> set[int]:
    """Returns the numbers in phrases such as "No of trucks: 5" and "Min no of trucks: 5"."""
    return {int(count) for count in _STATED.findall(comment)}


def mentions_fleet(comment: str) -> bool:
    """Tells whether a number stands beside a word for vehicles in some other phrase, as in "about 5 trucks"."""
    return _MENTIONED.search(_STATED.sub("", comment)) is not None
