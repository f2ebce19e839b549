"""An instance file held in memory, so that it can travel to workers that share no disk."""

import codecs
import gzip
import io
import os
import re
import zlib
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePath
from urllib.parse import unquote

from colonnade.errors import InputError

MAX_BYTES = 2**30

_FILE_ADDRESS = re.compile(r"file:(?://(?:localhost)?|(?!//))(/.*)", re.IGNORECASE | re.DOTALL)
# pathlib turns s3://bucket into s3:/bucket.
_OTHER_ADDRESS = re.compile(r"[a-z][a-z0-9+.-]*://|(s3a?|gs|gcs|hdfs|abfss?|https?):/", re.IGNORECASE)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def user_path(path: object) -> Path:
    """With a leading ~ expanded. Where it names no user, as in Excel's ~$orders.csv, it is part of the name.

    Raises:
        InputError: it is an address, and not one of the form file:///PATH.
    """
    if address := _FILE_ADDRESS.fullmatch(str(path)):
        return Path(unquote(address[1]))
    if _OTHER_ADDRESS.match(str(path)):
        raise InputError(
            re.sub(r"(?<=:/)(/?).*@", r"\1***@", str(path)),
            "this kind of address cannot be used here. Give a path or file:///PATH; "
            "out, a policy and demonstrations can also be at s3://BUCKET/FOLDER or gs://BUCKET/FOLDER",
        )
    return Path(os.path.expanduser(str(path)))  # noqa: PTH111 (Path.expanduser would raise)


@dataclass(frozen=True)
class Source:
    """A file's content. `path` is for messages only."""

    path: str
    data: bytes

    def __repr__(self) -> str:
        return f"<Source {self.path!r}: {len(self.data):,} bytes>"

    @classmethod
    def read(cls, path: str | Path) -> "Source":
        """Reads a file, unpacking gzip.

        Raises:
            InputError: the file cannot be read, or holds more than MAX_BYTES.
        """
        try:
            with Path(path).open("rb") as file:
                if Path(path).stat().st_size > MAX_BYTES:
                    raise InputError(str(path), f"the file is larger than the limit of {MAX_BYTES:,} bytes")
                data = file.read()
        except OSError as error:
            raise InputError(str(path), f"cannot be read: {error.strerror}") from None
        return cls(str(path), data).unpacked()

    @property
    def name(self) -> str:
        return PurePath(self.path).name

    def unpacked(self) -> "Source":
        """The content of a gzip file; any other file as it is."""
        if not self.data.startswith(b"\x1f\x8b"):
            return self
        try:
            # Measured first, a piece at a time, so that an oversized file is refused before it is held.
            with gzip.GzipFile(fileobj=io.BytesIO(self.data)) as file:
                while file.read(2**22):
                    if file.tell() > MAX_BYTES:
                        raise self.error(f"unpacks to more than the limit of {MAX_BYTES:,} bytes")
            return Source(self.path, gzip.decompress(self.data))
        except (OSError, EOFError, zlib.error) as error:
            raise self.error(f"the gzip data is damaged or cut short ({error})") from None

    @property
    def is_zip(self) -> bool:
        return self.data.startswith((b"PK\x03\x04", b"PK\x05\x06"))

    def head(self, size: int) -> "Source":
        """About the first `size` bytes, cut between two characters."""
        for end in range(size, size - 4, -1):
            with suppress(UnicodeDecodeError):
                self.data[:end].decode(self._marked_encoding() or "utf-8")
                return Source(self.path, self.data[:end])
        return Source(self.path, self.data[:size])

    def text(self) -> str:
        """The decoded content with "\\n" line ends, less any end-of-file padding (NUL, Ctrl-Z).

        What is neither marked nor UTF-8 is read as Windows-1252. Digits and separators are the
        same in every legacy code page, so that choice can change a label but never a number.
        """
        encoding = self._marked_encoding()
        try:
            text = self.data.decode(encoding or "utf-8")
        except UnicodeDecodeError as error:
            if encoding:
                raise self.error(f"is not valid {encoding} text: {error.reason}") from None
            text = _decode_legacy(self.data)
        return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\0\x1a")

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(self.path, cause, line)

    def _marked_encoding(self) -> str | None:
        for mark, encoding in _MARKS:
            if self.data.startswith(mark):
                return encoding
        # Unmarked UTF-16 shows as a NUL in every other byte of its leading ASCII.
        even, odd = self.data[0:8:2], self.data[1:8:2]
        if len(odd) == 4 and all(even) and not any(odd):
            return "utf-16-le"
        if len(odd) == 4 and all(odd) and not any(even):
            return "utf-16-be"
        return None


def _decode_legacy(data: bytes) -> str:
    try:
        return data.decode("cp1252")
    except UnicodeDecodeError:
        return data.decode("latin-1")
