"""The settings of `trainer=branching`."""

from dataclasses import dataclass
from typing import Annotated

from colonnade.policies.shapes import Width
from colonnade.settings import Count, Positive, Range, Settings

Several = Annotated[int, Range(least=2)]


@dataclass(frozen=True, kw_only=True)
class BranchingSettings(Settings, section="trainer"):
    """See conf/trainer/branching.yaml."""

    candidates: Several = 24
    probes: Count = 2
    width: Width = 32
    trees: Count = 8
    nodes: Several = 40
    validation_nodes: Several = 500
    lr: Positive = 3e-3
    anneal: bool = True
    temperature: Positive = 0.5
    replay: Count = 32
    minibatch: Count = 32
    memory: Count = 10_000
