"""Recognising the files of set partitioning. Their readers are in `problems.listed`."""

from colonnade.cg.rows import EXACTLY
from colonnade.problems.listed import by_columns, models
from colonnade.source import Source


def recognises(source: Source) -> bool:
    return any(by_columns.recognises(source, costs) for costs in (1, 2)) or models.first_sense(source) == EXACTLY
