"""rows.jsonl: the runs behind docs/results.md. A line describes a job, and the lines after it hold its runs."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from colonnade.errors import InputError
from colonnade.evaluation.report import Results
from colonnade.output import write_atomically

FILE = Path(__file__).with_name("rows.jsonl")
FORMAT = 1


@dataclass(frozen=True)
class Measured:
    """One evaluation. Instances are known only by their place in their group.

    Attributes:
        keys: those of its job file.
        groups: the number of instances in each.
        policies: for each method with a trained policy, its `digests`, the `steps` of its training, and for each
            seed the step that validated `best`.
        runs: for each method and seed, a list over the instances for each field that the page uses, and under
            `statuses` those that are not optimal.
    """

    keys: list[str]
    commit: str | None
    versions: dict[str, str]
    groups: dict[str, int]
    policies: dict[str, dict[str, Any]]
    runs: list[dict[str, Any]] = field(default_factory=list)

    def results(self) -> Results:
        groups = [group for group, count in self.groups.items() for _ in range(count)]
        results = Results({str(place): group for place, group in enumerate(groups)}, [])
        results.runs = {instance: {} for instance in results.groups}
        for line in self.runs:
            method = line["method"]
            results.methods += [] if method in results.methods else [method]
            if line["seed"] is not None:
                results.seeds.setdefault(method, []).append(line["seed"])
            for instance, *values in zip(results.groups, *line["fields"].values(), strict=True):
                run = dict(zip(line["fields"], values, strict=True))
                run["with_last_round"] = run["iterations"] + 1
                results.runs[instance][results.names(method)[-1]] = run | {
                    "status": line["statuses"].get(instance, "optimal")
                }
        return results


def read(path: Path = FILE) -> dict[str, Measured]:
    """By the job's name. Raises InputError for a damaged file, or one of another format."""
    jobs: dict[str, Measured] = {}
    for number, text in enumerate(path.read_bytes().splitlines() if path.exists() else (), 1):
        try:
            line = json.loads(text)
            if number == 1:
                if line["format"] != FORMAT:
                    raise InputError(str(path), f"these rows are in format {line['format']}, not {FORMAT}")
            elif "method" in line:
                jobs[line.pop("job")].runs.append(line)
            else:
                name = line.pop("job")
                jobs[name] = Measured(**line)
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise InputError(str(path), f"this line is damaged ({error!r})", number) from None
    return jobs


def write(jobs: dict[str, Measured], path: Path = FILE) -> None:
    lines: list[dict[str, Any]] = [{"format": FORMAT}]
    for name, measured in sorted(jobs.items()):
        lines.append({"job": name} | {key: value for key, value in asdict(measured).items() if key != "runs"})
        lines += [{"job": name} | run for run in measured.runs]
    write_atomically(path, "".join(json.dumps(line, separators=(",", ":")) + "\n" for line in lines))
