"""Runs and ranks the trials of a sweep, whether they train or not."""

from colonnade.config.composition import Composition
from colonnade.errors import ColonnadeError, notice, require
from colonnade.sweeps.ranking import show_ranking
from colonnade.sweeps.settings import UNSWEPT, SweepSettings
from colonnade.sweeps.sweep import Sweep
from colonnade.sweeps.trials import Trial
from colonnade.terminal import say
from colonnade.tracking import Job

MAY_CHANGE = ("sweep.trials", "sweep.minutes", "sweep.model")


def sweep_settings(job: Composition) -> SweepSettings:
    """Returns the keys under `sweep`, and gives a notice for each typed key that they leave unread."""
    settings = SweepSettings.from_config(job.config)
    unread = [*settings.space.keys, *(("sweep.grace", "sweep.reduction") if settings.stopping == "none" else ())]
    for key in filter(job.sets, unread):
        if key not in settings.space.keys or not (settings.search == "local" or settings.baseline == UNSWEPT):
            notice(
                f"{key} has no effect, since {'it is swept' if key in settings.space.keys else 'no trial is stopped'}"
            )
    require(job.config.get("seeds") is None, "seeds is a key of train: a sweep's trials train from each of sweep.seeds")
    return settings


def ranked_trials(job: Job, sweep: Sweep, at_once: int, gpus: float = 0) -> list[Trial]:
    """Runs what is left of the sweep, and shows and returns the ranking.

    Args:
        at_once: the number of trials that run side by side on the connected Ray. With 0 they run in this process.

    Raises:
        ColonnadeError: every trial has failed.
    """
    over = sum(trial.is_over for trial in sweep.records.trials)
    say(f"Sweep in {job.output.place()}: {over} trials done, {sweep.remaining} to run, {at_once or 1} at a time")
    if sweep.remaining:
        from colonnade.sweeps import tuning

        if at_once:
            tuning.run_trials(sweep, at_once, gpus)
        else:
            tuning.run_trials_here(sweep)
    ranking = sweep.records.ranking()
    best, failed = ranking[0], [trial for trial in ranking if trial.status == "failed"]
    job.artifact(job.folder / "trials.csv")
    job.rank(f"trial-{trial.number}" for trial in ranking if trial.number)
    show_ranking(ranking, sweep.settings, sweep.records.denominator)
    if not best.is_over:
        raise ColonnadeError(f"every trial failed; {best.name}: {best.error}")
    if failed:
        notice(f"{len(failed)} of {len(ranking)} trials failed (see trials.csv). A resume tries them again.")
    return ranking
