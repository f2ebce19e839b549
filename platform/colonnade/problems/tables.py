"""Reading the rows of CSV files and Excel workbooks as text."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import zip_longest
from typing import Any

from colonnade.errors import InputError
from colonnade.problems.numerals import Stored
from colonnade.problems.text import Line
from colonnade.problems.units import unit_named
from colonnade.source import Source

MAX_WORKBOOK_BYTES = 20 * 2**20
"""The most bytes that a workbook may unpack to."""
MAX_WORKBOOK_CELLS = 2_000_000
"""Empty cells to the left of a value, and empty rows above it, count too."""


def csv_rows(source: Source, delimiter: str) -> Iterator[Line]:
    """Yields the rows that are not blank, with each cell stripped."""
    reader = csv.reader(io.StringIO(source.text()), delimiter=delimiter, skipinitialspace=True)
    try:
        for record in reader:
            if any(cells := [cell.strip() for cell in record]):
                yield Line(reader.line_num, cells)
    except csv.Error as error:
        raise source.error(f"not a CSV table ({error})", reader.line_num) from None


def is_workbook(source: Source) -> bool:
    if not source.is_zip:
        return False
    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            return "xl/workbook.xml" in archive.namelist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError):
        return source.name.lower().endswith(".xlsx")


def workbook_sheets(source: Source) -> dict[str, list[Line]]:
    """Reads each sheet's rows that are not blank. A formula gives its saved value, or its own text if it has none.

    Raises:
        InputError: the workbook is damaged or past a limit.
    """
    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_WORKBOOK_BYTES:
                raise source.error(f"the workbook unpacks to more than the limit of {MAX_WORKBOOK_BYTES:,} bytes")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and other parts that hold no values
            return _sheets(source)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise source.error(f"not an xlsx workbook, or a damaged or encrypted one ({error})") from None


def _sheets(source: Source) -> dict[str, list[Line]]:
    from openpyxl import load_workbook

    books = [
        load_workbook(io.BytesIO(source.data), read_only=True, data_only=saved, keep_links=False).worksheets
        for saved in (True, False)
    ]
    sheets: dict[str, list[Line]] = {}
    cells = 0
    for values, formulas in zip(*books, strict=True):
        values.reset_dimensions()  # some programs declare a wrong size
        formulas.reset_dimensions()
        rows = sheets[values.title] = []
        for number, (row, written) in enumerate(zip(values.rows, formulas.values, strict=True), start=1):
            cells += len(row) + 1
            if cells > MAX_WORKBOOK_CELLS:
                raise source.error(f"the workbook is past the limit of {MAX_WORKBOOK_CELLS:,} cells")
            if any(texts := [_text(cell, formula) for cell, formula in zip_longest(row, written)]):
                rows.append(Line(number, texts))
    return sheets


def _text(cell: Any, formula: object) -> str:
    value = cell.value
    if value is None:
        return str(formula) if formula is not None and cell.data_type == "n" else ""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value).strip()
    # A number format such as 0.00" m" shows a unit that the value does not hold.
    unit = unit_named("".join(map("".join, re.findall(r'"([^"]*)"|\\(.)', cell.number_format.partition(";")[0]))))
    return Stored(f"{value} {unit}" if unit else value)
