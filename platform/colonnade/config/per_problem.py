"""A method whose preset has other settings for each problem, and for each size."""

from dataclasses import dataclass, field, fields, replace
from pathlib import Path

from colonnade.cg.method import Method, Run, Watcher
from colonnade.cg.problem import Problem
from colonnade.config.building import build_method
from colonnade.config.composition import Composition, compose
from colonnade.config.problems import with_problem


@dataclass
class _Presets:
    """Builds the method of each problem and size once."""

    keys: tuple[str, ...]
    config_dir: Path | None
    shown: Method
    built: dict[tuple[str, str], Method] = field(default_factory=dict)
    large_from: dict[str, int | None] = field(default_factory=dict)

    def method(self, problem: Problem) -> Method:
        name, rows = problem.name, len(problem.rows)
        if name not in self.large_from:
            self.large_from[name] = self._composition(name).large_from
        key = name, "large" if rows >= (self.large_from[name] or rows + 1) else "small"
        if key not in self.built:
            self.built[key] = build_method(self._composition(name).for_rows(rows).config)
        return self.built[key]

    def _composition(self, problem: str) -> Composition:
        return compose("method", with_problem(self.keys, problem, self.config_dir), self.config_dir)


@dataclass(frozen=True, repr=False)
class PerProblem(Method):
    """It runs each problem with the preset's settings for that problem.

    Its own fields show the settings for small instances of the problem in its keys, by default cutting stock.
    A field that is changed with `dataclasses.replace` holds for every problem.
    """

    presets: _Presets = field(kw_only=True, compare=False)

    @classmethod
    def of(cls, composition: Composition, config_dir: Path | None) -> "PerProblem":
        shown = build_method(composition.config)
        return cls(**_fields(shown), presets=_Presets(composition.keys, config_dir, shown))

    def for_problem(self, problem: Problem) -> Method:
        shown = _fields(self.presets.shown)
        changes = {
            key: value for key, value in _fields(self).items() if value is not shown[key] and value != shown[key]
        }
        return replace(self.presets.method(problem), **changes)

    def accept(self, problem: Problem) -> None:
        self.for_problem(problem).accept(problem)

    def start(self, problem: Problem, seed: int = 0, watch: Watcher | None = None) -> Run:
        return self.for_problem(problem).start(problem, seed, watch)

    def __repr__(self) -> str:
        return f"method({', '.join(map(repr, self.presets.keys))})"


def _fields(method: Method) -> dict:
    return {each.name: getattr(method, each.name) for each in fields(Method)}
