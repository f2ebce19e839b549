"""A sweep from its config to its registered policy."""

from dataclasses import dataclass, field, replace
from pathlib import Path

from omegaconf import DictConfig, OmegaConf

from colonnade.cluster.connection import Needs, connect
from colonnade.config.compose import Config, compose, resolved
from colonnade.config.composition import Composition
from colonnade.config.resuming import upgraded, with_its_preset
from colonnade.config.training import plan_training
from colonnade.config.unused import without_unused_sets
from colonnade.errors import ColonnadeError, ConfigError, notice, require, require_choice
from colonnade.policies.folder import Policy
from colonnade.sweeps.settings import SweepSettings
from colonnade.sweeps.space import Setting, overrides
from colonnade.sweeps.study import Study
from colonnade.sweeps.table import show_ranking
from colonnade.sweeps.trials import read_files, write_files
from colonnade.sweeps.worker import TrialInput
from colonnade.terminal import say
from colonnade.tracking import Job, commit, open_job
from colonnade.tracking.registry import policy_reference, register_policy
from colonnade.training.algorithm import Resources
from colonnade.training.branching.algorithm import BranchingAlgorithm

_MAY_CHANGE = ("sweep.trials", "sweep.model")
_MOST_COMPOSED = 16


@dataclass(frozen=True)
class TrialPlanner:
    """Turns a setting into work. Hydra composes it, so groups can be swept and interpolations follow."""

    job: Composition
    settings: SweepSettings
    _composed: dict[tuple[str, ...], DictConfig] = field(default_factory=dict, init=False, repr=False)

    def config(self, setting: Setting, seed: int) -> Config:
        # The trials run side by side, so each samples and learns in its own process.
        alone = ["workers=0", "resources.learners=0", f"seed={seed}"]
        keys = [*self.job.keys, *overrides(setting), *alone]
        config = with_its_preset(resolved(self._compose(keys, setting | {"seed": seed})), keys, self.job.config)
        del config["sweep"]
        require_choice("sweep.baseline", self.settings.baseline, config["validation"]["baselines"])
        return config

    def _compose(self, keys: list[str], setting: Setting) -> DictConfig:
        """Composing is most of the driver's work. So trials that differ only in numbers share it."""
        is_group = self.job.loader.repository.group_exists
        numbers = {
            key: value
            for key, value in setting.items()
            if isinstance(value, int | float) and not is_group(key.partition("@")[0])
        }
        kind = (*numbers, *overrides({key: value for key, value in setting.items() if key not in numbers}))
        if kind in self._composed:
            for key, value in numbers.items():
                OmegaConf.update(self._composed[kind], key.lstrip("+"), value)
        else:
            if len(self._composed) == _MOST_COMPOSED:
                self._composed.popitem()
            self._composed[kind] = compose(self.job.command, keys, self.job.loader)
        return self._composed[kind]

    def work(self, setting: Setting) -> TrialInput:
        plans = [plan_training(self.config(setting, seed)) for seed in self.settings.seeds]
        return TrialInput(plans, self.settings.objective, {}, commit())

    def check(self) -> tuple[list[Config], list[str]]:
        """Plans each listed value and each end of a range, so that no slip shows an hour in.

        Returns the configs, and the distinct fingerprints of their files.
        """
        seed = self.settings.seeds[0]
        configs = [self.config({}, seed)]
        plan = plan_training(configs[0])
        counted = "nodes" if isinstance(plan.algorithm, BranchingAlgorithm) else "iterations"
        require_choice("with this trainer, sweep.metric", self.settings.metric, (counted, "seconds"))
        prints = [plan.fingerprint]
        for key, dimension in self.settings.space.keys.items():
            for value in dimension.extremes:
                try:
                    configs.append(self.config({key: value}, seed))
                    prints.append(plan_training(configs[-1]).fingerprint)
                except ColonnadeError as error:
                    raise ConfigError(f"sweep.space.{key}, at {value!r}: {error}") from None
        return configs, [*dict.fromkeys(filter(None, prints))]


def run(composition: Composition) -> Path:
    """Returns the job's folder."""
    config = with_its_preset(composition.config, composition.keys, composition.config)
    settings = SweepSettings.from_config(config)
    unread = [*settings.space.keys, *(("sweep.grace", "sweep.reduction") if settings.stopping == "none" else ())]
    for key in filter(composition.sets, unread):
        notice(f"{key} has no effect, since {'it is swept' if key in settings.space.keys else 'no trial is stopped'}")
    require(config.get("seeds") is None, "seeds is a key of train: a sweep's trials train from each of sweep.seeds")
    model = str(settings.model or composition.choices.get("experiment") or "sweep")
    policy_reference(model)
    each = Resources(config["workers"], config["resources"]["learners"], config["resources"]["gpus"])
    require(each.learners <= 1, "a sweep's trial has one learner: use workers=N to run N trials at once")
    planner = TrialPlanner(composition, settings)
    (configs, files), count = planner.check(), settings.trial_count()
    record = without_unused_sets(config) | ({"fingerprint": {"data": files}} if files else {})
    at_once = min(max(each.workers, 1), count)

    # Ray comes first, so that a cluster that is too small leaves no folder behind.
    with (
        connect(config | {"trials": configs}, Needs(at_once, 0, at_once * each.gpus, at_once, elastic=True)),
        open_job("sweep", record, name=composition.name, may_change=_MAY_CHANGE, upgrade=upgraded) as job,
    ):
        # Each trial reads the job's record. From the local copy, it need not wait for an object store that is down.
        local = replace(composition, config=composition.config | {"out": str(job.folder)})
        study = Study(job, settings, count, TrialPlanner(local, settings).work)
        over = sum(trial.is_over for trial in study.records.trials)
        say(f"Sweep in {job.output.place()}: {over} trials done, {study.remaining} to run, {at_once} at a time")
        if study.remaining:
            from colonnade.sweeps.tuning import run_trials

            try:
                run_trials(study, at_once, each.gpus)
            except KeyboardInterrupt:
                notice(f"To go on, repeat the command with resume=true out={job.output.place()}")
                raise
        _conclude(job, study, model)
    return job.folder


def _conclude(job: Job, study: Study, model: str) -> None:
    ranking = study.records.ranking()
    best, failed = ranking[0], [trial for trial in ranking if trial.status == "failed"]
    job.artifact(job.folder / "trials.csv")
    show_ranking(ranking, study.settings)
    if not best.is_over:
        raise ColonnadeError(f"every trial failed; {best.name}: {best.error}")
    if failed:
        notice(f"{len(failed)} of {len(ranking)} trials failed (see trials.csv). resume=true tries them again.")
    write_files(job.folder / "policy", read_files(study.records.policy(best)))
    job.log({"score": best.stages[-1].score})
    job.tag({"best_trial": best.name, "score_is": study.settings.objective})
    reference = register_policy(job, job.folder / "policy", model)
    say(f"Best: {best.name}. Its policy is in {job.output.place('policy')}, and registered as {reference}")
    if Policy.read(job.folder / "policy").imports:
        say("It names classes of your own, so use it with selector.trust=true")
