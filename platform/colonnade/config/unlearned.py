"""Plans the trials of `sweep trainer=none`, each of which is a method on the validation instances."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, get_args

from colonnade.cg.problem import Problem
from colonnade.config.building import PARTS, build_method, parameters, problem_type_of
from colonnade.config.composition import Composition
from colonnade.config.keys import key_of
from colonnade.config.loading import Config
from colonnade.config.nodes import ABSENT, get
from colonnade.config.unused import require_known
from colonnade.config.variants import is_group, option_keys, values_in
from colonnade.errors import ColonnadeError, ConfigError, notice, require, require_choice
from colonnade.evaluation.worker import Instance, NamedMethod
from colonnade.policies.reference import targets
from colonnade.problems.in_memory import InMemory, build
from colonnade.settings import Count, validate
from colonnade.sweeps.settings import UNSWEPT, SweepSettings
from colonnade.sweeps.solving import MethodTrial
from colonnade.sweeps.space import Setting, Space
from colonnade.training.hangs import HangWatch

_WITH_OPTIONS = (*(part for part in PARTS if part != "integer"), "pricer")
_WITH_SETTINGS = (*PARTS, "problem")
_VALUES = ("pool_size", "ties", "preset.k")
_DEFAULT_SPACE: dict[str, list[Any]] = {
    "selector": ["all", "diverse_m", "lookahead"],
    "pool_size": [10, 25, 50, 100, 200, 400, 800, 1600, 3200],
    "stabilizer": ["boxstep", "smoothing", "none"],
    "problem.pool": [],
    "problem.start": [],
    "elimination": ["age", "none"],
    "selector.k": [5, 12, 25, 50, 100, 200, 400],
    "stabilizer.width": [0.003, 0.01, 0.03, 0.1, 0.3],
    "stabilizer.schedule": ["auto", "paper", "doubling"],
    "stabilizer.weight": [0.3, 0.5, 0.7, 0.9],
    "stabilizer.search": [0, 0.25, 0.5, 1],
    "stabilizer.ascent": [0, 0.3, 1],
    "elimination.keep": [1.5, 2.5, 4.0, 8.0],
}
"""What a sweep varies if it is given no space, in the order of a local search. The problem fills the empty lists."""


def at_one_size(job: Composition, instances: Sequence[Instance]) -> tuple[Composition, list[Instance], str | None]:
    """Settles which of a preset's two sizes is tuned: by default that of the largest instance.

    Returns the job, the instances of that size, and the size. It is None if the settings are for all instances.
    """
    if (from_rows := job.config["preset"].get("from_rows")) is None:
        return job, [*instances], None
    problem_type = problem_type_of(job.config)
    sizes = ["large" if len(build(each.source, problem_type).rows) >= from_rows else "small" for each in instances]
    if job.choices["size"] == "auto":
        job = replace(job.variant([f"size={'large' if 'large' in sizes else 'small'}"]), name=job.name)
    size = job.choices["size"]
    kept = [each for each, own in zip(instances, sizes, strict=True) if own == size]
    if 0 < len(kept) < len(instances):
        notice(f"Only the preset's settings for {size} instances are tuned, on {len(kept)} of {len(instances)}")
    return (job, kept, size) if kept else (job, [*instances], None)


def with_space(job: Composition, example: Instance) -> Composition:
    """Returns the job with a variant for each swept option, and with the default space if it has none.

    The default space leaves out what the user has typed, and what the problem refuses.
    """
    if job.config["sweep"]["space"]:
        return _with_options(job, Space.parse(job.config["sweep"]["space"]))
    typed = [*map(key_of, job.keys)] + ["selector.k"] * job.sets("preset.k")
    space = {
        key: values or _problem_choices(job.config, key.partition(".")[2], example)
        for key, values in _DEFAULT_SPACE.items()
        if not any(f"{name}.".startswith(f"{key}.") for name in typed)
    }
    whole = Space.parse({key: values for key, values in space.items() if values})
    job = _with_options(job, whole)
    planner = MethodPlanner(job, SweepSettings(whole), [example])
    space = {key: [value for value in values if planner.allows(key, value)] for key, values in space.items()}
    return job.with_values({"sweep.space": {key: values for key, values in space.items() if len(values) > 1}})


def _with_options(job: Composition, space: Space) -> Composition:
    groups = {key: values for key, values in space.keys.items() if is_group(key, job)}
    return job.with_variants([f"{key}={option}"] for key, values in groups.items() for option in values.extremes)


def _problem_choices(config: Config, name: str, example: Instance) -> list[str]:
    """Returns the words that a setting of the problem may be, unless an object in memory has fixed it."""
    parameter, source = (parameters(config["problem"]) or {}).get(name), example.source
    if parameter is None or (isinstance(source, InMemory) and (source.given is None or name in source.given)):
        return []
    return [word for word in get_args(parameter.annotation) if isinstance(word, str)]


@dataclass(frozen=True)
class MethodPlanner:
    """Turns a setting into a trial's input. Interpolations follow the setting's values."""

    job: Composition
    settings: SweepSettings
    instances: Sequence[Instance]
    _examples: dict[str, Problem] = field(default_factory=dict)
    _values: dict[str, Setting] = field(default_factory=dict)

    def trial(self, setting: Setting) -> Composition:
        """Returns the trial's config. Where a part is swept, a swept setting reaches the options that have it."""
        trial, swept, values = self.job, self.settings.space.keys, {}
        for key in option_keys(setting, self.job):
            trial = trial.variant([key])
        # A local search changes one key at a time, so a part that it brings in must start with fair settings.
        starts = {"selector.k": max((self.job.config | setting)["pool_size"] // 4, 1), "stabilizer.schedule": "auto"}
        for key in starts.keys() & swept.keys():
            if trial.choices[part := key.partition(".")[0]] != self.job.choices[part]:
                setting = {key: starts[key]} | setting
        for key, value in setting.items():
            is_foreign = key.partition(".")[0] in swept and get(trial.template, key) is ABSENT
            if not is_group(key, self.job) and not is_foreign:
                require_known(f"{key}=", "sweep", trial.template, trial.choices, trial.files)
                values[key.lstrip("+")] = value
        return trial.with_values(values)

    def values_of(self, setting: Setting) -> Setting:
        """Returns the value of each swept key that applies to the setting's method; none if that cannot be built."""
        if (text := repr(setting)) not in self._values:
            self._values[text] = {}
            with suppress(ColonnadeError):
                self._values[text] = values_in(self._checked(setting), self.settings.space.keys)
        return self._values[text]

    def work(self, setting: Setting) -> MethodTrial:
        config, settings = self.trial(setting).config, self.settings
        problem_type, method = problem_type_of(config), build_method(config)
        modules = frozenset(re.split("[.:]", name)[0] for name in targets(config)) - {"colonnade"}
        return MethodTrial(
            methods=[NamedMethod(f"seed {seed}", problem_type, method, seed, None) for seed in settings.seeds],
            instances=self.instances,
            metric=settings.metric,
            stages=config["validation"]["times"],
            hangs=HangWatch(config["hang_limit"], modules),
            gives_up=settings.metric == "seconds" and settings.stopping != "none",
        )

    def check(self) -> list[Config]:
        """Builds each listed value and each end of a range, so that a mistake is found before the first trial.

        Returns their configs, after the one in which no key is swept.
        """
        require_choice("with trainer=none, sweep.metric", self.settings.metric, ("iterations", "seconds"))
        require_choice("with trainer=none, sweep.baseline", self.settings.baseline, (UNSWEPT,))
        validate("validation.times", self.job.config["validation"]["times"], Count)
        configs = [self._checked({}).config]
        for key, dimension in self.settings.space.keys.items():
            part, _, name = key.lstrip("+").partition(".")
            allowed = key in _VALUES or part in (_WITH_SETTINGS if name else _WITH_OPTIONS)
            keys = (
                f"{', '.join((*_VALUES, *_WITH_OPTIONS))}, and the settings of these parts, of integer and of problem"
            )
            require(allowed, f"sweep.space.{key}: trainer=none can sweep only {keys}")
            for value in dimension.extremes:
                try:
                    configs.append(self._accepted(key, value).config)
                except ColonnadeError as error:
                    raise ConfigError(f"sweep.space.{key}, at {value!r}: {error}") from None
        return configs

    def allows(self, key: str, value: object) -> bool:
        """Tells whether `check` would accept this value."""
        with suppress(ColonnadeError):
            self._accepted(key, value)
            return True
        return False

    def _accepted(self, key: str, value: object) -> Composition:
        """Returns a checked trial with this value: alone, or beside a swept option of its part that takes it."""
        part, _, name = key.partition(".")
        if not name or part not in self.settings.space.keys:
            return self._checked({key: value})
        options = [{part: option} for option in self.settings.space.keys[part].extremes]
        having = [each | {key: value} for each in options if get(self.trial(each).template, key) is not ABSENT]
        require(having, f"no option in sweep.space.{part} has this setting")
        for setting in having[1:]:
            with suppress(ColonnadeError):
                return self._checked(setting)
        return self._checked(having[0])

    def _checked(self, setting: Setting) -> Composition:
        """Returns the setting's trial, after a check that its method accepts the first instance."""
        config = (trial := self.trial(setting)).config
        if (name := repr(config["problem"])) not in self._examples:
            self._examples[name] = build(self.instances[0].source, problem_type_of(config))
        build_method(config).accept(self._examples[name])
        return trial
