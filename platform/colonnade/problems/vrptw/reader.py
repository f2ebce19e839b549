"""Reading an instance from a Solomon or VRPLIB file."""

import re

from colonnade.problems.vrptw import keywords, solomon
from colonnade.problems.vrptw.instance import Instance
from colonnade.problems.vrptw.raw import DataOptions, RawInstance
from colonnade.source import Source

_HEAD_BYTES = 8192
_VRPLIB = re.compile(r'^[ \t"]*(DIMENSION|CAPACITY|EDGE_WEIGHT_TYPE)[ \t;"]*([:=]|[ \t;]\d+[ \t;"]*$)', re.I | re.M)


def recognises(source: Source) -> bool:
    head = source.head(_HEAD_BYTES).text()
    return bool(solomon.FLEET_HEADING.search(head)) or len(_VRPLIB.findall(head)) > 1


def read(source: Source, options: DataOptions) -> Instance:
    """Reads a file in either format.

    Raises:
        InputError: the file is malformed or ambiguous, is past a limit, or has too few customers.
    """
    raw = _parse(source, options)
    available = len(raw.numbers) - 1
    if options.customers is not None and options.customers > available:
        raise source.error(f"problem.customers is {options.customers}, but the file has {available} customers")
    return raw.instance(source.path, options)


def _parse(source: Source, options: DataOptions) -> RawInstance:
    text = source.text()[:_HEAD_BYTES]
    if solomon.FLEET_HEADING.search(text):
        return solomon.read(source)
    if _VRPLIB.search(text):
        return keywords.read(source, options)
    if not text.strip():
        raise source.error("the file is empty", 1)
    raise source.error("this has neither Solomon's heading NUMBER CAPACITY nor VRPLIB's keyword DIMENSION", 1)
