"""Reading and writing the files below an s3:// or gs:// address, through pyarrow's file systems."""

import os
import re
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from datetime import timedelta
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, unquote

from colonnade.addresses import shown
from colonnade.errors import ColonnadeError, ConfigError, InputError, notice, require, require_choice
from colonnade.output import writing_to
from colonnade.source import user_path

S3_DEFAULTS = {
    "AWS_EC2_METADATA_DISABLED": "true",  # else a client without a key or a region asks the cloud's metadata address
    "AWS_REQUEST_CHECKSUM_CALCULATION": "when_required",  # else uploads are chunked, which Ceph and others refuse
}
"""Colonnade's defaults for the variables that pyarrow and boto3 read."""

EXPIRED = re.compile(r"ExpiredToken|InvalidToken|TokenRefreshRequired|400\) (during|when calling the) Head")
"""Matches the errors for expired keys. The answer to a HEAD request has only the status 400, and no name."""
RENEW_KEYS = "the S3 keys have expired: renew AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY and AWS_SESSION_TOKEN"

PATIENCE_SECONDS = 600.0
"""How long a job waits for a store that it has reached before, when it cannot go on without it."""

_RETRY_SECONDS = 1.0
_ADDRESS = re.compile(r"(s3|gs)://([^?]*)(?:\?(.*))?", re.DOTALL)
_REMEDIES = {
    "ACCESS_DENIED|INVALID_ACCESS_KEY_ID|SIGNATURE_DOES_NOT_MATCH|PERMISSION_DENIED": "check your keys",
    "NO_SUCH_BUCKET": "make the bucket first",
    "QuotaExceeded|StorageFull": "free some space in the store",
}
_reached: set[str] = set()


class StoreError(ColonnadeError):
    """The store did not answer, or it refused. Waiting does not help with a refusal."""

    def __init__(self, message: str, is_refusal: bool = False) -> None:
        super().__init__(message)
        self.is_refusal = is_refusal


def is_remote(location: object) -> bool:
    return bool(_ADDRESS.fullmatch(str(location)))


def check_address(address: str) -> tuple[str, str, dict[str, str]]:
    """Returns the scheme, the bucket with the folder, and the options. Raises ConfigError for a malformed address."""
    match = _ADDRESS.fullmatch(address)
    assert match is not None
    scheme, root, options = match[1], match[2].rstrip("/"), dict(parse_qsl(match[3] or "", keep_blank_values=True))
    # The address is written to config.yaml and to MLflow, so it must hold no secret.
    has_key = re.match(r"[^/]*(:.*)?@", root) or re.search("[@?]", unquote(match[3] or ""))
    require(not has_key, "a store's address cannot hold a key: set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY")
    require(scheme == "s3" or not options, "a gs:// address takes no options")
    for option in options:
        require_choice("an option of a store's address", option, ("endpoint_override", "region", "scheme"))
    require(_is_inside(root), f"{address} is not of the form {scheme}://BUCKET/FOLDER")
    return scheme, root, options


def below(location: object, name: str) -> str:
    """Returns the path or address of `name` inside a folder, which is a path or an address."""
    if not is_remote(location):
        return str(user_path(location) / name)
    folder, mark, options = str(location).partition("?")
    return f"{folder.rstrip('/')}/{name}{mark}{options}"


def subfolders(location: object) -> list[str]:
    """Returns the names of the folders at a path or an address. The list is empty if nothing is there."""
    if is_remote(location):
        return sorted({name.partition("/")[0] for name in Store(str(location)).sizes() if "/" in name})
    return sorted(path.name for path in user_path(location).glob("*/"))


class Store:
    """The files below an address, by relative name. A file appears whole or not at all.

    Every method raises StoreError if the store fails.
    """

    def __init__(self, address: str) -> None:
        """Raises ConfigError for a malformed address."""
        self.address = address
        scheme, self.root, options = check_address(address)
        variable = os.environ.get
        endpoint = options.get("endpoint_override") or variable("AWS_ENDPOINT_URL_S3") or variable("AWS_ENDPOINT_URL")
        self.server = endpoint or scheme
        with self._errors():
            self._system = _s3(self.root.partition("/")[0], endpoint, options) if scheme == "s3" else _gcs()

    def sizes(self, folder: str = "", recursive: bool = True) -> dict[str, int]:
        from pyarrow.fs import FileSelector

        with self._errors():
            selector = FileSelector(f"{self.root}/{folder}".rstrip("/"), allow_not_found=True, recursive=recursive)
            found = self._system.get_file_info(selector)
        return {info.path[len(self.root) + 1 :]: info.size for info in found if info.is_file}

    def read(self, name: str) -> bytes | None:
        """Returns the file's content, or None if there is no such file."""
        path = f"{self.root}/{name}"
        with self._errors(), suppress(FileNotFoundError):
            # pyarrow asks for the size and then for so many bytes. In between, the file may be replaced.
            while True:
                with self._system.open_input_file(path) as file:
                    size, content = file.size(), file.read()
                if self._system.get_file_info(path).size == size == len(content):
                    return bytes(content)
        return None

    def write(self, name: str, content: bytes) -> None:
        with self._errors(), self._system.open_output_stream(f"{self.root}/{name}", compression=None) as file:
            file.write(content)

    def delete(self, name: str) -> None:
        """Deletes a file, or a folder if the name ends in a slash."""
        delete = self._system.delete_dir if name.endswith("/") else self._system.delete_file
        with self._errors(), suppress(FileNotFoundError):
            delete(f"{self.root}/{name.rstrip('/')}")

    def download(self, names: Iterable[str], folder: Path) -> None:
        def fetch(name: str) -> None:
            if (content := self.read(name)) is not None:
                write_below(folder, name, content)

        in_parallel(fetch, names)

    @contextmanager
    def _errors(self) -> Iterator[None]:
        try:
            yield
        except (OSError, ValueError) as error:
            cause = shown(str(error).strip().partition("\n")[0].rpartition("': ")[2])
            refusal = _refusal(cause)
            raise StoreError(f"the store of {self.address} cannot be used: {refusal or cause}", bool(refusal)) from None


