"""Recognising the format of a cutting-stock file, and calling its reader."""

import re
from dataclasses import fields

from colonnade.errors import InputError
from colonnade.problems.csp import formats, header
from colonnade.problems.csp.cut_list import read_cut_list
from colonnade.problems.csp.options import CutList, ReadingOptions
from colonnade.problems.tables import is_workbook
from colonnade.source import Source

_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_TABLE_KEYS = {field.name for field in fields(ReadingOptions) if "_column" in field.name} | {"ignore_lines", "totals"}
_OWN_KEYS = {"xlsx": {*_TABLE_KEYS, "sheet"}, "csv": _TABLE_KEYS, "orlib": {"instance"}}


def recognises(source: Source) -> bool:
    if source.is_zip:
        return is_workbook(source)
    if source.data.startswith(_OLD_WORKBOOK):
        return True
    return _layout(source, ReadingOptions()) != "csv" or header.looks_like_cut_list(source)


def read(source: Source, options: ReadingOptions) -> CutList:
    """Reads a file of any format. Raises InputError if it is malformed or ambiguous, or a key does not apply to it."""
    if source.data.startswith(_OLD_WORKBOOK):
        raise source.error("this is an old .xls workbook or an encrypted one: save it as .xlsx or CSV")
    layout = _layout(source, options)
    for field in fields(ReadingOptions):
        foreign = field.name in set().union(*_OWN_KEYS.values()) - _OWN_KEYS.get(layout, set())
        if foreign and getattr(options, field.name) not in (field.default, []):
            raise source.error(f"problem.{field.name} does not apply to this file, whose format is {layout}")
    if layout == "orlib":
        return formats.read_orlib(source, options.instance)
    if layout in ("bpplib", "vbp"):
        return formats.read_vbp(source) if layout == "vbp" else formats.read_bpplib(source)
    sheet = header.workbook_sheet(source, options) if layout == "xlsx" else header.csv_sheet(source, options)
    return read_cut_list(source, sheet, options)


def split(source: Source) -> list[Source]:
    """Splits an OR-Library file into one file for each instance. Any other file stays as it is."""
    try:
        instances = formats.orlib_instances(source) if _layout(source, ReadingOptions()) == "orlib" else {}
    except InputError:  # reading the file will report it
        return [source]
    texts = {name: "\n".join(" ".join(line.fields) for line in found) for name, found in instances.items()}
    parts = [Source(f"{source.path}/{name}", f"1\n{name}\n{text}\n".encode()) for name, text in texts.items()]
    return parts if len(parts) > 1 else [source]


def _layout(source: Source, options: ReadingOptions) -> str:
    if source.is_zip:
        return "xlsx"
    head = source.head(header.HEAD_BYTES)
    layout = formats.layout(head)
    if layout == "bpplib" and isinstance(options.width_column, int):
        return "csv"
    # A table may have a title that is a number, such as a year.
    titled = (
        layout == "bpplib"
        and re.search(r"[^\W\d]", head.text())
        and header.find_delimiter(source, options.width_column)
    )
    return "csv" if layout is None or titled else layout
