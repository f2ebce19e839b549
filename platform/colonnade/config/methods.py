"""Builds the methods that `methods=` names. Each takes the job's keys, and then its own."""

import inspect
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from colonnade.cg.parts import Selector
from colonnade.config.building import PARTS, build_method, parameters, problem_type_of
from colonnade.config.composition import Composition, compose
from colonnade.config.loading import Config
from colonnade.config.nodes import key_names, unknown_key
from colonnade.config.policies import option_for
from colonnade.config.presets import is_file, preset_names, resolve_preset
from colonnade.config.unused import NO_TREE, is_for_a_tree, may_branch
from colonnade.errors import ConfigError, did_you_mean, notice, require, require_choice
from colonnade.evaluation.worker import UNTRAINED, NamedMethod
from colonnade.policies import kinds
from colonnade.policies.kinds import LEARNED_GROUPS
from colonnade.selectors.learned import learned_parts
from colonnade.settings import Natural, Positive, validate

_NAMING_GROUPS = ("selector", "stabilizer", "elimination", "preset", "branching")
_GROUPS = ("preset", "size", *PARTS, "pricer")
_ONE_COLUMN = ("greedy_s", "random_s", "steady_s", "milp_s", "dqn")
_METHOD_KEYS = ("problem", *_GROUPS, "pool_size", "time_limit", "iteration_limit", "early_stop", "ties", "seed")
_ORACLES = {"oracle_duals": "duals", "oracle_columns": "columns"}
_DUALS = "duals"
"""The method that runs `stabilizer=learned`. The name `learned` stands for the branching rule."""
_ON_TUNED: dict[str, dict[str, str]] = {**{name: {} for name in _ORACLES}, _DUALS: {"stabilizer": "learned"}}
"""The methods that build on the job's preset if the user names one, and else on `tuned`."""
_LEARNED = tuple(kinds.PARTS.values())
_OF_PRESETS = ("preset", "size", "selector", "stabilizer", "elimination", "pool_size")
_FOR_LEARNED = {"policy": None, "trust": False}
"""The selector's keys that evaluate.yaml gives every method, with the values that ask for nothing."""


@dataclass(frozen=True)
class _Keys:
    """A set of overrides.

    Attributes:
        choices: an option for each group, by the name that Hydra's command line gives the group.
        values: a value for each dotted key.
    """

    choices: dict[str, str] = field(default_factory=dict)
    values: dict[str, Any] = field(default_factory=dict)

    def __or__(self, other: "_Keys") -> "_Keys":
        return _Keys(self.choices | other.choices, self.values | other.values)

    def without(self, *names: str) -> "_Keys":
        """Returns a copy without these keys and the keys below them."""

        def kept(own: dict[str, Any]) -> dict[str, Any]:
            return {key: value for key, value in own.items() if not {key, key.partition(".")[0]} & {*names}}

        return _Keys(kept(self.choices), kept(self.values))


@dataclass(frozen=True)
class MethodConfig:
    """One method of an evaluation, before its parts are built.

    Attributes:
        settings: the method's resolved config. Under `large` are the settings for large instances, if they differ.
        selector: the user's own object, if it was given as one.
        keys: the keys that the user gave, for the job or for this method.
        one_of: the method and the seed, if it is one seed of a method whose policy was trained from several.
    """

    name: str
    settings: Config
    selector: Selector | None = None
    keys: tuple[str, ...] = ()
    one_of: tuple[str, int] | None = None

    @property
    def sizes(self) -> list[Config]:
        """The settings, followed by those for large instances if the preset has any."""
        return [self.settings, *([self.settings["large"]] if self.settings.get("large") else [])]

    def with_policies(self, place: Callable[[str, Config], Config]) -> "MethodConfig":
        """Returns a copy in which `place(group, node)` replaces the node of each part that takes a policy."""
        own, *large = (
            each | {group: place(group, each[group]) for group in self.learned_groups if "policy" in each[group]}
            for each in self.sizes
        )
        return replace(self, settings=own | ({"large": large[0]} if large else {}))

    @property
    def learned_groups(self) -> list[str]:
        """The groups whose part takes a policy, such as `selector`."""
        return [group for group in LEARNED_GROUPS if any("policy" in own.get(group, {}) for own in self.sizes)]

    @property
    def untrained_group(self) -> str | None:
        """The group that runs with its starting weights, in a method named NAME_untrained."""
        return self.learned_groups[0] if self.settings.get("untrained") else None

    def build(self, hang_limit: float | None) -> NamedMethod:
        validate("hang_limit", hang_limit, Positive | None)
        with naming(self.name):
            named, *large = (self._build(settings, hang_limit) for settings in self.sizes)
        return replace(named, large=(self.sizes[1]["preset"]["from_rows"], large[0])) if large else named

    def _build(self, settings: Config, hang_limit: float | None) -> NamedMethod:
        seed = settings["seed"]
        validate("seed", seed, Natural)
        problem_type = problem_type_of(settings)
        method = build_method(settings, self.selector)
        if (group := self.untrained_group) and "policy" in settings[group]:
            parts = learned_parts(method)
            require(group in parts, "Colonnade knows the untrained weights only of its own learned parts")
            fresh: Config = {group: parts[group].untrained(self.one_of[1] if self.one_of else seed)}
            method = replace(method, **fresh)
        if hang_limit is None and method.time_limit is not None:
            hang_limit = 2 * method.time_limit + 10
        oracle = self.settings.get("oracle")
        return NamedMethod(self.name, problem_type, method, seed, hang_limit, one_of=self.one_of, oracle=oracle)


