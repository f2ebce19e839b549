"""The test instances of a paper: its own where they are public and at hand, and else generated ones."""

import csv
import io
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from colonnade.config.building import build_problem_type
from colonnade.config.composition import compose
from colonnade.config.datasets import GeneratedSet, generated_set, read_files
from colonnade.errors import InputError, require
from colonnade.settings import Count, Settings
from colonnade.source import Source


@dataclass(frozen=True, kw_only=True)
class InstanceGroup(Settings):
    """One column of a paper's table.

    Attributes:
        generated: the name of a generated set, or the generator's parameters. Its test split is used.
        files: patterns of public files, below the folder `public`.
        folder: only the files in the folder of this name, inside an archive.
        listed_in: only the files that this public file names.
        customers: cuts each of Solomon's files to a number of customers between these two.
        routes: makes feeds of so many routes, drawn from the one feed in `files`.
        count: the number of instances, where they are generated, cut or drawn.
    """

    generated: str | dict[str, Any] | None = None
    files: list[str] | None = None
    folder: str | None = None
    listed_in: str | None = None
    customers: list[int] | None = None
    routes: Count | None = None
    count: Count | None = None

    def public(self, root: Path) -> Iterator[Source]:
        """Yields the public instances. Raises InputError if they are missing."""
        files = [source for pattern in self.files or () for source in read_files(str(root / pattern))]
        if self.folder:
            files = [source for source in files if Path(source.path).parent.name == self.folder]
        if self.listed_in:
            names = set(Source.read(root / self.listed_in).text().split())
            files = [source for source in files if source.name in names]
        if not files:
            raise InputError(str(root), f"this folder of public instances lacks {' and '.join(self.files or ())}")
        # Shuffled, so that a smaller count still takes files of every kind.
        files = [files[at] for at in np.random.default_rng(0).permutation(len(files))]
        for draw in range(self.count or len(files)) if self.customers or self.routes else range(len(files)):
            source, rng = files[draw % len(files)], np.random.default_rng([self.routes or 0, draw])
            if self.customers:
                source = _first_customers(source, int(rng.integers(min(self.customers), max(self.customers) + 1)), draw)
            yield _some_routes(source, self.routes, rng, draw) if self.routes else source


@dataclass(frozen=True, kw_only=True)
class InstanceSet(Settings):
    """The groups of instances of one problem. `source` says what the public ones are, and where they come from."""

    problem: str
    groups: dict[str, Any]
    source: str = "The paper's own instances are not public."

    def files(self, public: Path | None, most: int | None, config_dir: Path | None) -> tuple[dict[str, bytes], str]:
        """Returns up to `most` instances of each group under GROUP/NAME, and a text that says which they are.

        Raises:
            ColonnadeError: public instances are missing, and no generated ones can take their place.
        """
        config = compose("generate", [f"problem={self.problem}"], config_dir).config
        kind, generated = build_problem_type(config), []
        files: dict[str, bytes] = {}
        for name, group in self.groups.items():
            if public and group.files:
                try:
                    sources = [*islice(group.public(public), most)]
                except InputError as error:
                    raise InputError(
                        str(public), f"{error}. {self.source} Set public=null for generated ones"
                    ) from None
            else:
                require(group.generated, f"this job needs public=FOLDER. {self.source}")
                own = generated_set(str(group.generated), config["datasets"], kind) or GeneratedSet(
                    f"{self.problem}_{name}", kind, parameters=group.generated
                )
                sources = own.sources("test", most or group.count)
                generated.append(name)
            files |= {f"{name}/{source.name}": source.data for source in sources}
        if not generated:
            return files, f"Public instances. {self.source}"
        which = (
            "Generated instances"
            if len(generated) == len(self.groups)
            else f"Generated instances for {', '.join(generated)}"
        )
        has_files = any(self.groups[name].files for name in generated)
        return files, f"{which}. {self.source}" + " To use those, give public=FOLDER." * has_files


def _first_customers(source: Source, count: int, draw: int) -> Source:
    lines = source.data.splitlines(keepends=True)
    depot = next(number for number, line in enumerate(lines) if line.split()[:1] == [b"0"])
    return Source(f"{Path(source.name).stem}_{count}_{draw}.txt", b"".join(lines[: depot + 1 + count]))


def _some_routes(feed: Source, count: int, rng: np.random.Generator, draw: int) -> Source:
    """Returns a feed with the trips of some routes of the service with most trips.

    A route is all that runs under one long name, since each direction may have a `route_id` of its own.
    """
    with zipfile.ZipFile(io.BytesIO(feed.data)) as archive:
        members = {name: feed.member(name, archive.read(name)) for name in archive.namelist()}
    tables = {
        name: [*csv.DictReader(io.StringIO(members[name].text()))]
        for name in ("routes.txt", "trips.txt", "stop_times.txt")
    }
    names = {route["route_id"]: route["route_long_name"] for route in tables["routes.txt"]}
    services = [trip["service_id"] for trip in tables["trips.txt"]]
    busiest = max(sorted(set(services)), key=services.count)
    running = {
        trip["trip_id"]: names[trip["route_id"]] for trip in tables["trips.txt"] if trip["service_id"] == busiest
    }
    chosen = set(rng.choice(sorted(set(running.values())), count, replace=False))

    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name in sorted(
            members.keys() & {"agency.txt", "calendar.txt", "calendar_dates.txt", "routes.txt", "stops.txt"}
        ):
            archive.writestr(zipfile.ZipInfo(name), members[name].data)
        for name in ("trips.txt", "stop_times.txt"):
            writer = csv.DictWriter(text := io.StringIO(), tables[name][0])
            writer.writeheader()
            writer.writerows(line for line in tables[name] if running.get(line["trip_id"]) in chosen)
            archive.writestr(zipfile.ZipInfo(name), text.getvalue())
    return Source(f"{Path(feed.name).stem}_{count}_{draw}.zip", buffer.getvalue())
