"""What this user has submitted. `colonnade jobs resume` reads it, since a cluster forgets its jobs with its head."""

import json
import re
from dataclasses import asdict, dataclass
from pathlib import Path

from colonnade.cache import cache_folder
from colonnade.config.job_file import JobFile
from colonnade.errors import InputError, require
from colonnade.output import write_atomically


@dataclass(frozen=True)
class Submission:
    """A job as it was sent from the working `folder`. Its keys include its `out`."""

    job: JobFile
    folder: str
    config_dir: str | None

    def keep(self, name: str) -> None:
        _path(name).parent.mkdir(parents=True, exist_ok=True)
        write_atomically(_path(name), json.dumps(asdict(self)))

    @classmethod
    def of(cls, name: str) -> "Submission":
        """Returns the submission with that ID. Raises ColonnadeError if it was not made here, or is damaged."""
        advice = "submit it again from its files, with resume=true and the same out"
        is_known = re.fullmatch(r"[\w-]+", name) and _path(name).is_file()
        require(is_known, f"you have not submitted a job {name} from this machine: {advice}")
        try:
            fields = json.loads(_path(name).read_bytes())
            return cls(**fields | {"job": JobFile(**fields["job"])})
        except (ValueError, TypeError, KeyError) as error:
            raise InputError(str(_path(name)), f"this record is damaged ({error}): {advice}") from None


def _path(name: str) -> Path:
    return cache_folder("submissions") / f"{name}.json"
