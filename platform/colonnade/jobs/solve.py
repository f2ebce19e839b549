"""The work of `solve`, from an instance and its keys to a `Solution`. It uses neither Ray nor MLflow."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from colonnade.cg.abilities import offers
from colonnade.cg.method import Method, Watcher
from colonnade.cg.outcome import Outcome
from colonnade.cg.parts import Selector
from colonnade.cg.problem import HasReading, Plan, Problem, Reading
from colonnade.cg.result import Round
from colonnade.config.building import build_method
from colonnade.config.keys import key_of
from colonnade.config.problems import load_problem
from colonnade.errors import require
from colonnade.output import plain_data
from colonnade.problems.in_memory import InMemory
from colonnade.settings import Natural, validate
from colonnade.source import Source

FORMAT_VERSION = 1


class Solution:
    """The result of `colonnade.solve`.

    Its attributes are the fields of `colonnade solve --json`, which docs/solve.md describes, and also `plan` and
    `trace`, the bounds and times of each round.
    """

    status: str
    lp_objective: float | None
    sense: str
    lp_bound: float | None
    lower_bound: float | None
    iterations: int
    pricing_calls: int
    columns_added: int
    seconds: float
    integer_objective: float | None
    integer_proven: bool
    solution: dict[str, Any] | None
    integer_bound: float | None
    integer_gap: float | None
    integer_seconds: float
    nodes: int | None
    infeasible_reason: str | None
    problem: str
    instance: str
    read_as: str | None
    skipped: list[dict[str, str]]
    trace: tuple[Round, ...]

    def __init__(self, fields: dict[str, Any], trace: tuple[Round, ...]) -> None:
        vars(self).update(plain_data(fields), trace=trace)

    @property
    def plan(self) -> Plan | None:
        """The integer solution as a `Plan`, which the problem's `check` takes."""
        return None if self.solution is None else Plan(**self.solution)

    def as_dict(self) -> dict[str, Any]:
        """Returns the object that `colonnade solve --json` prints."""
        return {key: value for key, value in vars(self).items() if key != "trace"}

    def __repr__(self) -> str:
        shown = ["problem", "status", "lp_objective", "integer_objective", "iterations", "seconds", "read_as"]
        shown[4:4] = [] if self.solution is None else ["integer_proven"]
        values = {key: getattr(self, key) for key in shown} | {"seconds": round(self.seconds, 3)}
        texts = {key: f"{value:.10g}" if isinstance(value, float) else repr(value) for key, value in values.items()}
        return f"Solution({', '.join(f'{key}={text}' for key, text in texts.items() if text != 'None')})"


@dataclass(frozen=True)
class Solving:
    """An instance that has been read, with the method that its keys ask for."""

    name: str
    problem: Problem
    method: Method
    seed: int

    @classmethod
    def prepare(
        cls,
        instance: Source | InMemory,
        keys: Sequence[str],
        config_dir: str | Path | None = None,
        selector: Selector | None = None,
    ) -> "Solving":
        """Raises ColonnadeError if the instance or a key is at fault."""
        composition, problem = load_problem("solve", instance, keys, config_dir)
        for key in map(key_of, keys if selector is not None else ()):
            require(key.partition(".")[0] != "selector", f"{key} cannot reach a selector that is given as an object")
        validate("seed", composition.config["seed"], Natural)
        composition.tell()
        return cls(instance.name, problem, build_method(composition.config, selector), composition.config["seed"])

    @property
    def reading(self) -> Reading | None:
        return self.problem.reading if offers(self.problem, HasReading) else None

    def run(self, watch: Watcher | None = None) -> Outcome:
        return self.method.solve(self.problem, self.seed, watch)

    def solution(self, outcome: Outcome) -> Solution:
        fields = outcome.fields() | {"problem": self.problem.name, "instance": self.name}
        fields["read_as"] = self.reading and self.reading.summary
        fields["skipped"] = self.reading.skipped if self.reading else []
        return Solution(fields | {"format_version": FORMAT_VERSION}, outcome.result.trace)
