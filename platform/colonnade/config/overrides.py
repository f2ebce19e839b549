"""The text of `key=value` overrides."""

import re
from collections.abc import Sequence

INPUT_KEYS = ("data", "policy", "warm_start", "start_from", "demonstrations")
"""The last parts of the keys whose values may be paths to read."""
_TEXT_KEYS = re.compile(rf"(\+{{0,2}}(?:[\w.]+\.)?(?:out|routes|{'|'.join(INPUT_KEYS)}))=([^'\"].*)", re.DOTALL)
_NO_TEXT = re.compile(r"[+-]?([\d_.]+(e[+-]?\d+)?|inf|nan)|true|false", re.IGNORECASE)
_PLAIN_VALUE = re.compile(r"[\w/.*?:@,${}+-]*", re.ASCII)
_PLAIN_LIST = re.compile(r"\[([^\[\]{}'\"]*)]")


def quote_paths(arguments: Sequence[str]) -> list[str]:
    """Quotes the paths and names that Hydra's grammar would refuse, such as those with accents, or read as numbers."""
    return [
        f"{match[1]}={_quoted(match[2])}" if (match := _TEXT_KEYS.fullmatch(argument)) else argument
        for argument in arguments
    ]


def _quoted(value: str) -> str:
    if listed := _PLAIN_LIST.fullmatch(value):
        return f"[{','.join(_quoted(item.strip()) for item in listed[1].split(','))}]"
    if value.startswith("[") or (_PLAIN_VALUE.fullmatch(value) and not _NO_TEXT.fullmatch(value)):
        return value
    return "'{}'".format(value.replace("'", "\\'"))


def key_of(override: str) -> str:
    """The key that an override sets, adds or deletes."""
    return override.partition("=")[0].lstrip("+~")
