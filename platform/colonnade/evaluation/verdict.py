"""What the evaluations of a study say: whether an oracle leaves room for learning, and whether learning pays."""

from dataclasses import asdict, dataclass
from typing import Any

from colonnade.evaluation.report.comparisons import ratio_text
from colonnade.evaluation.report.intervals import Ratio, resampled_means
from colonnade.evaluation.report.results import SOLVED
from colonnade.evaluation.report.summary import Summary

ROOM_BELOW = 0.8
"""A network gets only a part of an oracle's gain, so an oracle must need less than this share of the time."""


@dataclass(frozen=True)
class Comparison:
    """One method's time over another's.

    Attributes:
        low, high: the 95% interval. They are None if the true ratio may be higher than the runs show.
    """

    value: float
    low: float | None
    high: float | None

    @classmethod
    def of(cls, summary: Summary, method: str, other: str) -> "Comparison | None":
        """Returns None if one of the methods has solved nothing.

        A run that met a limit counts as at least as long as the other method's. That favours the other method, as
        long as this one solved every instance that the other solved.
        """
        group = summary.overall
        if (ratio := group.ratio(method, other, "seconds")) is None:
            return None
        solved, by_other = (group.ended(each, SOLVED).all(axis=0) for each in (method, other))
        if (by_other & ~solved).any() or summary.disagreements:
            return cls(ratio.value, None, None)
        paired = group.measured(method, other)
        above, below = (
            resampled_means(group.charged(one, two, "seconds")[:, paired], one)
            for one, two in ((method, other), (other, method))
        )
        return cls(ratio.value, *Ratio.of(ratio.value, above, below, int(paired.sum())).interval or (None, None))

    @property
    def is_gain(self) -> bool:
        return self.high is not None and self.high < 1

    @property
    def leaves_room(self) -> bool:
        """Whether an oracle with this time makes a training worth the try."""
        return self.value < ROOM_BELOW and (self.high is None or self.is_gain)

    def __str__(self) -> str:
        interval = None if self.low is None or self.high is None else (self.low, self.high)
        return ratio_text(Ratio(self.value, interval, ""), "seconds")


@dataclass(frozen=True)
class Trained:
    """A learned method on the test instances.

    Attributes:
        decides: `duals` or `columns`.
        policy: the folder of its training.
    """

    decides: str
    policy: str
    vs_tuned: Comparison | None
    vs_untrained: Comparison | None

    @property
    def pays(self) -> bool:
        return all(each is not None and each.is_gain for each in (self.vs_tuned, self.vs_untrained))


@dataclass(frozen=True)
class Verdict:
    """The answer of a study.

    Attributes:
        headroom: by decision, its oracle's time over that of the tuned baseline.
        tested: the number of test instances that were solved with the trained methods.
    """

    headroom: dict[str, Comparison | None]
    trained: list[Trained]
    tested: int

    @property
    def pays(self) -> bool:
        return any(each.pays for each in self.trained)

    @property
    def sentence(self) -> str:
        oracles = {name: each for name, each in self.headroom.items() if each}
        if not oracles:
            return "Undecided: no oracle could be measured, since the tuned baseline met its time limit or failed."
        if not self.trained:
            least = min(oracles.values(), key=lambda each: each.value)
            fact = f"an oracle that knows the final duals needs {least} of the time of the tuned baseline"
            if least.value < ROOM_BELOW:
                return f"Undecided: {fact}, and more minutes or more instances are needed to tell that from chance."
            return f"No: even {fact}, which leaves too little for a network to gain."
        best = min(self.trained, key=lambda each: (not each.pays, each.vs_tuned.value if each.vs_tuned else 1e9))
        if best.vs_tuned is None or best.vs_tuned.high is None:
            return (
                f"Undecided: with learned {best.decides}, some test runs failed, met a limit or gave another LP value."
            )
        fact = f"learned {best.decides} take {best.vs_tuned} of the time of the tuned baseline"
        fact += f" on {self.tested} test instances"
        if best.pays:
            return f"Yes: {fact}, and {best.vs_untrained} of that of the untrained network."
        if best.vs_tuned.is_gain:
            return f"No: {fact}, but training added nothing measurable to the untrained network."
        return (
            f"Not within this budget: {fact}, but an oracle needs only {oracles[best.decides].value:.2f}, "
            "so more minutes or more instances may change the answer."
        )

    def as_dict(self) -> dict[str, Any]:
        return {"pays": self.pays, "sentence": self.sentence} | asdict(self)