def _refusal(cause: str) -> str | None:
    """Returns the cause with its remedy if the store has refused, and None if the error may pass by itself."""
    if EXPIRED.search(cause):
        return RENEW_KEYS
    remedy = next((remedy for words, remedy in _REMEDIES.items() if re.search(words, cause)), None)
    return remedy and f"{cause.rstrip('.')}: {remedy}"


def in_parallel(transfer: Callable[[str], None], names: Iterable[str]) -> None:
    """Transfers several files at a time. After an error or Ctrl-C, no further transfer starts."""
    pool = ThreadPoolExecutor(8)
    try:
        list(pool.map(transfer, names))
    except Exception:
        pool.shutdown(cancel_futures=True)  # a late write must not overtake the next attempt
        raise
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def write_below(folder: Path, name: str, content: bytes) -> None:
    """Writes a stored file into a local folder. Raises InputError for a name that would leave the folder."""
    if not _is_inside(name):
        raise InputError(name, "a stored file of this name cannot be copied into a folder")
    (folder / name).parent.mkdir(parents=True, exist_ok=True)
    with writing_to(folder / name):
        (folder / name).write_bytes(content)


@contextmanager
def local_folder(location: object, *patterns: str) -> Iterator[Path]:
    """Yields a path as it is, or for an address a temporary folder with the files that match, as `policy/*.json`.

    Raises:
        ColonnadeError: the scheme is unknown, or the store fails.
    """
    if not is_remote(location):
        yield user_path(location)
        return
    store = Store(str(location))
    with tempfile.TemporaryDirectory(prefix="colonnade-") as folder:

        def fetch() -> None:
            for pattern in patterns:
                names = store.sizes(pattern.rpartition("/")[0], recursive=False)
                store.download([name for name in names if fnmatchcase(name, pattern)], Path(folder))

        # A wrong address fails at once. A sweep, which reads a folder for each trial, waits for an outage to end.
        patiently(fetch, PATIENCE_SECONDS if store.address in _reached else 0)
        _reached.add(store.address)
        try:
            yield Path(folder)
        except InputError as error:
            raise InputError(error.file.replace(folder, store.address), error.cause, error.line) from None


def patiently(action: Callable[[], None], seconds: float) -> None:
    """Repeats the action while the store does not answer. Raises StoreError after so long, or if it refuses."""
    deadline, told = time.monotonic() + seconds, False
    while True:
        try:
            return action()
        except StoreError as error:
            if error.is_refusal or time.monotonic() >= deadline:
                raise
            if not told:
                notice(f"Waiting for up to {seconds:g} s, since {error}")
            told = True
        time.sleep(_RETRY_SECONDS)


def _is_inside(name: str) -> bool:
    return not {"", ".", ".."} & set(name.split("/"))


def _s3(bucket: str, endpoint: str | None, options: dict[str, str]) -> Any:
    for variable, value in S3_DEFAULTS.items():
        os.environ.setdefault(variable, value)
    from pyarrow import fs

    region = options.get("region") or os.environ.get("AWS_REGION") or os.environ.get("AWS_DEFAULT_REGION")
    return fs.S3FileSystem(
        endpoint_override=endpoint or None,
        scheme=options.get("scheme"),
        region=region or ("us-east-1" if endpoint else fs.resolve_s3_region(bucket)),
        connect_timeout=5,
        request_timeout=20,
        retry_strategy=fs.AwsStandardS3RetryStrategy(max_attempts=2),
        allow_delayed_open=True,  # a small file takes one request, not three
    )


def _gcs() -> Any:
    # Google's client has no switch: without a key, it asks the metadata address.
    if not (os.environ.get("GOOGLE_APPLICATION_CREDENTIALS") or os.environ.get("GCE_METADATA_ROOT")):
        raise ConfigError(
            "for a gs:// address, set GOOGLE_APPLICATION_CREDENTIALS to a key file, "
            "or GCE_METADATA_ROOT to the metadata server that gives this machine its credentials"
        )
    from pyarrow import fs

    return fs.GcsFileSystem(retry_time_limit=timedelta(seconds=20))
