"""The work of `colonnade sweep`."""

import hashlib
from dataclasses import dataclass, replace
from functools import partial

from colonnade.cluster.connection import Needs, connect
from colonnade.config.building import build_problem_type
from colonnade.config.composition import Composition
from colonnade.config.loading import Config
from colonnade.config.splits import source_identity
from colonnade.config.training import plan_training
from colonnade.config.unused import require_known, without_unused_sets
from colonnade.config.variants import is_group, option_keys, swept_options, trial_params, values_in
from colonnade.errors import ColonnadeError, ConfigError, require, require_choice
from colonnade.jobs import tune
from colonnade.jobs.finished import Finished
from colonnade.jobs.folder import open_folder
from colonnade.jobs.train.collecting import collect
from colonnade.jobs.train.next_commands import next_commands
from colonnade.jobs.trials import MAY_CHANGE, ranked_trials, sweep_settings
from colonnade.output import read_folder, write_folder
from colonnade.policies.folder import Policy
from colonnade.sweeps.ranking import trial_row
from colonnade.sweeps.settings import SweepSettings
from colonnade.sweeps.space import Setting
from colonnade.sweeps.sweep import Sweep
from colonnade.sweeps.worker import TrialInput
from colonnade.terminal import say
from colonnade.tracking import commit
from colonnade.tracking.aliases import ValidationScore
from colonnade.tracking.registry import policy_reference, register_policy, registration
from colonnade.training.algorithm import Resources
from colonnade.training.driver import TrainingPlan

_INCOMPARABLE = (
    "this value changes what is validated, so the trials could not be ranked. "
    "Name the same instances for all with validation.data=..., or run one sweep for each value"
)


@dataclass(frozen=True)
class TrialPlanner:
    """Turns a setting into a trial's input. Interpolations follow the setting's values."""

    job: Composition
    settings: SweepSettings

    def trial(self, setting: Setting, seed: int) -> Composition:
        values = {key.lstrip("+"): value for key, value in setting.items() if not is_group(key, self.job)}
        trial = self.job.variant(option_keys(setting, self.job))
        for key in setting.keys() & values.keys():
            require_known(f"{key}=", "sweep", trial.template, trial.choices, trial.files)
        # The trials run side by side, so each samples and learns in its own process.
        return trial.with_values(values | {"workers": 0, "resources.learners": 0, "seed": seed})

    def config(self, setting: Setting, seed: int) -> Config:
        config = {key: value for key, value in self.trial(setting, seed).config.items() if key != "sweep"}
        require_choice("sweep.baseline", self.settings.baseline, config["validation"]["baselines"])
        return config

    def values_of(self, setting: Setting) -> Setting:
        return values_in(self.trial(setting, self.settings.seeds[0]), self.settings.space.keys)

    def work(self, setting: Setting, collected: object = None) -> TrialInput:
        plans = [plan_training(self.config(setting, seed)).with_collected(collected) for seed in self.settings.seeds]
        return TrialInput(plans, self.settings.measured, {}, commit())

    def check(self) -> tuple[list[Config], list[str], TrainingPlan]:
        """Plans each listed value and each end of a range, so that a mistake is found before the first trial.

        Returns the configs, the distinct fingerprints of their files, and the plan in which no key is swept.
        """
        seed = self.settings.seeds[0]
        configs = [self.config({}, seed)]
        unswept = plan_training(configs[0])
        counted = "nodes" if unswept.algorithm.part == "branching" else "iterations"
        require_choice("with this trainer, sweep.metric", self.settings.metric, (counted, "seconds"))
        prints, validation = [unswept.fingerprint], _validation_digest(unswept, self.settings)
        for key, dimension in self.settings.space.keys.items():
            for value in dimension.extremes:
                try:
                    configs.append(self.config({key: value}, seed))
                    prints.append((plan := plan_training(configs[-1])).fingerprint)
                    # An earlier release may have begun a sweep whose trials validate on different instances.
                    require(
                        configs[0]["resume"] or _validation_digest(plan, self.settings) == validation, _INCOMPARABLE
                    )
                except ColonnadeError as error:
                    raise ConfigError(f"sweep.space.{key}, at {value!r}: {error}") from None
        return configs, [*dict.fromkeys(filter(None, prints))], unswept


