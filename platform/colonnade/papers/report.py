"""A reproduction's tables in the paper's layout, and the files that hold them."""

import json
from dataclasses import asdict, dataclass
from itertools import product
from typing import Any

from colonnade.evaluation.report.publish import rendered
from colonnade.evaluation.report.tables import ReportTable, as_csv, as_latex, as_markdown
from colonnade.papers.figures import Figure, written
from colonnade.papers.measures import MEASURES
from colonnade.papers.recipe import Recipe, Table

CLAIMS, FIGURES = "claims.csv", "figures.json"
CLAIM_COLUMNS = ("claim", "paper", "here", "low", "high", "verdict")

SMALL = "This small run only shows that the job works. It proves nothing about the paper."
_LEGEND = (
    "A number in parentheses is the ratio to the baseline. Counts depend on the LP solver and times on the machine, so "
    "a verdict is about that ratio where there is one. It is consistent if our 95% interval holds the paper's figure. "
    "A * marks a figure in which a run met a limit."
)


@dataclass(frozen=True)
class Report:
    """The outcome of a reproduction.

    Attributes:
        notes: which instances and which trainings it used.
        record: the paper's name, the job's settings and the versions.
    """

    recipe: Recipe
    figures: list[Figure]
    notes: list[str]
    record: dict[str, Any]
    small: bool

    def tables(self) -> list[ReportTable]:
        return [self._laid_out(table) for table in self.recipe.tables]

    def claims(self) -> list[dict[str, Any]]:
        """Returns a row for each published figure, and for its ratio to the published baseline."""
        lines = (
            (each.claim, each.paper, each.here, each.low, each.high, each.verdict(self.small))
            for each in self.figures
            if each.paper is not None
        )
        return [dict(zip(CLAIM_COLUMNS, line, strict=True)) for line in lines]

    def closing(self) -> list[str]:
        """Returns the lines that go below the tables."""
        return [_LEGEND, *filter(None, [self.recipe.about]), *self.notes, *[SMALL] * self.small]

    def files(self) -> dict[str, str]:
        tables, warnings, lines = self.tables(), [SMALL] * self.small, self.closing()
        record = self.record | {"notes": self.notes, "figures": [*map(asdict, self.figures)]}
        return {
            "report.html": rendered(
                "paper.html", title=self.recipe.title, tables=tables, warnings=warnings, lines=lines
            ),
            "report.md": "\n".join([as_markdown(tables, warnings), *(f"{line}\n" for line in lines)]),
            "report.tex": as_latex(tables, warnings),
            CLAIMS: as_csv(CLAIM_COLUMNS, (claim.values() for claim in self.claims())),
            FIGURES: json.dumps(record, indent=1) + "\n",
        }

    def _laid_out(self, table: Table) -> ReportTable:
        """Gives each of the paper's rows three lines: ours, the paper's, and the verdicts."""
        own = {(f.method, f.group, f.measure, bool(f.over)): f for f in self.figures if f.table == table.title}
        axes = {"groups": self.recipe.groups_of(table), "methods": [*table.methods], "measures": table.measures}
        across = {name: values for name, values in axes.items() if name != table.rows}
        columns = [dict(zip(across, values, strict=True)) for values in product(*across.values())]
        lines = []
        for row in axes[table.rows]:
            places = [
                (at["methods"], at["groups"], at["measures"]) for at in (each | {table.rows: row} for each in columns)
            ]
            cells = [(own[*place, False], own.get((*place, True))) for place in places]
            lines.append([_label(table.rows, row), "here", *(_cell(*each, "here") for each in cells)])
            judged = [ratio if ratio and ratio.paper is not None else figure for figure, ratio in cells]
            if any(each.paper is not None for each in judged):
                lines.append(["", "paper", *(_cell(*each, "paper") for each in cells)])
                lines.append(["", "verdict", *(each.verdict(self.small) for each in judged)])
        shown = [name for name, values in across.items() if len(values) > 1] or ["measures"]
        headings = [", ".join(_label(name, each[name]) for name in shown if name in each) for each in columns]
        counts = {figure.group: figure.instances for figure in own.values()}
        caption = f"{table.caption} Instances: {', '.join(f'{count} ({name})' for name, count in counts.items())}."
        return ReportTable(table.title, caption.strip(), ["", "", *headings], lines, left=2)


def _label(axis: str, name: str) -> str:
    return MEASURES[name].heading if axis == "measures" else name


def _cell(figure: Figure, ratio: Figure | None, side: str) -> str:
    mark, value = "*" * (figure.limited and side == "here"), ratio and getattr(ratio, side)
    return mark + written(getattr(figure, side)) + ("" if value is None else f" ({value:.2f})")
