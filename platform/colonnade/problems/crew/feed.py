"""Reading the CSV tables inside a GTFS zip."""

import csv
import io
import lzma
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice
from pathlib import PurePosixPath

from colonnade.errors import InputError, notice
from colonnade.problems.text import Line
from colonnade.source import MAX_BYTES, Source

_TABLES = ("agency", "calendar", "calendar_dates", "frequencies", "routes", "stop_times", "stops", "trips")
_MOST_TITLE_LINES = 20
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, ValueError)


class Feed:
    """The tables of one GTFS feed.

    Raises:
        InputError: the archive is damaged or too large, or holds no feed or several.
    """

    def __init__(self, source: Source) -> None:
        self.path = source.path
        try:
            with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
                members = _members(source, archive)
                if sum(member.file_size for member in members.values()) > MAX_BYTES:
                    raise source.error(f"the feed's tables unpack to more than the limit of {MAX_BYTES:,} bytes")
                self._tables = {
                    table: source.member(member.filename, _unpack(archive, member)) for table, member in members.items()
                }
        except _ZIP_ERRORS as error:
            raise source.error(f"the zip archive is damaged, cut short or encrypted ({error})") from None
        self._texts = {table: unicodedata.normalize("NFC", file.text()) for table, file in self._tables.items()}
        for table, file in self._tables.items():
            if not self.has(table):
                notice(f"{file.path} is empty")

    def has(self, table: str) -> bool:
        return re.search(r"\S", self._texts.get(table, "")) is not None

    def source(self, table: str) -> Source:
        if table not in self._tables:
            raise InputError(self.path, f"the feed has no {table}.txt")
        return self._tables[table]

    def records(self, table: str, required: Sequence[str], optional: Sequence[str] = ()) -> Iterator[Line]:
        """Yields the named fields of each record, trimmed. An optional field that is left out is empty."""
        source = self.source(table)
        text_lines = (match[0] for match in re.finditer(r"[^\n]*\n|[^\n]+", self._texts[table]))
        head = list(islice(text_lines, _MOST_TITLE_LINES))
        skipped, delimiter, headings = _header(source, head, required)
        for name in (*required, *optional):
            if headings.count(name) > 1:
                raise source.error(f"two columns are named {name}", skipped)
        width = len(headings)
        places = [headings.index(name) if name in headings else width for name in (*required, *optional)]
        least = 1 + max(places[: len(required)])
        reader = csv.reader(chain(head[skipped:], text_lines), delimiter=delimiter, skipinitialspace=True)
        number, padding = skipped, [""] * width
        try:
            for record in reader:
                number, first = skipped + reader.line_num, number + 1
                if number > first and record[-1].endswith("\n"):
                    raise source.error("a quotation mark is never closed", first)
                if not "".join(record).strip():
                    continue
                if len(record) < least or "".join(record[width:]).strip():
                    raise source.error(f"{len(record)} fields, but the header has {width}", first)
                record += padding
                yield Line(first, [record[at].strip() for at in places])
        except csv.Error as error:
            raise source.error(f"not a CSV table ({error})", number + 1) from None


def _unpack(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    """Reads a member up to its declared size, so that one which understates its size cannot fill the memory."""
    with archive.open(member) as file:
        return file.read(member.file_size + 1)


def _members(source: Source, archive: zipfile.ZipFile) -> dict[str, zipfile.ZipInfo]:
    """Returns the tables that lie beside the archive's one stop_times.txt."""
    paths = {PurePosixPath(member.filename.replace("\\", "/").lower()): member for member in archive.infolist()}
    feeds = [path for path in paths if path.name == "stop_times.txt" and "__macosx" not in path.parts]
    if not feeds:
        raise source.error("the archive is no GTFS feed: it has no stop_times.txt")
    if len(feeds) > 1:
        raise source.error(f"the archive holds several feeds ({', '.join(map(str, feeds[:3]))}): unpack one")
    wanted = {table: feeds[0].with_name(f"{table}.txt") for table in _TABLES}
    return {table: paths[path] for table, path in wanted.items() if path in paths}


def _header(source: Source, head: list[str], required: Sequence[str]) -> tuple[int, str, list[str]]:
    """Returns the number, delimiter and headings of the first line that names all required columns."""
    missing, nearest = list(required), 1
    for number, line in enumerate(head, start=1):
        for delimiter in ",;\t|":
            with suppress(csv.Error):
                cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
                headings = [re.sub(r"[\s-]+", "_", cell.strip().lower()) for cell in cells]
                absent = [name for name in required if name not in headings]
                if not absent:
                    return number, delimiter, headings
                if len(absent) < len(missing):
                    missing, nearest = absent, number
    raise source.error(f"the header has no column {', '.join(missing)}", nearest)
