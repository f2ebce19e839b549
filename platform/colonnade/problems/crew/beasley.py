"""Reading Beasley and Cao's files: the number of tasks, the limit on a duty, each task's times, and the arcs."""

from dataclasses import dataclass
from itertools import islice

import numpy as np

from colonnade.problems.crew.instance import MAX_TRIPS, Arcs, Instance
from colonnade.problems.text import Line, is_number, lines, quoted, real, whole
from colonnade.source import HEAD_BYTES, Source

MAX_ARCS = 5_000_000
MAX_NUMBER = 10**9


@dataclass(frozen=True)
class ListedConnections:
    trip_count: int
    costs: dict[tuple[int, int], float]

    def arcs(self) -> Arcs:
        pairs = sorted(self.costs)
        tails, heads = np.array(pairs, dtype=np.int32).reshape(-1, 2).T
        costs = np.array([self.costs[pair] for pair in pairs], dtype=np.float64)
        return Arcs(tails.searchsorted(np.arange(self.trip_count + 1)), heads.copy(), costs)

    def cost(self, before: int, after: int) -> float | None:
        return self.costs.get((before, after))


def recognises(source: Source) -> bool:
    """Tells whether the file opens with as many rising pairs as it declares, and then with arcs."""
    head = [line.fields for line in lines(source.head())]
    cut = len(source.data) > HEAD_BYTES
    if not head or len(head[0]) != 2 or not all(map(is_number, head[0])) or float(head[0][0]) < 1:
        return False
    count = int(float(head[0][0]))
    body = head[1 : len(head) - cut]
    tasks, arcs = body[:count], body[count : count + 3]
    rising = all(len(task) == 2 and all(map(is_number, task)) and float(task[0]) < float(task[1]) for task in tasks)
    return rising and (len(tasks) == count or (cut and len(tasks) > 1)) and all(len(arc) == 3 for arc in arcs)


def read(source: Source) -> Instance:
    """Reads a file. Raises InputError if it is malformed or past a limit."""
    rows = lines(source)
    header = next(rows, Line(1, []))
    declared, limit = _fields(source, header, 2, "the number of tasks and the limit on a duty (or a GTFS zip)")
    count = whole(source, declared, header.number, "the number of tasks", 1, MAX_TRIPS)
    longest = whole(source, limit, header.number, "the limit on a duty", 1, MAX_NUMBER)

    times: list[tuple[int, int]] = []
    last = header
    for last in islice(rows, count):
        start, finish = (
            whole(source, field, last.number, "a time", most=MAX_NUMBER)
            for field in _fields(source, last, 2, f"the start and finish of task {len(times) + 1} of {count}")
        )
        if finish <= start:
            raise source.error(
                f"task {len(times) + 1} must finish after its start {start}, not at {finish}", last.number
            )
        times.append((start, finish))
    if len(times) < count:
        raise source.error(f"the file ends after {len(times)} of the {count} tasks that it declares", last.number)
    order = sorted(range(count), key=times.__getitem__)
    places = np.argsort(order).tolist()

    costs: dict[tuple[int, int], float] = {}
    for line in rows:
        *ends, price = _fields(source, line, 3, "an arc: two tasks and a cost")
        i, j = (whole(source, end, line.number, "a task") - 1 for end in ends)
        if not (0 <= i < count and 0 <= j < count):
            raise source.error(f"the arc joins tasks {i + 1} and {j + 1}, but the tasks are 1 to {count}", line.number)
        if times[j][0] < times[i][1]:
            raise source.error(f"task {j + 1} starts before task {i + 1} finishes, so it cannot follow it", line.number)
        cost = _cost(source, price, line.number)
        if costs.setdefault((places[i], places[j]), cost) != cost:
            raise source.error(f"an earlier line gives the arc from {i + 1} to {j + 1} another cost", line.number)
        if len(costs) > MAX_ARCS:
            raise source.error(f"more arcs than the limit of {MAX_ARCS:,}", line.number)
    starts, finishes = np.array(times, dtype=np.int64)[order].T
    names = [str(task + 1) for task in order]
    return Instance(names, starts, finishes, longest, ListedConnections(count, costs), timetabled=False)


def _fields(source: Source, line: Line, count: int, what: str) -> list[str]:
    if len(line.fields) != count:
        raise source.error(f"expected {what}, not {quoted(' '.join(line.fields))}", line.number)
    return line.fields


def _cost(source: Source, field: str, line: int) -> float:
    number = field.replace(",", ".")
    units, _, decimals = number.partition(".")
    if len(decimals) == 3 and 0 < len(units) <= 3 and not units.startswith("0") and is_number(number):
        raise source.error(f"{field} may have a thousands separator: leave it out, or append a 0 to a decimal", line)
    cost = real(source, number, line, "the cost", least=0)
    if cost > MAX_NUMBER:
        raise source.error(f"the cost is {field}, past the limit of {MAX_NUMBER:,}", line)
    return cost
