"""Detecting the problem of an instance file from its layout."""

import logging
from importlib import import_module
from types import ModuleType

from colonnade.errors import ColonnadeError, InputError
from colonnade.source import Source

_TYPES = {
    "csp": "CuttingStockType",
    "gcp": "GraphColouringType",
    "vrptw": "VehicleRoutingType",
    "sscflp": "FacilityLocationType",
    "spp": "SetPartitioningType",
    "scp": "SetCoveringType",
    "crew": "CrewSchedulingType",
    "mip": "MipType",
}
BUILT_IN = tuple(_TYPES)

_SAME_LAYOUT = ["spp", "scp"]
"""These two share the layout by columns, so reading the whole file cannot tell them apart."""


def detect(source: Source) -> str:
    """Returns the name of the one built-in problem that the file fits.

    Raises:
        InputError: the file fits no problem, or several.
    """
    if not source.data.strip():
        raise source.error("the file is empty")
    matches = fitting_problems(source)
    if len(matches) > 1:
        raise ambiguity(source, matches)
    if not matches:
        if not source.is_zip:
            source.head().text()  # raises if the encoding is at fault
        raise source.error(
            "the layout fits no known problem, or the file is cut short or damaged. "
            f"Add problem=NAME ({', '.join(BUILT_IN)}) to learn which line is at fault"
        )
    return matches[0]


def fitting_problems(source: Source) -> list[str]:
    """Lists the built-in problems whose layouts the file fits.

    Each package's `recognises` looks at the first lines, and refuses a file by returning False or raising InputError.
    If several accept the file, each of them reads all of it, and those that find a fault drop out.
    A model is a `mip`, unless it has no `.dec` file and is a pure covering or partitioning model.
    """
    matches = [name for name in BUILT_IN if _recognises(name, source)]
    if "mip" in matches:
        return [name for name in matches[:-1] if source.beside is None and _reads(name, source)] or ["mip"]
    if len(matches) < 2 or matches == _SAME_LAYOUT:
        return matches
    readers = [name for name in matches if _reads(name, source)]
    if "spp" in readers:
        readers.append("scp")  # it refuses a negative cost, which does not make the file a partitioning file
    return [name for name in matches if name in readers] or matches


def ambiguity(source: Source, matches: list[str]) -> InputError:
    """Makes the error for a file that fits several problems."""
    if matches == _SAME_LAYOUT:
        return source.error(
            "the layout fits several problems: add problem=spp if each row must be covered exactly once, "
            "or problem=scp if at least once"
        )
    return source.error(f"the layout fits several problems: add problem={' or problem='.join(matches)}")


def _package(name: str) -> ModuleType:
    return import_module(f"colonnade.problems.{name}")


def _recognises(name: str, source: Source) -> bool:
    try:
        return bool(_package(name).recognises(source))
    except InputError:
        return False


def _reads(name: str, source: Source) -> bool:
    """Tells whether the problem reads the file, or only lacks a key to do so. Its notices are held back."""

    def silence(record: logging.LogRecord) -> bool:
        return False

    logger = logging.getLogger("colonnade")
    logger.addFilter(silence)
    try:
        getattr(_package(name), _TYPES[name])().load(source)
    except ColonnadeError as error:
        return "add problem." in str(error)
    finally:
        logger.removeFilter(silence)
    return True
