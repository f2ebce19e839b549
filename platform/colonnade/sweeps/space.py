"""The keys that a sweep varies, and the search that proposes their values."""

import itertools
import json
import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from colonnade.cluster.hooks import quiet
from colonnade.errors import ConfigError, require

Setting = dict[str, Any]
"""A value for each swept key. A local search gives only the keys that it has changed."""

_NUMBER = r"[-+]?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?"
_RANGE = re.compile(rf"(?:(log|int):)?({_NUMBER})\.\.({_NUMBER})")
_NOT_SWEPT = {
    **dict.fromkeys(("seed", "seeds"), "list the seeds in sweep.seeds"),
    **dict.fromkeys(("sweep", "cluster", "workers", "resources", "out", "resume"), "it holds for the whole sweep"),
}
_RANDOM_STARTS = 5
_DIGITS = 4
_LOCAL_STEPS = 6


@dataclass(frozen=True)
class Choices:
    """A list of values. Optuna sees only their positions, so a value may be anything."""

    values: tuple[Any, ...]

    @property
    def size(self) -> float:
        return len(self.values)

    @property
    def extremes(self) -> Sequence[Any]:
        return self.values

    @property
    def steps(self) -> Sequence[Any]:
        return self.values

    def distribution(self) -> Any:
        from optuna.distributions import CategoricalDistribution

        return CategoricalDistribution(range(len(self.values)))

    def value(self, drawn: Any) -> Any:
        return self.values[drawn]

    def drawn(self, value: Any) -> Any:
        return self.values.index(value)


@dataclass(frozen=True)
class Interval:
    """The numbers from low to high, both included. `scale` is None for uniform, "log" or "int"."""

    low: float
    high: float
    scale: str | None

    @property
    def size(self) -> float:
        return self.high - self.low + 1 if self.scale == "int" else math.inf

    @property
    def extremes(self) -> Sequence[Any]:
        return self.value(self.low), self.value(self.high)

    @property
    def steps(self) -> Sequence[Any]:
        """The evenly spaced values that a local search tries."""
        low, high, shares = self.low, self.high, [step / _LOCAL_STEPS for step in range(_LOCAL_STEPS + 1)]
        drawn = (low * (high / low) ** each if self.scale == "log" else low + (high - low) * each for each in shares)
        return [*dict.fromkeys(map(self.value, drawn))]

    def distribution(self) -> Any:
        from optuna.distributions import FloatDistribution, IntDistribution

        if self.scale == "int":
            return IntDistribution(int(self.low), int(self.high))
        return FloatDistribution(self.low, self.high, log=self.scale == "log")

    def value(self, drawn: Any) -> Any:
        """Rounds a drawn number, so that a trial's name is short and still says exactly what ran."""
        if self.scale == "int":
            return int(drawn)
        narrowness = max(abs(self.low), abs(self.high)) / (self.high - self.low)
        digits = _DIGITS + max(0, int(math.log10(narrowness)))
        return min(max(float(f"{drawn:.{digits}g}"), self.low), self.high)

    def drawn(self, value: Any) -> Any:
        return value


