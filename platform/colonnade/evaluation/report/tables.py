"""A table of the report, and its CSV, Markdown and LaTeX forms."""

import csv
import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from colonnade.evaluation.report import escape


@dataclass(frozen=True)
class ReportTable:
    """A table of plain text. Its first `left` columns are labels, and the others are figures."""

    title: str
    caption: str
    headings: list[str]
    lines: list[list[str]]
    left: int = 1

    def without(self, *headings: str) -> "ReportTable":
        """Returns the table without the columns that have these headings."""
        kept = [place for place, heading in enumerate(self.headings) if heading not in headings]
        head, *lines = ([line[place] for place in kept] for line in (self.headings, *self.lines))
        return replace(self, headings=head, lines=lines)

    def beside(self, other: "ReportTable") -> "ReportTable":
        """Returns the table with the figures of another, which has the same labels, on its right."""
        pairs = zip((self.headings, *self.lines), (other.headings, *other.lines), strict=True)
        head, *lines = (own + further[other.left :] for own, further in pairs)
        return replace(self, headings=head, lines=lines)


def as_markdown(tables: Iterable[ReportTable], warnings: Sequence[str]) -> str:
    blocks = [f"> {escape.markdown(warning)}" for warning in warnings]
    for table in tables:
        rule = [":--" if place < table.left else "--:" for place in range(len(table.headings))]
        head, *body = ([escape.markdown(cell) for cell in line] for line in (table.headings, *table.lines))
        grid = "\n".join(f"| {' | '.join(line)} |" for line in (head, rule, *body))
        blocks += [f"## {table.title}", escape.markdown(table.caption), grid]
    return "\n\n".join(blocks) + "\n"


def as_latex(tables: Iterable[ReportTable], warnings: Sequence[str]) -> str:
    """Each caption repeats the warnings, since a table may be copied alone."""
    text = [r"% Needs \usepackage{booktabs}"]
    for table in tables:
        head, *body = (" & ".join(map(escape.latex, line)) + r" \\" for line in (table.headings, *table.lines))
        caption = escape.latex(" ".join([f"{table.title}.", table.caption, *warnings]))
        columns = "l" * table.left + "r" * (len(table.headings) - table.left)
        text += [
            "",
            r"\begin{table}",
            r"\centering\small",
            rf"\caption{{{caption}}}",
            rf"\begin{{tabular}}{{{columns}}}",
        ]
        text += [r"\toprule", head, r"\midrule", *body, r"\bottomrule", r"\end{tabular}", r"\end{table}"]
    return "\n".join(text) + "\n"


def as_csv(headings: Sequence[str], lines: Iterable[Iterable[object]]) -> str:
    """Writes None as an empty cell, and escapes text that a spreadsheet would run as a formula."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerows(map(_csv_cell, line) for line in (headings, *lines))
    return text.getvalue()


def _csv_cell(value: object) -> object:
    if isinstance(value, str):
        return escape.spreadsheet(value)
    return str(value).lower() if isinstance(value, bool) else value
