"""Reading and writing GCG's `.dec` files, which give the block of each constraint."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from colonnade.cg.arrays import IntArray
from colonnade.errors import did_you_mean, notice
from colonnade.problems.linear.model import Model
from colonnade.problems.mip.blocks import MASTER
from colonnade.problems.mip.detection import components
from colonnade.problems.text import quoted, whole
from colonnade.source import Source

MAX_BLOCKS = 10_000
_UNLISTED, _LINKING = -2, -3
_SETTINGS = ("NBLOCKS", "PRESOLVED", "INCOMPLETE", "CONSDEFAULTMASTER")
_SECTIONS = {
    **dict.fromkeys(("BLOCK", "BLOCKCONS", "BLOCKCONSS"), ("constraint", None)),
    **dict.fromkeys(("MASTERCONS", "MASTERCONSS"), ("constraint", MASTER)),
    **dict.fromkeys(("BLOCKVAR", "BLOCKVARS"), ("variable", None)),
    **dict.fromkeys(("MASTERVAR", "MASTERVARS", "STATICVAR", "STATICVARS"), ("variable", MASTER)),
    **dict.fromkeys(("LINKINGVAR", "LINKINGVARS"), ("variable", _LINKING)),
}
"""What each section lists, and where that goes. None stands for the block whose number follows the keyword."""


def read(source: Source, model: Model) -> IntArray:
    """Returns the block of each row of the model.

    The rows decide where a variable belongs. The lists of variables only help to complete an incomplete file.

    Raises:
        InputError: the file is malformed, or does not fit the model.
    """
    names = {"constraint": model.row_names, "variable": model.names}
    numbers = {kind: {name: at for at, name in enumerate(own)} for kind, own in names.items()}
    blocks = {kind: np.full(len(own), _UNLISTED) for kind, own in names.items()}
    settings: dict[str, int] = {}
    block_lines: dict[int, int] = {}
    kind, block, tokens = "", MASTER, _tokens(source)

    def number_after(word: str, line: int, most: int) -> int:
        line, field = next(tokens, (line, ""))
        return whole(source, field, line, f"the value of {word}", most=most)

    for line, token in tokens:
        word = token.upper()
        if token in numbers.get(kind, ()) and (token != word or word not in (*_SETTINGS, *_SECTIONS)):
            if blocks[kind][numbers[kind][token]] not in (_UNLISTED, block):
                raise source.error(f"the {kind} {quoted(token)} is listed in two places", line)
            blocks[kind][numbers[kind][token]] = block
        elif word in _SETTINGS:
            value, kind = number_after(word, line, MAX_BLOCKS if word == "NBLOCKS" else 1), ""
            if settings.setdefault(word, value) != value:
                raise source.error(f"{word} is given twice", line)
        elif word in _SECTIONS:
            kind, home = _SECTIONS[word]
            block = number_after(word, line, MAX_BLOCKS) if home is None else home
            block_lines.setdefault(block, line)
        elif kind:
            hint = ". With PRESOLVED 1 it may be a name of SCIP's presolved model" if settings.get("PRESOLVED") else ""
            raise source.error(f"the model has no {kind} {quoted(token)}{did_you_mean(token, names[kind])}{hint}", line)
        else:
            raise source.error(f"expected a keyword such as NBLOCKS or BLOCK, not {quoted(token)}", line)

    if "NBLOCKS" not in settings:
        raise source.error("the file has no NBLOCKS, so it is no decomposition or is cut short", 1)
    count, numbered = settings["NBLOCKS"], sorted(number for number in block_lines if number >= 0)
    for number in numbered:
        if number > count - (0 in block_lines):
            raise source.error(f"there is no block {number}, since NBLOCKS is {count}", block_lines[number])
    if settings.get("INCOMPLETE") or settings.get("CONSDEFAULTMASTER") == 0:
        return _completed(model, blocks["constraint"], blocks["variable"])
    if len(numbered) < count:
        cause = f"NBLOCKS is {count}, but the file lists {len(numbered)} blocks, so it may be cut short"
        raise source.error(cause, max(block_lines.values(), default=1))
    homes, wanted = blocks["constraint"][model.rows], blocks["variable"][model.columns]
    for j in model.columns[(homes >= 0) & (wanted >= MASTER) & (wanted != homes)][:1]:
        notice(f"{source.path}: {model.names[j]} is in a row of a block for which it is not listed. The rows decide")
    return np.maximum(blocks["constraint"], MASTER)


def text(row_names: Sequence[str], row_blocks: IntArray) -> str:
    """Returns a file that `read` and GCG understand. Raises ValueError for a name that such a file cannot hold."""
    members: dict[int, list[str]] = {}
    for name, block in zip(row_names, row_blocks.tolist(), strict=True):
        if re.search(r"[\s\\]", name) or name in (*_SETTINGS, *_SECTIONS):
            raise ValueError(f"a .dec file cannot hold the constraint name {quoted(name)}")
        members.setdefault(block, []).append(name)
    master, lines = members.pop(MASTER, []), ["PRESOLVED", "0", "NBLOCKS", str(len(members))]
    for number, block in enumerate(sorted(members), 1):
        lines += [f"BLOCK {number}", *members[block]]
    return "\n".join([*lines, "MASTERCONSS", *master, ""])


def _tokens(source: Source) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(source.text().split("\n"), 1):
        yield from ((number, token) for token in line.partition("\\")[0].split())


def _completed(model: Model, row_blocks: IntArray, variable_blocks: IntArray) -> IntArray:
    """Places the unlisted rows. They join the one block that they touch, form a new one, or else go to the master."""
    rows, columns = model.rows, model.columns
    listed = row_blocks[rows] >= 0
    owners = variable_blocks.copy()
    owners[columns[listed]] = np.where(
        owners[columns[listed]] == _UNLISTED, row_blocks[rows[listed]], owners[columns[listed]]
    )

    def touched(groups: IntArray) -> tuple[IntArray, IntArray]:
        """Returns the least and the greatest block among the variables of each row's group."""
        least, most, owned = np.full(len(groups), MAX_BLOCKS + 1), np.full(len(groups), MASTER), owners[columns] >= 0
        np.minimum.at(least, groups[rows[owned]], owners[columns[owned]])
        np.maximum.at(most, groups[rows[owned]], owners[columns[owned]])
        return least[groups], most[groups]

    least, most = touched(np.arange(len(row_blocks)))
    is_open = (row_blocks == _UNLISTED) & (least >= most)
    kept = is_open[rows] & np.isin(owners[columns], (MASTER, _LINKING), invert=True)
    groups = components(rows[kept], columns[kept], len(row_blocks), len(owners))
    least, most = touched(groups)
    placed = np.where(least > most, MAX_BLOCKS + 1 + groups, np.where(least == most, most, MASTER))
    return np.where(is_open, placed, np.maximum(row_blocks, MASTER))
