"""The record of the data on which a policy was trained and validated, so that it is never tested on them."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any


@dataclass(frozen=True)
class Seen:
    """The data of a training, together with those of any policy or demonstrations that it continued from.

    Attributes:
        files: the digest of each file's bytes.
        instances: the identity of each instance, which does not depend on the file's form. Release 0.1 recorded none.
        sets: the names of the generated sets.
    """

    files: frozenset[str] = frozenset()
    instances: frozenset[str] = frozenset()
    sets: frozenset[str] = frozenset()

    def __or__(self, other: "Seen") -> "Seen":
        return Seen(self.files | other.files, self.instances | other.instances, self.sets | other.sets)

    def described(self) -> dict[str, list[str]]:
        """Returns the form in which files hold it."""
        return {key: sorted(names) for key, names in asdict(self).items()}

    @classmethod
    def from_description(cls, record: Mapping[str, Any]) -> "Seen":
        """Reads what `described` wrote. A policy of release 0.1 names its sets only in its config."""
        sets = record["sets"] if "sets" in record else _sets_in(record.get("config") or {})
        lists = record.get("files"), record.get("instances"), sets
        return cls(*(frozenset(map(str, names or ())) for names in lists))


def _sets_in(config: Mapping[str, Any]) -> list[str]:
    values = config.get("data"), config.get("validation", {}).get("data")
    names = [name for value in values for name in (value if isinstance(value, list) else [value])]
    return [str(name) for name in names if name in config.get("datasets", ())]
