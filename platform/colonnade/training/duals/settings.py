"""The settings of `trainer=duals`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Literal

from colonnade.cg.loop import ColumnGeneration
from colonnade.policies.duals.guide import Steering
from colonnade.policies.shapes import DualShape
from colonnade.settings import Count, Natural, NonNegative, PathText, Positive, Settings, Share
from colonnade.training.algorithm import Task
from colonnade.training.duals.collection import View, unlearned_box
from colonnade.training.work import WorkPrices


@dataclass(frozen=True, kw_only=True)
class DualsSettings(Settings, section="trainer"):
    """See conf/trainer/duals.yaml."""

    network: DualShape = field(default_factory=DualShape)
    rounds: Sequence[Natural] | None = None
    row_widths: Share = 0.25
    box: Mapping[str, Any] = field(default_factory=dict)
    most_rows: Count | None = None
    epochs: Count = 20
    batch: Count = 64
    minibatch: Count = 12
    lr: Positive = 8e-3
    weight_decay: NonNegative = 0.1
    lagrangian: NonNegative = 1.0
    softness: Positive = 0.7
    measure: Literal["time", "work"] = "time"
    prices: WorkPrices = field(default_factory=WorkPrices)
    solutions: PathText | None = None

    @property
    def work(self) -> Callable[[ColumnGeneration], float]:
        return self.prices if self.measure == "work" else _microseconds

    def view(self, task: Task) -> View:
        features = replace(task.features, pairs=())
        return View(tuple(sorted(self.steering(task).rounds)), features, self.network.encoder is not None)

    def steering(self, task: Task) -> Steering:
        box = unlearned_box(task)
        rounds = [0 if box.search else 1] if self.rounds is None else list(self.rounds)
        return Steering(rounds, self.row_widths, asdict(box), self.box, self.most_rows)


def _microseconds(run: ColumnGeneration) -> float:
    return 1e6 * run.result().seconds