def _validation_digest(plan: TrainingPlan, settings: SweepSettings) -> str:
    """Returns a digest of what a score measures. Two scores can be compared only if their digests are equal."""
    problem_type = build_problem_type(plan.config)
    instances = sorted(source_identity(source, problem_type) for source in plan.validation_sources)
    measure = settings.metric, plan.algorithm.part, plan.config["early_stop"], plan.config["tree_depth"]
    return hashlib.sha256(repr((instances, measure)).encode()).hexdigest()[:8]


def _baseline(plan: TrainingPlan, settings: SweepSettings) -> float:
    """Runs the baseline on the validation instances, and returns its metric."""
    name = settings.baseline
    with plan.task.hangs.watching():
        score = replace(plan, baselines={name: plan.baselines[name]}).validation().baselines()[name]
    return score.seconds if settings.metric == "seconds" else score.iterations


def run(composition: Composition) -> Finished:
    """Runs the trials, and registers the best policy. With `trainer=none` it writes the best preset instead."""
    if composition.choices.get("trainer") == "none":
        return tune.run(composition)
    baselines = composition.config["validation"]["baselines"]
    if baselines and composition.config["sweep"]["baseline"] == "greedy_m" and "greedy_m" not in baselines:
        composition = composition.with_values({"sweep.baseline": next(iter(baselines))})
    config, settings = composition.config, sweep_settings(composition)
    model = str(settings.model or composition.choices.get("experiment") or "sweep")
    policy_reference(model)
    each = Resources(config["workers"], config["resources"]["learners"], config["resources"]["gpus"])
    require(each.learners <= 1, "a sweep's trial has one learner: use workers=N to run N trials at once")
    composition = composition.with_variants(swept_options(config["sweep"]["space"], composition))
    planner = TrialPlanner(composition, settings)
    (configs, files, unswept), count = planner.check(), settings.trial_count()
    record = without_unused_sets(config) | ({"fingerprint": {"data": files}} if files else {})
    at_once = min(max(each.workers, 1), count)

    # Ray comes first, so that a cluster that is too small leaves no folder behind.
    with (
        connect(config | {"trials": configs}, Needs(at_once, 0, at_once * each.gpus, at_once, elastic=True)),
        open_folder(composition, record, MAY_CHANGE) as job,
    ):
        work = partial(planner.work, collected=collect(unswept, job, at_once))
        params = partial(trial_params, partial(planner.trial, seed=settings.seeds[0]))
        baseline = partial(_baseline, unswept, settings)
        sweep = Sweep(job, settings, count, work, baseline, planner.values_of, params_of=params)
        best = ranked_trials(job, sweep, at_once, each.gpus)[0]
        write_folder(job.folder / "policy", read_folder(sweep.records.policy(best)))
        last = best.stages[-1]
        mean, unsolved = last.score * sweep.records.denominator, last.unsolved / len(last.scores)
        score = ValidationScore(_validation_digest(unswept, settings), unsolved, float(f"{mean:.12g}"))
        job.log({"score": last.score})
        job.tag({"best_trial": best.name, "score_is": settings.objective, **score.tags()})
        register_policy(job, job.folder / "policy", model)

    policy, place = Policy.read(job.folder / "policy"), job.output.place("policy")
    say(f"Best: {best.name}. Its policy is in {place}")
    say(registration(job.store, policy, model, score))
    say("\n".join(next_commands(planner.trial(best.setting, settings.seeds[0]), policy, place)))
    return Finished(job.folder, [trial_row(trial, settings) for trial in sweep.records.ranking()])
