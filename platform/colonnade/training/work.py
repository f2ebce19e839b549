"""Work: a count of what a run does. It is about proportional to the time, but is the same on every machine."""

from dataclasses import dataclass

from colonnade.cg.loop import ColumnGeneration
from colonnade.settings import NonNegative, Positive, Settings


@dataclass(frozen=True)
class WorkPrices(Settings, section="trainer.prices"):
    """The price of each thing a run does, in about microseconds. `python -m benchmarks.work` fits them.

    Attributes:
        pricing: a pricing call with the rest of its round; it depends on the problem and the pool.
        written, read, pivoted, pivots: see `cg.master.Tally`.
    """

    pricing: Positive = 500.0
    written: NonNegative = 1.5
    read: NonNegative = 0.3
    pivoted: NonNegative = 0.01
    pivots: NonNegative = 25.0

    def __call__(self, run: ColumnGeneration) -> float:
        return sum(getattr(self, name) * count for name, count in counts(run).items())


def counts(run: ColumnGeneration) -> dict[str, int]:
    """Returns what the run has done so far, under the names of the fields of `WorkPrices`."""
    tally = run.master.tally
    master = {"written": tally.written, "read": tally.read, "pivoted": tally.pivoted, "pivots": tally.pivots}
    # Until the run ends, each round counts as one pricing call.
    return {"pricing": run.result().pricing_calls if run.finished else len(run.trace) + 1, **master}