@contextmanager
def naming(method: str) -> Iterator[None]:
    """Puts the method's name in front of the message of a ConfigError."""
    try:
        yield
    except ConfigError as error:
        raise ConfigError(f"method {method}: {error}") from None


def method_configs(job: Composition, selectors: Mapping[str, Selector]) -> list[MethodConfig]:
    """Returns the job's methods, which include one for each of the selector objects.

    Raises:
        ConfigError: a name or key is unknown, or a setting would reach no method.
    """
    if job.stored is not None:
        return _stored_methods(job.stored.methods, selectors)
    shared, known = _job_keys(job), _known_methods(job, selectors)
    names = _listed(job, list(selectors))
    if job.sets("preset") and _ON_TUNED.keys() & names and not _runs_preset(job, names, known):
        names.insert(0, job.choices["preset"])
    known |= {name: _Keys({"preset": name}) for name in filter(is_file, names) if name not in known}
    blank = [name for name in names if name not in known and name.removesuffix(UNTRAINED) in known]
    known |= {name: known[name.removesuffix(UNTRAINED)] for name in blank}
    for name in names:
        hint = did_you_mean(name, known) or ". Define your own with '+define.NAME={key:value,...}'"
        require(name in known, f"methods: {name!r} is none of {', '.join(sorted(known))}{hint}")
    picked = [known[name].choices.get("selector") for name in names]
    if job.sets("selector") and None not in picked and job.choices["selector"] not in picked:
        names.insert(0, job.choices["selector"])

    found = []
    for name in dict.fromkeys(names):
        with naming(name):
            settings = _settings(job, _shared_with(name, job, shared), known[name], selectors.get(name))
            if name in blank:
                learned = MethodConfig(name, settings).learned_groups
                require(learned, f"{name.removesuffix(UNTRAINED)} has no part with a policy")
                settings["untrained"] = True
            if name in _ORACLES:
                settings["oracle"] = _ORACLES[name]
            keys = (*job.keys, *known[name].choices, *known[name].values)
            found.append(MethodConfig(name, settings, selectors.get(name), keys))
    _require_used(job.config, shared, found)
    for key in dict.fromkeys(key for each in found for key in filter(is_for_a_tree, each.keys)):
        if not any(key in each.keys and may_branch(each.settings["integer"]) for each in found):
            notice(f"{key} {NO_TREE}")
    return found


def method_for_sizes(job: Composition, time_limit: float) -> NamedMethod:
    """Returns the job's own method, with its preset's settings for large instances too."""
    settings = job.config | {"time_limit": time_limit}
    if job.large_from is not None:
        settings["large"] = job.variant(["size=large"]).config | {"time_limit": time_limit}
    return MethodConfig("the method", settings).build(None)


def baseline(config: Config, found: list[MethodConfig]) -> str:
    """Returns the name of the method that ratios refer to."""
    names = [each.name for each in found]
    if config["baseline"] is not None:
        require_choice("baseline", str(config["baseline"]), names)
        return str(config["baseline"])
    simple = [each.name for each in found if not each.learned_groups and each.selector is None]
    simple = [name for name in simple if name not in _ORACLES]
    return "greedy_m" if "greedy_m" in names else (simple or names)[0]


def to_store(method: MethodConfig) -> Config:
    """Returns the settings that a resume needs. A selector object is left out, since the user gives it again."""
    return method.settings if method.selector is None else _with_selector(method.settings, {"object": True})