@dataclass(frozen=True)
class Space:
    """The swept keys, each with its values."""

    keys: Mapping[str, Choices | Interval]

    @classmethod
    def parse(cls, node: object) -> "Space":
        """Reads `sweep.space`, whose keys may be nested or dotted. A null drops its key.

        Raises:
            ConfigError: it is empty or malformed.
        """
        require(isinstance(node, dict | None), f"sweep.space must map keys to their values, not be {node!r}")
        keys = {key: _dimension(key, leaf) for key, leaf in dict(_leaves(node, "")).items() if leaf is not None}
        example = "experiment=reward_weights, or +sweep.space.trainer.lr=log:1e-4..1e-2"
        require(keys, f"sweep.space is empty, so there is nothing to sweep: try {example}")
        return cls(keys)

    @property
    def size(self) -> float:
        return math.prod(dimension.size for dimension in self.keys.values())

    def grid_point(self, index: int) -> Setting:
        axes = [
            dimension.values if isinstance(dimension, Choices) else range(int(dimension.low), int(dimension.high) + 1)
            for dimension in self.keys.values()
        ]
        return dict(zip(self.keys, next(itertools.islice(itertools.product(*axes), index, None)), strict=True))

    def sample(self, seed: int, tried: Sequence[Setting], scored: Sequence[tuple[Setting, float]] = ()) -> Setting:
        """Proposes a new setting: at random, or by Optuna's TPE once enough are scored. Lower scores are better.

        It depends on its arguments alone, so a resumed sweep needs no saved state of the search.
        """
        import numpy as np
        import optuna

        assert len(tried) < self.size
        distributions = {key: dimension.distribution() for key, dimension in self.keys.items()}
        stream = int(np.random.default_rng([seed, len(tried)]).integers(2**32))
        sampler = optuna.samplers.TPESampler(seed=stream, n_startup_trials=_RANDOM_STARTS)
        with quiet("optuna"):
            study = optuna.create_study(sampler=sampler)
        for setting, score in scored:
            drawn = {key: dimension.drawn(setting[key]) for key, dimension in self.keys.items()}
            study.add_trial(optuna.trial.create_trial(params=drawn, distributions=distributions, value=score))
        uniform = optuna.samplers.RandomSampler(stream)
        while True:
            drawn = study.ask(distributions).params
            if (setting := {key: self.keys[key].value(drawn[key]) for key in self.keys}) not in tried:
                return setting
            study.sampler = uniform  # TPE would propose the same setting again

    def neighbour(
        self, best: Setting, tried: Sequence[Setting], values_of: Callable[[Setting], Setting]
    ) -> Setting | None:
        """Proposes `best` with one key changed, or None if all such settings are tried.

        Small changes come first, and so do those that few trials have had.

        Args:
            values_of: gives the value that each key has under a setting. It leaves out a key that does not apply,
                and all keys if the setting is impossible.
        """
        changes = []
        for key, present in values_of(best).items():
            steps = [value for value in self.keys[key].steps if value != present]
            for value in steps:
                uses = sum(key in setting and setting[key] == value for setting in tried)
                changes.append((uses + _values_between(present, value, steps), key, value))
        seen = [{}, *map(values_of, tried)]
        for _, key, value in sorted(changes, key=lambda change: change[0]):
            setting = {name: own for name, own in best.items() if not name.startswith(f"{key}.")} | {key: value}
            if "." not in key and values_of({}).get(key) == value:
                del setting[key]
            if values_of(setting) not in seen:
                return setting
        return None


def _values_between(one: Any, other: Any, values: Sequence[Any]) -> int:
    if not all(isinstance(value, int | float) for value in (one, other)):
        return 0
    return sum(isinstance(value, int | float) and min(one, other) < value < max(one, other) for value in values)


def _leaves(node: object, key: str) -> Iterator[tuple[str, object]]:
    if isinstance(node, dict):
        for name, child in node.items():
            yield from _leaves(child, f"{key}.{name}" if key else str(name))
    else:
        yield key, node


def _dimension(key: str, leaf: object) -> Choices | Interval:
    name = f"sweep.space.{key}"
    if reason := _NOT_SWEPT.get(key.partition(".")[0]):
        raise ConfigError(f"{name}: this key cannot be swept; {reason}")
    if isinstance(leaf, list) and leaf:
        require(all(leaf.count(value) == 1 for value in leaf), f"{name} lists a value twice")
        return Choices(tuple(leaf))
    match = _RANGE.fullmatch(str(leaf))
    if match is None:
        raise ConfigError(f"{name} must be a list of values, LOW..HIGH, log:LOW..HIGH or int:LOW..HIGH, not {leaf!r}")
    scale, low, high = match[1], float(match[2]), float(match[3])
    require(-math.inf < low < high < math.inf, f"{name}: LOW must be less than HIGH in {leaf}")
    require(scale != "log" or low > 0, f"{name}: a log range must start above 0, unlike {leaf}")
    require(scale != "int" or (low.is_integer() and high.is_integer()), f"{name}: {leaf} needs whole numbers")
    return Interval(low, high, scale)


def describe(setting: Setting) -> str:
    """Returns a short name such as `alpha=300 beta=0.02`. A key is cut to its last word, unless two share that."""
    words = [key.rpartition(".")[2] for key in setting]
    names = [word if words.count(word) == 1 else key for word, key in zip(words, setting, strict=True)]
    return " ".join(f"{name}={as_text(value)}" for name, value in zip(names, setting.values(), strict=True))


def as_text(value: object) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, separators=(",", ":"))
