"""The sweep's bookkeeping, fed with made-up reports."""

import csv
import json
import uuid
from unittest.mock import Mock

import pytest

from colonnade.errors import ConfigError, InputError
from colonnade.sweeps.settings import SweepSettings
from colonnade.sweeps.space import Space
from colonnade.sweeps.sweep import Sweep
from colonnade.sweeps.trials import Stage, Trial
from colonnade.sweeps.tuning import ResumableAsha
from colonnade.sweeps.worker import SeededTrainers, StageReport, TrialInput

SETTINGS = SweepSettings(Space.parse({"name": ["a", "=1+1", "c", "d"]}), search="grid", seeds=(3, 4))


def stage(progress, *scores, unsolved=0):
    return Stage(int(100 * progress), progress, list(scores), unsolved, {})


def report(progress, *scores, unsolved=0):
    content = str(progress).encode()
    return StageReport(stage(progress, *scores, unsolved=unsolved), progress == 1, {"0/state": content}, {"p": content})


@pytest.fixture
def open_sweep(tmp_path):
    return lambda count=4, prepare=lambda _: TrialInput([], "", {}, None): Sweep(
        Mock(folder=tmp_path), SETTINGS, count, prepare, lambda: 20.0
    )


def rows(folder):
    return list(csv.DictReader((folder / "trials.csv").read_text(encoding="utf-8-sig").splitlines()))


def test_trials_rank_by_their_mean_and_neither_an_early_stop_nor_a_limit_can_win(open_sweep, tmp_path):
    sweep = open_sweep()
    for result in report(1, 0.5, 1.5), report(1, 0.8, 1.0), report(0.5, 0.1, 0.1), report(1, 0.2, 0.2, unsolved=1):
        sweep.record(sweep.start_next()[0], result, ended=True)
    assert sweep.start_next() is None
    table = rows(tmp_path)
    assert [(row["trial"], row["status"][0]) for row in table] == [("2", "f"), ("1", "f"), ("4", "f"), ("3", "s")]
    figures = [float(table[0][column]) for column in ("score", "score_std", "score_seed_3", "score_seed_4")]
    assert figures == pytest.approx([0.9, 0.02**0.5, 0.8, 1.0])
    assert table[0]["name"] == "'=1+1"


def test_a_resumed_sweep_goes_on_from_the_last_checkpoint_and_tries_a_failure_again(open_sweep, tmp_path):
    sweep = open_sweep()
    assert [sweep.start_next()[0] for _ in range(3)] == [1, 2, 3]
    sweep.record(1, report(1, 1, 1), ended=True)
    for progress in 0.25, 0.5:
        sweep.record(2, report(progress, 1, 1), ended=False)
    sweep.record_failure(3, "no luck")
    assert [str(path.relative_to(tmp_path)) for path in tmp_path.rglob("state")] == ["trials/002/checkpoint-2/0/state"]

    started = list(iter(open_sweep().start_next, None))
    assert [(number, work.checkpoint) for number, work in started] == [(2, {"0/state": b"0.5"}), (3, {}), (4, {})]


def test_a_trial_whose_worker_keeps_dying_fails_in_the_end(open_sweep, tmp_path):
    sweep, starts = open_sweep(count=1), 0
    while sweep.start_next():
        starts += 1
        sweep.record_failure(1, "its worker died", retry=True)
    assert (starts, rows(tmp_path)[0]["status"], rows(tmp_path)[0]["error"]) == (4, "failed", "its worker died")


def test_a_setting_that_cannot_be_planned_fails_alone(open_sweep, tmp_path):
    sweep = open_sweep(
        prepare=Mock(side_effect=[ConfigError("these do not go together"), TrialInput([], "", {}, None)])
    )
    assert sweep.start_next()[0] == 2
    assert rows(tmp_path)[-1]["error"] == "these do not go together"


@pytest.mark.parametrize(("text", "cause"), [("{", "damaged"), (json.dumps({"version": 3}), "version 2, not 3")])
def test_a_damaged_or_newer_record_is_refused(open_sweep, tmp_path, text, cause):
    open_sweep().start_next()
    (tmp_path / "trials" / "001" / "trial.json").write_text(text)
    with pytest.raises(InputError, match=cause):
        open_sweep()


def test_the_scores_of_an_earlier_release_get_the_common_denominator(open_sweep, tmp_path):
    open_sweep().start_next()
    metrics = {"validation/iterations": 30, "validation/iterations_vs_greedy_m": 0.75}  # its own baseline needs 40
    last = {"steps": 9, "progress": 1, "scores": [0.6, 0.7], "unsolved": 0, "metrics": metrics}
    record = {"version": 1, "number": 1, "setting": {"name": "a"}, "status": "finished", "stages": [last], "error": ""}
    (tmp_path / "trials/001/trial.json").write_text(json.dumps(record))
    assert open_sweep().records.trials[0].stages[0].scores == pytest.approx([24 / 20, 28 / 20])


def test_asha_remembers_the_trials_before_a_resume_and_counts_each_once():
    earlier = [Trial(1, {}, "finished", [stage(0.25, 1.0), stage(0.5, 0.9)]), Trial(2, {}, stages=[stage(0.25, 0.8)])]
    asha = ResumableAsha(SETTINGS, earlier)

    def judge(number, result):
        """As Tune does for a trial that has just started, or started again."""
        trial = Mock(trial_id=uuid.uuid4().hex, config={"number": number})
        asha.on_trial_add(None, trial)
        return asha.on_trial_result(None, trial, {"progress": result.progress, "loss": result.loss})

    assert judge(3, stage(0.1, 5.0)) == "CONTINUE"  # before the first rung
    assert judge(2, stage(0.3, 5.0)) == "CONTINUE"  # it has passed this rung
    assert judge(3, stage(0.25, 0.91)) == "STOP"  # the median there is 0.9
    assert judge(4, stage(0.25, 0.85)) == "CONTINUE"
    assert judge(4, stage(0.3, 5.0)) == "CONTINUE"  # after the death of its worker
    assert judge(5, stage(0.25, 0.1, unsolved=1)) == "STOP"


def test_the_policy_that_travels_is_that_of_the_best_seed():
    def plan(score, unsolved):
        trainer = Mock(steps=50, finished=False, best=Mock(metrics={"goal": score, "validation/unsolved": unsolved}))
        trainer.step.return_value, trainer.validate.return_value = {"train/reward": 10 * score}, {"goal": 2 * score}
        return Mock(steps=100, start=Mock(return_value=trainer))

    plans = [plan(0.9, 0), plan(0.7, 0), plan(0.2, 1)]
    result = SeededTrainers(TrialInput(plans, "goal", {}, None)).advance().stage
    assert (result.progress, result.scores, result.unsolved) == (0.5, [0.9, 0.7, 0.2], 1)
    assert result.metrics == pytest.approx({"train/reward": 6, "goal": 1.2})
    assert [each.start().export.called for each in plans] == [False, True, False]