def _stored_methods(stored: Mapping[str, Config], selectors: Mapping[str, Selector]) -> list[MethodConfig]:
    objects = {name for name, settings in stored.items() if settings["selector"].get("object")}
    began = f"selector objects named {', '.join(sorted(objects))}" if objects else "no selector object"
    require(objects == set(selectors), f"resume=true, but the job began with {began}: give selectors= as it was")
    return [
        MethodConfig(name, _with_selector(own, _described(selectors[name])), selectors[name])
        if name in objects
        else MethodConfig(name, own)
        for name, own in stored.items()
    ]


def _with_selector(settings: Config, node: Config) -> Config:
    large = {"large": _with_selector(settings["large"], node)} if "large" in settings else {}
    return settings | {"selector": node} | large


def _job_keys(job: Composition) -> _Keys:
    groups = [key.partition("=") for key in job.keys if job.files.chooses(key)]
    return _Keys({group: option for group, _, option in groups}, job.values)


def _known_methods(job: Composition, selectors: Mapping[str, Selector]) -> dict[str, _Keys]:
    # Where two groups have an option of one name, such as `none`, the earlier group gets it.
    options = [
        (group, name)
        for group in _NAMING_GROUPS[::-1]
        for name in (preset_names(job.files) if group == "preset" else job.files.options(group))
    ]
    known = {name: _Keys({group: name}) for group, name in options if (group, name) != ("stabilizer", "learned")}
    preset = {} if job.sets("preset") else {"preset": "tuned"}
    known |= {name: _Keys(preset | own) for name, own in _ON_TUNED.items()}
    for name in selectors:
        require(isinstance(name, str) and name, f"selectors: a name must be text, not {name!r}")
        require(name not in known, f"selectors: {name!r} is the name of a method already; choose another")
        known[name] = _Keys({"selector": "all"})  # a place holder, which has no settings
    define = job.config["define"]
    require(isinstance(define, dict), "define must map names to settings: +define.NAME={key:value,...}")
    for name, definition in define.items():
        with naming(name):
            own = _defined(definition)
            require(name not in selectors or "selector" not in own.choices, "its selector is the object you gave")
            own = known.get(str(name), _Keys()) | own
            for group in LEARNED_GROUPS:
                if (policy := own.values.get(f"{group}.policy")) and group not in own.choices and not job.sets(group):
                    own |= _Keys({group: option_for(group, str(policy))})
        known[str(name)] = own
    return known


def _defined(definition: object, prefix: str = "") -> _Keys:
    if not isinstance(definition, dict):
        raise ConfigError(f"a definition is a map such as {{selector:diverse_m,pool_size:30}}, not {definition!r}")
    keys = _Keys()
    for name, value in definition.items():
        key = f"{prefix}{name}"
        if key.partition(".")[0] not in _METHOD_KEYS or (key == "problem" and not isinstance(value, dict)):
            hint = did_you_mean(key, _METHOD_KEYS[1:]) or f"; it can set {', '.join(_METHOD_KEYS[1:])} and problem.KEY"
            raise ConfigError(f"a method cannot set {key}{hint}")
        if isinstance(value, dict):
            keys |= _defined(value, f"{key}.")
        else:
            keys |= _Keys({key: "null" if value is None else str(value)}) if key in _GROUPS else _Keys({}, {key: value})
    return keys


def _listed(job: Composition, objects: list[str]) -> list[str]:
    methods = job.config["methods"]
    if methods is None:
        methods = _default_methods(job)
    methods = methods if isinstance(methods, list) else [methods]
    named = (methods or objects) and not any(isinstance(name, dict | list) for name in methods)
    require(named, "methods must be a list of names, such as methods=[greedy_m,diverse_m]")
    names = [str(name) for name in methods]
    return [name for name in objects if name not in names] + names


def _default_methods(job: Composition) -> list[str]:
    """Returns the job's own methods and the simple rules. A learned one gets its untrained twin and `tuned` too."""
    own: list[str] = []
    for group in LEARNED_GROUPS:
        policy, option = job.config[group].get("policy"), job.choices[group]
        if policy and "policy" not in job.files.option(group, option):
            option = option_for(group, str(policy))
        name = _DUALS if (group, option) == ("stabilizer", "learned") else option
        if (group, option) in _LEARNED and (group != "branching" or option != job.choices[group]):
            own += [name, name + UNTRAINED]
        elif group == "selector":
            own.append(name)
    if _DUALS in own:
        return [_DUALS, _DUALS + UNTRAINED, *job.config["define"], "tuned"]
    is_learned = any(name.endswith(UNTRAINED) for name in own)
    return [*own, *job.config["define"], "greedy_m", "diverse_m", *["tuned"] * is_learned]


