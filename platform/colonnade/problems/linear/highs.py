"""Parsing an MPS or LP model with the copy of HiGHS inside SciPy.

No public call serves: OR-Tools reads neither the CPLEX LP format nor OBJNAME, and highspy cannot be imported beside it.
"""

import re
import tempfile
from pathlib import Path
from typing import Literal

import numpy as np

from colonnade.problems.linear.model import Model

Format = Literal["MPS", "LP"]


def parse(text: str, form: Format) -> Model:
    """Parses the text of a model. Rows without a name are numbered from 1.

    Raises:
        ValueError: the model is malformed or not linear, or HiGHS warns that it drops or merges a part.
    """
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
        raise ValueError(f"the {form} model is malformed{f': {complaint[1]}' if complaint else ' or cut short'}")
    if highs.getHessianNumNz():
        raise ValueError("the objective is quadratic")
    lp = highs.getLp()
    kinds = np.array([kind.name for kind in lp.integrality_] or ["kContinuous"] * lp.num_col_, dtype=str)
    for j in np.flatnonzero(~np.isin(kinds, ["kContinuous", "kInteger"]))[:1].tolist():
        raise ValueError(f"variable {lp.col_names_[j]} is semi-continuous")
    return Model(
        costs=np.array(lp.col_cost_, dtype=np.float64),
        constant=lp.offset_,
        lower=np.array(lp.col_lower_, dtype=np.float64),
        upper=np.array(lp.col_upper_, dtype=np.float64),
        is_integer=kinds == "kInteger",
        names=lp.col_names_,
        row_lower=np.array(lp.row_lower_, dtype=np.float64),
        row_upper=np.array(lp.row_upper_, dtype=np.float64),
        row_names=[re.sub(r"^HiGHS_R\d+$", str(row + 1), name) for row, name in enumerate(lp.row_names_)],
        rows=np.array(lp.a_matrix_.index_, dtype=np.int64),
        columns=np.repeat(np.arange(lp.num_col_), np.diff(lp.a_matrix_.start_).astype(np.int64)),
        values=np.array(lp.a_matrix_.value_, dtype=np.float64),
        sense="min" if lp.sense_.name == "kMinimize" else "max",
    )
