"""The stages of a study. Each is an ordinary job in a folder below the study's, and resumes like one."""

import json
import math
from collections.abc import Callable, Sequence
from dataclasses import asdict
from typing import Any

from colonnade.cg import clock
from colonnade.config.composition import Composition, compose
from colonnade.config.given import Given
from colonnade.config.policies import as_text
from colonnade.config.presets import resolve_preset
from colonnade.config.resuming import job_of, stored_code
from colonnade.config.study import LEAST_TESTED, LEAST_VALIDATED, Splits, shared_keys
from colonnade.config.trust import code_in, named_code
from colonnade.errors import InputError, require
from colonnade.evaluation.report import Summary
from colonnade.evaluation.report.results import COMPARED
from colonnade.evaluation.verdict import Comparison
from colonnade.evaluation.worker import UNTRAINED
from colonnade.jobs import evaluate, tune
from colonnade.jobs.study.budget import Pace, fitting, run_limit
from colonnade.output import write_atomically
from colonnade.problems.in_memory import InMemory
from colonnade.terminal import say
from colonnade.tracking import Job
from colonnade.tracking.record import FILE_NAME, JobRecord

PROGRESS = "progress.json"
METHODS = {"duals": "duals", "columns": "compact"}
"""The trainer, and the method of the same name, that learns each decision."""

_TUNING_SHARE, _HEADROOM_SHARE, _TEST_SHARE = 0.27, 0.1, 0.22
_TUNING_RUNS = 14
"""About what the trials solve, for each instance of a tuning."""
_LEAST_TRIALS = 8
_FIT_SECONDS, _FIT_ROWS = 0.05, 75
"""What `trainer=duals` needs to fit its network: these seconds for each step, and as many again for so many rows."""