def _runs_preset(job: Composition, names: list[str], known: dict[str, _Keys]) -> bool:
    """Tells whether one of the methods is the job's preset as it stands."""
    preset = job.choices["preset"]
    return preset in names or _Keys({"preset": preset}) in map(known.get, names)


def _shared_with(name: str, job: Composition, shared: _Keys) -> _Keys:
    """Returns the job's keys that hold for a method. Those that a policy needs must not change the unlearned side."""
    if name == "tuned" and job.config["methods"] is None and name not in job.config["define"]:
        presets = (resolve_preset(name, job.choices["problem"], size, job.files) for size in ("small", "large"))
        return shared.without(*_OF_PRESETS, *(key for own in presets for key in own.values if "problem." in key))
    if name in ("tuned", job.choices["preset"]) and shared.choices.get("stabilizer") == "learned":
        return shared.without("stabilizer")
    return shared


def _settings(job: Composition, shared: _Keys, own: _Keys, selector: Selector | None) -> Config:
    chosen = (shared | own).choices
    overrides = [f"{group}={option}" if option else group for group, option in chosen.items()]
    composed = compose(job.command, overrides, job.config_dir)
    one_column = {"selector.k": 1} if own.choices.get("selector") in _ONE_COLUMN else {}
    # The method's part may lack a key that the job's part has. It is added here, and removed below.
    composed = composed.with_values(shared.values | one_column)
    names = list(key_names(composed.template))
    for key in own.values:
        require(key in names, unknown_key(key, names))
    plain = composed.with_values(own.values).config
    settings = {key: plain[key] for key in _METHOD_KEYS if key in plain}
    settings |= {part: _applicable(settings[part]) for part in PARTS}
    for part in PARTS:
        for name in sorted(plain[part].keys() - settings[part].keys() - job.config[part].keys()):
            if f"{part}.{name}" not in one_column and "size" not in own.choices:
                notice(f"{part}.{name} has no effect on {part}={composed.choices[part]}, which takes no such key")
    for part, name in _part_keys(own):
        require(name in settings[part], f"its {part} has no setting {part}.{name}")
    if selector is not None:
        settings["selector"] = _described(selector)
    if composed.large_from is not None:
        settings["large"] = _settings(job, shared, own | _Keys({"size": "large"}), selector)
    return settings


def _part_keys(keys: _Keys) -> list[tuple[str, str]]:
    paths = [key.split(".") for key in keys.values]
    return [(path[0], path[1]) for path in paths if len(path) > 1 and path[0] in PARTS]


def _applicable(node: Config) -> Config:
    """Returns the part's config without the settings that its class does not take."""
    if "_target_" not in node:
        return {}
    if (accepted := parameters(node)) is None:
        return {key: value for key, value in node.items() if (key, value) not in _FOR_LEARNED.items()}
    return {key: value for key, value in node.items() if key in accepted or key.startswith("_")}


def _described(selector: Selector) -> Config:
    """Describes a selector object by its class, and by those of its arguments that it keeps as plain values."""
    kind = type(selector)
    try:
        values = {name: getattr(selector, name, ...) for name in inspect.signature(kind).parameters}
    except ValueError:
        values = {}
    plain = {name: value for name, value in values.items() if type(value) in (bool, int, float, str)}
    return {"_target_": f"{kind.__module__}.{kind.__qualname__}", "object": True, **plain}


def _require_used(config: Config, shared: _Keys, found: list[MethodConfig]) -> None:
    asked = {("selector", key) for key, unset in _FOR_LEARNED.items() if config["selector"].get(key, unset) != unset}
    configured = [own for each in found for own in (each.settings, each.settings.get("large")) if own]
    asked.update(_part_keys(shared))
    from_files = {(part, name) for part in PARTS for name in config[part].keys() - _applicable(config[part]).keys()}
    for part, name in sorted(asked | from_files - {("selector", key) for key in _FOR_LEARNED}):
        known = [key for own in configured if "object" not in own[part] for key in own[part]]
        advice = f": add its {part} to methods" if name == "policy" else did_you_mean(name, known)
        if name not in known:
            message = f"{part}.{name} applies to none of the methods ({', '.join(each.name for each in found)}){advice}"
            require((part, name) not in asked, message)
            notice(message)  # one file may serve several evaluations
