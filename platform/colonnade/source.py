"""An instance file held in memory, so that it can travel to workers that share no disk."""

import gzip
import io
import os
import re
import zlib
from dataclasses import dataclass, replace
from pathlib import Path, PurePath
from urllib.parse import unquote

import charset_normalizer

from colonnade.addresses import shown
from colonnade.errors import InputError

MAX_BYTES = 2**30
HEAD_BYTES = 2**16
"""A file's format is recognised from about this many of its first bytes."""

_FILE_ADDRESS = re.compile(r"file:(?://(?:localhost)?|(?!//))(/.*)", re.IGNORECASE | re.DOTALL)
# pathlib turns s3://bucket into s3:/bucket.
_OTHER_ADDRESS = re.compile(r"[a-z][a-z0-9+.-]*://|(s3a?|gs|gcs|hdfs|abfss?|https?):/", re.IGNORECASE)
_USUAL_ENCODINGS = ["utf_8", "utf_16", "utf_32", "cp1252"]


def user_path(path: object) -> Path:
    """Turns what a user typed into a local path, and expands a leading ~.

    A ~ that names no user, as in Excel's ~$orders.csv, stays part of the name.

    Raises:
        InputError: it is an address, and not one of the form file:///PATH.
    """
    if address := _FILE_ADDRESS.fullmatch(str(path)):
        return Path(unquote(address[1]))
    if _OTHER_ADDRESS.match(str(path)):
        raise InputError(
            shown(str(path)),
            "this kind of address cannot be used here. Give a path or file:///PATH; "
            "out, a policy and demonstrations can also be at s3://BUCKET/FOLDER or gs://BUCKET/FOLDER",
        )
    return Path(os.path.expanduser(str(path)))  # noqa: PTH111 (Path.expanduser would raise)


def dec_paths(path: str | Path) -> list[str]:
    """Returns the paths at which the decomposition of a model may lie. Any other file has none."""
    stem, is_model = re.subn(r"\.(lp|mps)(\.gz)?$", "", str(path), flags=re.IGNORECASE)
    return [stem + ending for ending in (".dec", ".DEC", ".dec.gz") if is_model]


@dataclass(frozen=True)
class Source:
    """The content of a file.

    Attributes:
        path: the file's name in messages. It is never opened.
        data: the file's bytes.
        encoding: the Python name of the text's encoding. None stands for the usual ones: see `text`.
        beside: the `.dec` file of the same name, if this is a model that has one.
    """

    path: str
    data: bytes
    encoding: str | None = None
    beside: "Source | None" = None

    def __repr__(self) -> str:
        return f"<Source {self.path!r}: {len(self.data):,} bytes>"

    @classmethod
    def read(cls, path: str | Path, encoding: str | None = None) -> "Source":
        """Reads a file, unpacking gzip. A model comes with its `.dec` file.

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
        beside = next((cls.read(each, encoding) for each in dec_paths(path) if Path(each).is_file()), None)
        return cls(str(path), data, encoding, beside).unpacked()

    @property
    def name(self) -> str:
        return PurePath(self.path).name

    @property
    def all_data(self) -> bytes:
        """The bytes that decide the instance: the file's, and those of its `.dec` file."""
        return self.data + (self.beside.data if self.beside else b"")

    def unpacked(self) -> "Source":
        """Returns the content of a gzip file, and any other file as it is."""
        if not self.data.startswith(b"\x1f\x8b"):
            return self
        try:
            # Measured first, a piece at a time, so that an oversized file is refused before it is held.
            with gzip.GzipFile(fileobj=io.BytesIO(self.data)) as file:
                while file.read(2**22):
                    if file.tell() > MAX_BYTES:
                        raise self.error(f"unpacks to more than the limit of {MAX_BYTES:,} bytes")
            return replace(self, data=gzip.decompress(self.data))
        except (OSError, EOFError, zlib.error) as error:
            raise self.error(f"the gzip data is damaged or cut short ({error})") from None

    @property
    def is_zip(self) -> bool:
        return self.data.startswith((b"PK\x03\x04", b"PK\x05\x06"))

    def member(self, name: str, data: bytes) -> "Source":
        """Returns a file that was unpacked from this archive. It has the archive's `encoding`."""
        return replace(self, path=f"{self.path}/{name}", data=data)

    def head(self, size: int = HEAD_BYTES) -> "Source":
        """Returns about the first `size` bytes, cut between two characters."""
        if len(self.data) <= size:
            return self
        # In every encoding, a character ends after two ASCII bytes at a multiple of four.
        ends = (end for end in range(size - size % 4, 0, -4) if self.data[end - 2 : end].isascii())
        return replace(self, data=self.data[: next(ends, size)])

    def text(self) -> str:
        """Returns the content as text with "\\n" line ends, without end-of-file padding (NUL, Ctrl-Z).

        Unless `encoding` is set, it is UTF-16 or UTF-32 with a byte order mark, else UTF-8, else Windows-1252.

        Raises:
            InputError: `encoding` is unknown, or the bytes are not text in it.
        """
        text = self._decoded().removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n").rstrip("\0\x1a")
        if re.match(r"[^\n\0]*+\n?\0", text):
            raise self.error("has NUL characters in its first line. For UTF-16, add encoding=utf-16-le or utf-16-be")
        return text

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(self.path, cause, line)

    def _decoded(self) -> str:
        if self.encoding is not None:
            try:
                return self.data.decode(self.encoding)
            except LookupError:
                raise self.error(f"encoding={self.encoding} is not a text encoding that Python knows") from None
            except ValueError as error:
                raise self.error(f"is not text in encoding={self.encoding}: {error}") from None
        # An empty sample makes the library take the first encoding that fits. Judged by how much they
        # look like prose, valid UTF-8 files such as "30½;2" or a graph6 string would be misread.
        match = charset_normalizer.from_bytes(
            self.data, cp_isolation=_USUAL_ENCODINGS, steps=1, chunk_size=0, preemptive_behaviour=False
        ).best()
        if match is None:
            remedy = "name its encoding with the top-level key encoding, such as encoding=cp932 or encoding=utf-16-le"
            raise self.error(f"is not UTF-8, UTF-16 or Windows-1252. If it is a text file, {remedy}")
        return str(match)