class Stages:
    """Runs the stages, and keeps their plans, their outcomes and the time spent in the study's folder.

    Args:
        started: the `clock.now()` at which this command began.
    """

    def __init__(self, job: Composition, opened: Job, splits: Splits, started: float) -> None:
        self._job, self._opened, self._splits, self._path = job, opened, splits, opened.folder / PROGRESS
        try:
            self._done: dict[str, Any] = json.loads(self._path.read_bytes()) if self._path.exists() else {}
            self._started = started - self._done.get("seconds", 0)
        except (ValueError, TypeError, AttributeError) as error:
            raise InputError(str(self._path), f"the study's record is damaged ({error})") from None
        self._budget, self._workers = 60 * job.config["minutes"], max(job.config["workers"], 1)

    @property
    def spent(self) -> float:
        return clock.now() - self._started

    def save(self) -> None:
        write_atomically(self._path, json.dumps(self._done | {"seconds": self.spent}, indent=1))

    def once(self, name: str, make: Callable[[], Any]) -> Any:
        """Returns plain data that is made at the first call in the study's life."""
        if name not in self._done:
            self._done[name] = make()
            self.save()
            self._opened.output.save()
        return self._done[name]

    def tune(self, pace: Pace) -> dict[str, Any]:
        """Tunes the baseline."""
        instances, seconds = self._splits.for_choices, _TUNING_SHARE * self._budget - pace.stage
        workers, seconds = self._shared_out(seconds, _TUNING_RUNS * min(len(instances), 40) * pace.seconds, pace)
        # This process solves half of the instances once, and confirms three trials on the other half.
        count = fitting(seconds, pace.seconds * (2.5 + _TUNING_RUNS / max(workers, 1)), 8, min(len(instances), 40))
        count = self.once("instances for tuning", lambda: count)
        minutes = max(seconds - 2.5 * count * pace.seconds, seconds / 3, 1) / 60
        start = self._job.config["preset"].get("file") or self._job.choices["preset"]
        free = [f"workers={workers}", f"sweep.minutes={minutes:.3g}"]
        job = self._stage("tuning", "sweep", ["trainer=none", self._preset_key(start)], free)
        tuned = tune.run(job, instances[:count], _LEAST_TRIALS)
        return {"instances": len(instances[:count]), "outcome": tuned.outcome, "size": tuned.size}

    def measure_headroom(self, pace: Pace) -> dict[str, Any]:
        """Runs the oracles beside the tuned baseline."""
        seconds, instances = _HEADROOM_SHARE * self._budget + pace.stage, self._splits.for_choices[:40]
        summary = self._evaluate("headroom", ["experiment=headroom"], [], instances, seconds, 4, pace)
        ratios = {name: Comparison.of(summary, f"oracle_{name}", "tuned") for name in METHODS}
        means = {field: summary.overall.mean("tuned", field) or getattr(pace, field) for field in COMPARED}
        return {"instances": len(summary.overall.instances), "ratios": _plain(ratios), "tuned": means}

    def train(self, decides: str, pace: Pace, size: str, trainings_left: int) -> dict[str, Any]:
        """Trains a network for the decision from each seed, in the loop of the tuned baseline."""
        from colonnade.jobs.train import seeds

        config, splits, count = self._job.config, self._splits, len(self._job.config["seeds"])
        for_test = min(_TEST_SHARE * self._budget, pace.stage + len(splits.test) * (1 + 2 * count) * pace.seconds)
        seconds = (self._budget - self.spent - for_test) / trainings_left - pace.stage - 1.5 * pace.ray
        turns = math.ceil(count / self._workers)
        each_validated = turns * (2 if decides == "duals" else 4) * pace.seconds
        validated = fitting(seconds / 10, each_validated, LEAST_VALIDATED, min(len(splits.validation), 10))
        seconds = 0.8 * (seconds - validated * each_validated)
        if decides == "duals":
            fit = turns * _FIT_SECONDS * (1 + pace.rows / _FIT_ROWS) * pace.stretch
            solve = 1.2 * pace.seconds / self._workers
            files = len(splits.training) or 10**6
            steps = max(fitting(seconds, fit + solve, 1, files), fitting(seconds - files * solve, fit, 1, 20 * files))
            keys = []
        else:
            steps = fitting(seconds, turns * 1.5 * pace.seconds / pace.iterations, 1, 10**6)
            keys = ["trainer.objective=work", "trainer.instances=4", f"preset.k={self._columns(size)}"]
        validated, steps = self.once(f"plan for {decides}", lambda: [validated, steps])
        keys += [f"trainer={METHODS[decides]}", self._preset_key(), f"size={size}", f"data={as_text(splits.sets)}"]
        keys += [f"train.steps={steps}", f"validation.count={math.ceil(validated / max(len(splits.sets), 1))}"]
        keys += ["validation.times=1", f"seeds={as_text(config['seeds'])}"]
        given = None if splits.sets else Given(splits.training, splits.validation[:validated])
        seeds.run(self._stage(decides, "train", keys, [f"workers={config['workers']}"]), given)
        return {"instances": len(splits.training), "steps": steps, "validated": validated}

    def test(self, decisions: Sequence[str], pace: Pace, size: str) -> dict[str, Any]:
        """Runs the trained and the untrained networks beside the tuned baseline, on the test instances."""
        names = [METHODS[each] for each in decisions]
        methods = ["tuned", *(name + ending for name in names for ending in ("", UNTRAINED))]
        keys = [f"methods={as_text(methods)}"]
        keys += [f"+define.compact={{selector.k:{self._columns(size)}}}"] if "columns" in decisions else []
        groups = {"duals": "stabilizer", "columns": "selector"}
        policies = [f"++{groups[each]}.policy={as_text(str(self._opened.folder / each))}" for each in decisions]
        runs = 1 + 2 * len(names) * len(self._job.config["seeds"])
        if self._job.config["time_limit"] is None:  # one instance on which every run meets it must not use up the time
            limit = max(_TEST_SHARE * self._budget / (3 * runs), 10 * pace.seconds)
            keys.append(f"time_limit={min(limit, run_limit(self._job)):.3g}")
        summary = self._evaluate("test", keys, policies, self._splits.test, self._budget - self.spent, runs, pace)
        ratios = {
            decides: _plain(
                {
                    "vs_tuned": Comparison.of(summary, name, "tuned"),
                    "vs_untrained": Comparison.of(summary, name, name + UNTRAINED),
                }
            )
            for decides, name in zip(decisions, names, strict=True)
        }
        return {"instances": len(summary.overall.instances), "ratios": ratios}

    def _evaluate(
        self,
        name: str,
        keys: list[str],
        free: list[str],
        instances: Sequence[InMemory],
        seconds: float,
        runs: int,
        pace: Pace,
    ) -> Summary:
        """Evaluates on as many of the instances as fit into the seconds, and on the least that an interval needs.

        Args:
            runs: those of one instance.
        """
        deadline, each = clock.now() + seconds - pace.stage, runs * pace.seconds
        workers, _ = self._shared_out(seconds, len(instances) * each, pace)
        preset = self._preset_key()
        keys = [*keys, preset, f"+define.tuned={{preset:{preset.partition('=')[2]}}}"]
        job = self._stage(name, "evaluate", keys, [*free, f"workers={workers}"])

        def enough(done: int) -> bool:
            return done >= LEAST_TESTED and clock.now() + each > deadline

        return evaluate.run(job, instances, origin=f"instances of the {name} stage", enough=enough).summary

    def _shared_out(self, seconds: float, work: float, pace: Pace) -> tuple[int, float]:
        """Returns the workers for so many seconds of work, and the time that is left once they have started."""
        if min(seconds, work) * (1 - 1 / self._workers) > 1.5 * pace.ray:
            return self._workers, seconds - pace.ray
        return 0, seconds

    def _stage(self, name: str, command: str, keys: list[str], free: list[str]) -> Composition:
        """Returns the stage's job, which is the stored one if it has begun. `free` are the keys that may change."""
        folder, job = self._opened.folder / name, self._job
        free = [*free, f"out={as_text(str(folder))}"]
        free += [
            f"cluster.{key}={as_text(own)}" for key, own in job.config["cluster"].items() if "workers=0" not in free
        ]
        say(f"\n== {name.capitalize()}, with {max(self._budget - self.spent, 0) / 60:.1f} minutes left")
        if (folder / FILE_NAME).is_file():
            record = JobRecord.read(folder)
            self._require_trusted(stored_code(record.config, record.recipe), str(folder))
            return job_of(command, [*free, "resume=true", "trust=true"], job.config_dir)
        shared = [*shared_keys(job, tuned=name != "tuning"), f"time_limit={run_limit(job)}"]
        return compose(command, [*shared, *keys, *free], job.config_dir)

    def _preset_key(self, preset: str | None = None) -> str:
        """Returns the key of a preset, by default the tuned one."""
        job, preset = self._job, preset or str(self._opened.folder / "tuning" / tune.PRESET)
        for size in ("small", "large"):
            self._require_trusted(
                {*code_in(resolve_preset(preset, job.choices["problem"], size, job.files).values)}, preset
            )
        return f"preset={as_text(preset)}"

    def _columns(self, size: str) -> int:
        """Returns the number of columns that `oracle_columns` takes in a round."""
        keys = [*shared_keys(self._job, tuned=True), self._preset_key(), f"size={size}"]
        config = compose("study", keys, self._job.config_dir).config
        return config["selector"].get("k") or (config["pool_size"] + 1) // 2

    def _require_trusted(self, code: set[str], place: str) -> None:
        """Refuses code in a stored stage that the study itself, which the user has trusted, does not name."""
        if self._job.stored is not None:
            foreign = code - named_code(self._job.files, self._job.template)
            require(not foreign, f"{place} names code that the study does not: {', '.join(sorted(foreign))}")


def _plain(ratios: dict[str, Comparison | None]) -> dict[str, Any]:
    return {name: asdict(ratio) if ratio else None for name, ratio in ratios.items()}
