"""The keys under `sweep`."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from colonnade.errors import did_you_mean, notice, require
from colonnade.settings import Count, Natural, Positive, Range, Settings, validate
from colonnade.sweeps.space import Space

UNSWEPT = "unswept"
"""The baseline of `trainer=none`: the job's method when no key is swept."""
_SAMPLED_TRIALS, _LOCAL_TRIALS = 10, 30


@dataclass(frozen=True)
class SweepSettings(Settings, section="sweep"):
    """The settings of a sweep. conf/sweep_keys.yaml describes each."""

    space: Space
    search: Literal["grid", "random", "optuna", "local"] = "optuna"
    trials: Count | None = None
    minutes: Positive | None = None
    seeds: Sequence[Natural] = (0,)
    metric: Literal["iterations", "seconds", "nodes"] = "iterations"
    baseline: str = "greedy_m"
    stopping: Literal["asha", "none"] = "asha"
    grace: Annotated[float, Range(above=0, most=1)] = 0.25
    reduction: Annotated[float, Range(above=1)] = 2
    model: object = None
    seed: int = 0
    """The seed of the search, which is the config's top-level `seed`."""

    def __post_init__(self) -> None:
        validate("seed", self.seed, Natural)
        super().__post_init__()
        require(0 < len(self.seeds) == len(set(self.seeds)), "sweep.seeds must list different seeds, such as [0,1,2]")
        for key, dimension in self.space.keys.items():
            finite = self.search != "grid" or dimension.size < math.inf
            require(finite, f"sweep.search=grid needs a list of values for sweep.space.{key}, not a range")

    @classmethod
    def from_config(cls, config: dict[str, Any]) -> "SweepSettings":
        """Raises ConfigError if a key is at fault."""
        node = config["sweep"]
        known = cls.__dataclass_fields__.keys() - {"seed", "_section"}
        for key in node:
            require(key in known, f"unknown key 'sweep.{key}'{did_you_mean(key, known)}")
        return cls(**node | {"space": Space.parse(node["space"]), "seed": config["seed"]})

    @property
    def measured(self) -> str:
        """The validation metric that ranks the trials. The reward cannot rank them, since its weights may be swept."""
        return f"validation/{self.metric}"

    @property
    def objective(self) -> str:
        """The name of the score, for trials.csv and MLflow."""
        return f"{self.measured}_vs_{self.baseline}"

    def trial_count(self) -> int:
        size = self.space.size
        if self.search == "local":  # it ends by itself when no change is left to try
            return self.trials or _LOCAL_TRIALS
        wanted = self.trials or (size if self.search == "grid" else min(size, _SAMPLED_TRIALS))
        if wanted > size:
            notice(f"sweep.space has only {size:g} settings, so there will be no more trials than that")
        elif wanted < size and self.search == "grid":
            notice(f"sweep.trials={wanted} covers only the first of the grid's {size:g} settings")
        return int(min(wanted, size))
