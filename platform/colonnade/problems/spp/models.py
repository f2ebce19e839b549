"""Pure partitioning and covering models in MPS and CPLEX LP files, read by the copy of HiGHS inside SciPy."""

import re
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any, Literal

import numpy as np

from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.cg.rows import AT_LEAST, EXACTLY
from colonnade.errors import InputError, notice
from colonnade.problems.listed.instance import Instance, from_entries
from colonnade.problems.text import is_number, lines, quoted
from colonnade.source import Source

MAX_BYTES = 2**28

_HEAD_BYTES = 2**16
_KINDS = {EXACTLY: "set partitioning", AT_LEAST: "set covering"}
_KEYS = {EXACTLY: "problem=spp", AT_LEAST: "problem=scp"}
_MPS_ROWS = re.compile(r"^ROWS[ \t]*\n(?:[ \t]*(?:\*.*|N[ \t].*)?\n)*+[ \t]*([EGL]?)", re.MULTILINE)
_LP_COMMENT = re.compile(r"\\.*")
_LP_OPENING = re.compile(r"\s*+(min|max)(imi[sz]e|imum)?:?\s", re.IGNORECASE)
_LP_ROWS = re.compile(r"(?<!\S)(subject\s+to:?|such\s+that|st\.?|s\.t\.)(?=\s)", re.IGNORECASE)
_LP_ROWS_END = re.compile(r"^[ \t]*(bounds?|bin(ary|aries)?|gen(erals?)?|integers?|end)[ \t]*$", re.I | re.M)
_LP_SPELLINGS = {
    r"(?i)\A(\s*+(?:min|max)[a-z]*+):": r"\1",
    r"(?im)^[ \t]*+(?:st\.|subject[ \t]+to:)[ \t]*$": "subject to",
    r"=>|>(?!=)": ">=",
    r"=<|<(?!=)": "<=",
    r"==": "=",
}
"""What other solvers accept, and how HiGHS wants it."""
_LP_INDEX = re.compile(r"(?<=\w)\[([^\[\]\s]{0,200})\]")
_LP_VARIABLE = re.compile(r"(?<![^\s:+-])(?:[\d.]++(?:e[+-]?\d++)?+)?+([^\s\d.:+-][^\s:+-]*+)(?!\s*:)", re.I)
_LP_RELATION = re.compile(r"[<>=]+")
_LP_CONSTANT = re.compile(r"([<>=]\s*+[+-]?\s*+[\d.]++(?:e[+-]?\d+)?)|(?<![^\s:+-])([\d.]++)\s*+[-+<>=]", re.I)
"""A right-hand side, which is passed over, or else a number that no variable follows."""
_DECIMAL_COMMA = re.compile(r"(?<![^\s:+<>=-])[\d.]++,\d+")


def form_of(source: Source) -> Literal["MPS", "LP"] | None:
    try:
        head = source.head(_HEAD_BYTES).text()
        if _MPS_ROWS.search(head):
            return "MPS"
        return "LP" if _LP_OPENING.match(_LP_COMMENT.sub("", head)) and _LP_ROWS.search(source.text()) else None
    except InputError:
        return None


def first_sense(source: Source) -> int | None:
    """EXACTLY for a model whose first row is an equation, AT_LEAST for any other, and None if this is no model."""
    form = form_of(source)
    if form is None:
        return None
    if form == "MPS":
        first = _MPS_ROWS.search(source.head(_HEAD_BYTES).text())
        return EXACTLY if first and first[1] == "E" else AT_LEAST
    relation = _LP_RELATION.search(_LP_COMMENT.sub("", source.text()))
    return EXACTLY if relation and relation[0] in ("=", "==") else AT_LEAST


def read(source: Source, sense: int) -> Instance:
    """Reads a model all of whose rows have this sense.

    Raises:
        InputError: the file is malformed or past a limit, or a row or variable makes it another kind of model.
    """
    if len(source.data) > MAX_BYTES:
        raise source.error(f"the model is larger than the limit of {MAX_BYTES:,} bytes")
    form = form_of(source)
    lp = _parse(source, _checked_mps(source) if form == "MPS" else _checked_lp(source), str(form))
    matrix = lp.a_matrix_
    rows, values = np.array(matrix.index_, dtype=np.int64), np.array(matrix.value_, dtype=np.float64)
    columns = np.repeat(np.arange(lp.num_col_), np.diff(matrix.start_).astype(np.int64))
    row_labels = [re.sub(r"^HiGHS_R\d+$", str(row + 1), name) for row, name in enumerate(lp.row_names_)]
    if len(set(row_labels)) != lp.num_row_:
        raise source.error("two rows have the same name")
    try:
        _require_rows(lp, sense, rows, values, row_labels)
        relaxed = _require_variables(lp)
        summary = f"{_KINDS[sense]} from an {form} model: {lp.num_row_:,} rows, {lp.num_col_:,} columns"
        instance = from_entries(np.array(lp.col_cost_), rows, columns, row_labels, lp.col_names_, summary)
    except ValueError as fault:
        raise source.error(f"this is no pure {_KINDS[sense]} model: {fault}") from None
    if relaxed:
        notice(f"{source.path}: the variables are continuous, so the model's own optimum is the LP's, not the plan's")
    return instance


