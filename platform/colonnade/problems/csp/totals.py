"""Dropping the rows of a cut list that are totals of the rows above them."""

import math
from collections import deque
from collections.abc import Iterator

from colonnade.problems.csp.columns import OrderTable
from colonnade.problems.csp.headings import heading

_SHORT_LIST = 50


def drop_totals(table: OrderTable) -> None:
    """Drops the totals. Raises InputError if a row may be either a total or an order, and no key says which."""
    totals = {} if table.options.totals == "keep" else dict(_totals(table, fewest=2))
    if not all(totals.values()) and totals.keys() <= (more := dict(_totals(table, fewest=1))).keys():
        totals = more  # the first group has a single row
    doubtful = sorted(line for line, is_sure in totals.items() if not is_sure)
    if doubtful and table.options.totals == "auto":
        sure = totals.keys() - doubtful
        keep = f"problem.totals=keep {table.ignoring(*sure)}" if sure else "problem.totals=keep"
        cause = f"this row may be a total of the rows above: add problem.totals=skip if it is, or {keep} to cut it"
        if len(doubtful) > 1:
            cause += f". Either key settles all of the lines {', '.join(map(str, doubtful[:20]))}"
            cause += f"{', ...' * (len(doubtful) > 20)}. To skip only some, keep all and use problem.ignore_lines"
        raise table.source.error(cause, doubtful[0])
    table.drop(dict.fromkeys(sorted(totals), "a total"))


def _totals(table: OrderTable, fewest: int) -> Iterator[tuple[int, bool]]:
    """Yields the line of each row that may be a total, and whether it surely is one.

    A row is compared with the sums of the orders since the top, since a recent total, and since a blank line. The
    first total must add up the `fewest` orders or more. A row that adds up is surely a total only if it says so or
    has no length, since any other may add up by chance.
    """
    sums = [(0.0, 0.0, 0.0)]  # over the first n orders: of the lengths, of length times quantity, of the quantities
    after_totals, after_blank, labelled, previous = deque([0], maxlen=12), 0, 0, 0
    lengths, counts = table.numbers(table.lengths), table.numbers(table.demands)
    for (line, cells), label, length, count in zip(table.rows, table.cells(table.labels), lengths, counts, strict=True):
        end, starts = len(sums) - 1, {0, after_blank, *after_totals}
        # Some groups have no subtotal. In a long list, trying every start would find chance matches.
        late_starts = range(after_totals[-1], end - 1)[: _SHORT_LIST if len(table.rows) <= _SHORT_LIST else 3]
        full = partial = 0  # the most orders that the row adds up in all of its numbers, and in one of them
        for start in starts.union(late_starts if table.demands else ()):
            plain, weighted, pieces = (b - a for a, b in zip(sums[start], sums[end], strict=True))
            has_length = any(math.isclose(length, total) for total in (plain, weighted, weighted / 1000))
            has_count = table.demands is not None and count == pieces
            full = max(full, (end - start) * (has_length and (has_count or not table.demands)))
            partial = max(partial, (end - start) * (start in starts and (has_length or has_count)))

        first_text = next((cell for cell in cells if cell and not cell[0].isdigit()), "")
        names = [heading(text).meanings - {"length", "count", "quantity"} for text in (first_text, label)]
        is_complete, is_last = not math.isnan(length + count), line == table.rows[-1].number
        if any("total" in name for name in names):
            is_sure = full > 0 or not is_complete or ({"total"} in names and (partial > 0 or is_last))
            is_total = is_sure or partial > 0 or {"total"} in names
        elif not is_complete:
            is_sure, is_total = not label and not cells[table.lengths.place], partial >= fewest
        elif label:  # without quantities, a named piece is often as long as the two before it
            is_sure, is_total = False, full >= (fewest if table.demands or is_last else 3)
        else:
            is_sure, is_total = False, full >= fewest or 3 <= partial <= labelled

        if is_total or {"statistic"} in names:
            yield line, is_sure
            after_totals.append(end)
            fewest = 1
        else:
            after_blank, labelled = end if line > previous + 1 else after_blank, labelled + 1 if label else 0
            terms = (length, length * count, count) if is_complete else (0, 0, 0)
            sums.append((sums[-1][0] + terms[0], sums[-1][1] + terms[1], sums[-1][2] + terms[2]))
        previous = line
