"""Checking a file in the CPLEX LP format, and rewriting it so that HiGHS reads what its writer meant.

HiGHS drops a constant on a row's left-hand side, takes the ,5 of 1,5 for a variable, and keeps only one cost of a
variable that the objective names twice. It reads a name such as Nancy as a number, and needs the closing End.
"""

import re
from collections import Counter

from colonnade.errors import InputError
from colonnade.problems.text import quoted
from colonnade.source import Source

_ESCAPE = "~~"
"""Is put before a name that begins with inf or nan, and before an index such as Gurobi's [1], in hexadecimal."""

_COMMENT = re.compile(r"\\.*")
_OPENING = re.compile(r"\s*+(min|max)(imi[sz]e|imum)?:?\s", re.IGNORECASE)
_ROWS = re.compile(r"(?<!\S)(subject\s+to:?|such\s+that|st\.?|s\.t\.)(?=\s)", re.IGNORECASE)
_ROWS_END = re.compile(r"^[ \t]*(bounds?|bin(ary|aries)?|gen(erals?)?|integers?|end)[ \t]*$", re.I | re.M)
_END = re.compile(r"(?<!\S)end(?!\S)(?!\s*:)", re.IGNORECASE)
_UNSUPPORTED = re.compile(
    r"^[ \t]*+((?:lazy|general)[ \t]+constraints|user[ \t]+cuts|pwl(?:obj)?|scenario[ \t]+\w+)[ \t]*$"
    r"|(?<=\s)(multi-objectives|(?:min|max)imi[sz]e)(?!\S)",
    re.IGNORECASE | re.MULTILINE,
)
_SPELLINGS = {
    r"(?i)\A(\s*+(?:min|max))[a-z]*+:?(?:(\s++)[^\s:]++[ \t]*+:)?": r"\1\2 ",  # without the objective's name
    r"(?i)(?<![^\s:+-])(?=nan|inf(?!(?:inity)?+(?![^\s<>=])))": _ESCAPE,
    r"(?im)^[ \t]*+(?:st\.|subject[ \t]+to:)[ \t]*$": "subject to",
    r"(?im)^[ \t]*+int[ \t]*$": "general",
    r"=>|(?<!-)>(?!=)": ">=",
    r"=<|<(?!=)": "<=",
    r"==": "=",
}
"""Maps what other solvers accept to what HiGHS accepts."""
_INDEX = re.compile(r"(?<=[\w\]])\[[^\[\]\s]{0,200}\]")
_ESCAPED_INDEX = re.compile(r"~~\(([0-9a-f]*)\)")
_VARIABLE = re.compile(r"(?<![^\s:+-])(?:[\d.]++(?:e[+-]?\d++)?+)?+([^\s\d.:+-][^\s:+-]*+)(?!\s*:)", re.IGNORECASE)
_RELATION = re.compile(r"[<>=]+")
_CONSTANT = re.compile(
    r"([<>=]\s*+[+-]?\s*+[\d.]++(?:e[+-]?\d+)?)|(?<![^\s:+-])([\d.]++(?:e[+-]?\d++)?+)\s*+[-+<>=]", re.IGNORECASE
)
"""Matches a right-hand side in its first group, or else a number that no variable follows in its second."""
_RESERVED = re.compile(
    r"[:+-][ \t]*+[\d.]*+[ \t]*+(free|bounds?|bin|binary|binaries|gen|generals?|integers?|semis?|sos)(?!\S)", re.I
)
_RIGHT_TERM = re.compile(r"[<>=][ \t]*+[+-]?[ \t]*+[\d.]++(?:e[+-]?\d+)?+[ \t]*+(?!end(?!\S))[^\s:]++(?![ \t]*:)", re.I)
_DECIMAL_COMMA = re.compile(r"(?<![^\s:+<>=-])[\d.]++,\d+")
_GROUPED_DIGITS = re.compile(r"(?<![^\s:+-])[\d.]++\s++[\d.]++")


def opens_with_equation(source: Source) -> bool | None:
    """Tells whether the first constraint is an equation. Returns None if this is no LP file."""
    if not _OPENING.match(_COMMENT.sub("", source.head().text())):
        return None
    text = _COMMENT.sub("", source.text())
    if (rows := _ROWS.search(text)) is None:
        return None
    relation = _RELATION.search(text, rows.end())
    return relation is not None and relation[0] in ("=", "==")


def unescaped(name: str) -> str:
    """Returns a name of the rewritten text as the file had it."""
    return _ESCAPED_INDEX.sub(lambda index: bytes.fromhex(index[1]).decode(), name).removeprefix(_ESCAPE)


def rewritten(source: Source) -> tuple[str, bool]:
    """Returns the text for HiGHS, and whether the file closes with End.

    Raises:
        InputError: the file has something that HiGHS would misread.
    """
    text = _INDEX.sub(lambda index: f"{_ESCAPE}({index[0].encode().hex()})", _COMMENT.sub("", source.text()))
    for spelling, usual in _SPELLINGS.items():
        text = re.sub(spelling, usual, text)

    def error(cause: str, at: int) -> InputError:
        return source.error(cause, 1 + text.count("\n", 0, at))

    if section := _UNSUPPORTED.search(text):
        raise error(f"the section {quoted(section[1] or section[2])} is not supported", section.start())
    if word := _RESERVED.search(text):
        raise error(f"{quoted(word[1])} is a keyword of the LP format: give the variable another name", word.start())
    if comma := _DECIMAL_COMMA.search(text):
        raise error(f"expected a number, not {quoted(comma[0])}", comma.start())
    if opening := _ROWS.search(text):
        if grouped := _GROUPED_DIGITS.search(text, 0, opening.start()):
            raise error(f"expected a number, not {quoted(grouped[0])}", grouped.start())
        for name, times in Counter(_VARIABLE.findall(text, 0, opening.start())).most_common(1):
            if times > 1 and "[" not in text[: opening.start()]:
                raise source.error(f"the objective names {quoted(unescaped(name))} twice: add up its costs")
        closing = _ROWS_END.search(text, opening.end())
        for match in _CONSTANT.finditer(text, opening.end(), closing.start() if closing else len(text)):
            if match[2]:
                raise error(f"the row has the constant {quoted(match[2])} on its left-hand side", match.start())
        if term := _RIGHT_TERM.search(text, opening.end(), closing.start() if closing else len(text)):
            raise error("the row goes on after the number on its right-hand side", term.start())
    end = _END.search(text)
    if end and text[end.end() :].strip():
        raise error("the file goes on after End", end.start())
    return text + ("\n" if end else "\nend\n"), end is not None