def _checked_mps(source: Source) -> str:
    """HiGHS reads a number as far as it makes sense, so that 1,5 would be 1."""
    section = ""
    for number, fields in lines(source):
        if len(fields) == 1 and not fields[0].startswith("*"):
            section = fields[0].upper()
        elif section in ("COLUMNS", "RHS", "RANGES") and "'MARKER'" not in fields and not fields[0].startswith("*"):
            for field in fields[:0:-2]:
                if not is_number(field):
                    raise source.error(f"expected a number, not {quoted(field)}", number)
        elif section == "BOUNDS" and _DECIMAL_COMMA.match(fields[-1]):
            raise source.error(f"expected a number, not {quoted(fields[-1])}", number)
    return source.text() + "\n"


def _checked_lp(source: Source) -> str:
    """Gurobi's x[1] becomes x(1).

    HiGHS drops a constant on a row's left-hand side, takes the ,5 of 1,5 for a variable, and keeps only one
    of the costs of a variable that the objective names twice.
    """
    text = _LP_INDEX.sub(r"(\1)", _LP_COMMENT.sub("", source.text()))
    for spelling, usual in _LP_SPELLINGS.items():
        text = re.sub(spelling, usual, text)
    if comma := _DECIMAL_COMMA.search(text):
        raise source.error(f"expected a number, not {quoted(comma[0])}", 1 + text.count("\n", 0, comma.start()))
    if opening := _LP_ROWS.search(text):
        for name, times in Counter(_LP_VARIABLE.findall(text, 0, opening.start())).most_common(1):
            if times > 1 and "[" not in text[: opening.start()]:
                raise source.error(f"the objective names {quoted(name)} twice: add up its costs")
        closing = _LP_ROWS_END.search(text, opening.end())
        for match in _LP_CONSTANT.finditer(text, opening.end(), closing.start() if closing else len(text)):
            if match[2]:
                cause = f"the row has the constant {quoted(match[2])} on its left-hand side"
                raise source.error(cause, 1 + text.count("\n", 0, match.start()))
    return text + "\n"


def _parse(source: Source, text: str, form: str) -> Any:
    """HiGHS's model. It warns of what it leaves out or merges, so a warning refuses the file too."""
    from scipy.optimize._highspy import _core

    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        path, log = Path(folder, f"model.{form.lower()}"), Path(folder, "log")
        path.write_text(text, encoding="utf-8")
        highs = _core._Highs()
        highs.setOptionValue("log_to_console", False)
        highs.setOptionValue("log_file", str(log))
        try:
            status = highs.readModel(str(path))
        except (ValueError, IndexError, RuntimeError):
            status = _core.HighsStatus.kError
        complaint = re.search(r"^(?:WARNING|ERROR): *(?!Parser error| )(.*)", log.read_text(errors="replace"), re.M)
    if complaint or status != _core.HighsStatus.kOk:
        raise source.error(f"the {form} model is malformed{f': {complaint[1]}' if complaint else ' or cut short'}")
    if highs.getHessianNumNz():
        raise source.error("the objective is quadratic")
    return highs.getLp()


def _require_rows(lp: Any, sense: int, rows: IntArray, values: FloatArray, labels: list[str]) -> None:
    """A row may be any multiple of its usual form, such as -x - y <= -1."""
    lower, upper = np.array(lp.row_lower_), np.array(lp.row_upper_)
    side = np.where(np.isfinite(lower), lower, upper)
    covering = np.where(side > 0, upper == np.inf, lower == -np.inf)
    odd_entries = values != side[rows]
    shaped = (side != 0) & np.isfinite(side) & (np.bincount(rows[odd_entries], minlength=len(side)) == 0)
    kinds = {EXACTLY: shaped & (lower == upper), AT_LEAST: shaped & covering}
    for row in np.flatnonzero(~kinds[sense])[:1].tolist():
        other = AT_LEAST if sense == EXACTLY else EXACTLY
        if kinds[other][row]:
            advice = f": use {_KEYS[other]}" if kinds[other].all() else ""
            raise ValueError(f"row {labels[row]} is a {_KINDS[other]} row{advice}")
        coefficients = values[rows == row]
        if len(odd := coefficients[coefficients != 1]) and side[row] == 1:
            raise ValueError(f"row {labels[row]} has the coefficient {odd[0]:g}")
        raise ValueError(f"row {labels[row]} asks for a sum between {lower[row]:g} and {upper[row]:g}")


def _require_variables(lp: Any) -> bool:
    """Returns whether all variables are continuous."""
    if lp.sense_.name != "kMinimize":
        raise ValueError("it maximises")
    if lp.offset_ != 0:
        raise ValueError(f"the objective has the constant {lp.offset_:g}")
    lower, upper = np.array(lp.col_lower_), np.array(lp.col_upper_)
    for j in np.flatnonzero((lower != 0) | (upper < 1))[:1].tolist():
        raise ValueError(f"variable {lp.col_names_[j]} lies between {lower[j]:g} and {upper[j]:g}")
    kinds = [kind.name for kind in lp.integrality_]
    relaxed = set(kinds) <= {"kContinuous"}
    for j, kind in enumerate(() if relaxed else kinds):
        if kind != "kInteger":
            raise ValueError(f"variable {lp.col_names_[j]} is not binary")
    return relaxed
