"""Filling in page.md.jinja. A file in rows/ has a line about one reproduction, and then a line for each figure."""

import json
from collections.abc import Sequence
from pathlib import Path
from statistics import geometric_mean

import jinja2

from benchmarks.decomposition import SECONDS
from colonnade.errors import require
from colonnade.output import write_atomically
from colonnade.papers.figures import Figure
from colonnade.papers.report import FIGURES

FILE = Path(__file__).parents[2] / "docs" / "results.md"
TEMPLATE = Path(__file__).with_name("page.md.jinja")
ROWS = Path(__file__).with_name("rows")
SPEED = ROWS / "training.json"
DECOMPOSITION = ROWS / "decomposition.json"
_FAMILIES = {
    "assignment": ("gap",),
    "lot sizing": ("lot",),
    "packing": ("N1", "TEST", "strong"),
    "p-median": ("p",),
    "noswot": ("noswot",),
}


def keep(folder: Path, rows: Path = ROWS) -> None:
    """Stores the figures of the reproduction in the folder."""
    require((folder / FIGURES).is_file(), f"{folder} holds no finished reproduction")
    record = json.loads((folder / FIGURES).read_bytes(), parse_float=lambda text: float(f"{float(text):.5g}"))
    require(not record["small"], f"{folder} is a small run, which proves nothing")
    figures = record.pop("figures")
    text = "".join(json.dumps(line, separators=(",", ":")) + "\n" for line in (record, *figures))
    write_atomically(rows / f"{Path(record['paper']).stem}.jsonl", text)


class Reproduction:
    """The stored figures of one job, as the template uses them."""

    def __init__(self, path: Path) -> None:
        self.record, *lines = map(json.loads, path.read_bytes().splitlines())
        self.figures = [Figure(**line) for line in lines]

    def find(self, table: str, method: str, measure: str, group: str | None = None, ratio: bool = True) -> list[Figure]:
        """Returns the figure, or its ratio to the baseline, of one group or of each."""
        wanted = table, method, measure, ratio
        found = [each for each in self.figures if (each.table, each.method, each.measure, bool(each.over)) == wanted]
        found = [each for each in found if group in (None, each.group)]
        require(found, f"{self.record['paper']} has no figure for {wanted} in the group {group}")
        return found

    def value(self, table: str, method: str, measure: str, group: str | None = None) -> Figure:
        (figure,) = self.find(table, method, measure, group, ratio=False)
        return figure

    def training(self, name: str) -> str:
        """Returns its seeds and the steps of each."""
        (note,) = (note for note in self.record["notes"] if note.startswith(f"The training {name} has "))
        return note.partition(" has ")[2].partition(" steps")[0]


def _plain(figures: Sequence[Figure], side: str = "here") -> str:
    return ", ".join(f"{'*' * (each.limited and side == 'here')}{getattr(each, side):.2f}" for each in figures)


def _with_interval(figures: Sequence[Figure], decimals: int = 2) -> str:
    (figure,) = figures
    interval = "" if figure.low is None else f" [{figure.low:.{decimals}f}, {figure.high:.{decimals}f}]"
    return f"{'*' * figure.limited}{figure.here:.{decimals}f}{interval}"


def _verdicts(figures: Sequence[Figure]) -> str:
    verdicts = [figure.verdict() for figure in figures]
    return verdicts[0] if len(set(verdicts)) == 1 else ", ".join(verdicts)


def _families() -> dict[str, list[dict]]:
    """Returns the runs of benchmarks.decomposition on each model, by family."""
    runs = json.loads(DECOMPOSITION.read_bytes())
    families = {
        name: [own for model, own in runs.items() if model.startswith(starts)] for name, starts in _FAMILIES.items()
    }
    return families | {"all": list(runs.values())}


def _shifted_mean(runs: Sequence[dict], solver: str) -> float:
    """A run without a proof is charged the limit."""
    return geometric_mean(1 + (each[solver]["seconds"] if each[solver]["proved"] else SECONDS) for each in runs) - 1


def render() -> str:
    environment = jinja2.Environment(undefined=jinja2.StrictUndefined, trim_blocks=True, keep_trailing_newline=True)
    environment.filters |= {
        "plain": _plain,
        "interval": _with_interval,
        "shifted_mean": _shifted_mean,
        "verdicts": _verdicts,
        "of": lambda count: f"{count.here:.0f} of {count.instances}",
    }
    jobs = {path.stem: Reproduction(path) for path in ROWS.glob("*.jsonl")}
    template = environment.from_string(TEMPLATE.read_text(encoding="utf-8"))
    return template.render(jobs, speed=json.loads(SPEED.read_bytes()), decomposition=_families())
