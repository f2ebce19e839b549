"""What a training makes of its data, and of a user's code that hangs. None of it needs Ray."""

import time

import pytest

import colonnade
from colonnade import ColonnadeError, ConfigError
from colonnade.config.composition import compose
from colonnade.config.training import plan_training
from colonnade.policies import demonstrations
from colonnade.policies.folder import Policy
from colonnade.selectors.learned import SHIPPED
from tests.cg.listed import Listed
from tests.policies.samples import rounds, written
from tests.training.jobs import plan_of

COMPACT = ("trainer=compact", "workers=0", "trainer.instances=1", "trainer.pairs=1", "validation.count=2")
FEASIBLE = "3 4\n5 1 1\n5 1 2\n5 1 3\n6 2 1 2\n"
INFEASIBLE = "3 3\n1 2 1 2\n1 2 2 3\n1 1 2\n"
"""Rows 1 and 3 each have only one column, and both of these hold row 2."""


def test_an_infeasible_file_does_not_count_in_validation(tmp_path, caplog):
    (tmp_path / "good.txt").write_text(FEASIBLE)
    (tmp_path / "bad.txt").write_text(INFEASIBLE)
    keys = *COMPACT, "problem=spp", "data=spp_easy"
    both, alone = (
        plan_of(*keys, f"validation.data={tmp_path / name}").start().validate()["validation/iterations"]
        for name in ("*.txt", "good.txt")
    )
    assert both == alone > 0 and "bad.txt" in caplog.text
    with pytest.raises(ConfigError, match=r"bad\.txt.*validation\.data"):
        plan_of(*keys, f"validation.data={tmp_path / 'bad.txt'}")


class Rays:
    """A file holds the cost of a column that no row limits, so a negative number makes the LP unbounded."""

    name, suffix = "listed", ".txt"

    def load(self, source):
        cost = float(source.text())
        return Listed([cost, 9, 3, 2, 1], [[0], *[[1]] * 4], [2 + cost], start=[0, 1])


def test_an_unbounded_file_does_not_count_in_validation(tmp_path):
    for name, cost in (("train", 1), ("good", 2), ("unbounded", -1)):
        (tmp_path / f"{name}.txt").write_text(str(cost))
    (tmp_path / "problem").mkdir()
    (tmp_path / "problem/rays.yaml").write_text(f"_target_: {__name__}.Rays")
    data = f"data={tmp_path}/train.txt", f"validation.data={tmp_path}/[gu]*.txt"
    plan = plan_training(compose("train", [*COMPACT, "problem=rays", "preset.k=1", *data], tmp_path).config)
    assert [source.name for source in plan.validation_sources] == ["good.txt"]


def trained_on_files(folder):
    """The plan of a training on two cut lists in the folder."""
    (folder / "files").mkdir()
    for first in (11, 12):
        lines = [f"{width} 3" for width in range(first, 50, 4)]
        (folder / f"files/{first}.txt").write_text("\n".join([str(len(lines)), "100", *lines]))
    return plan_of(*COMPACT, f"data={folder / 'files'}")


def test_a_policy_records_the_version_and_the_data_of_the_policy_that_it_continued(tmp_path):
    trained_on_files(tmp_path).start().export(tmp_path / "first")
    plan_of(*COMPACT, "data=csp_easy", f"trainer.start_from={tmp_path / 'first'}").start().export(tmp_path / "second")
    first, second = (Policy.read(tmp_path / name) for name in ("first", "second"))
    assert second.training["version"] == colonnade.__version__
    assert (len(first.seen.files), len(first.seen.instances), first.seen.sets) == (2, 2, set())
    assert first.seen.files <= second.seen.files and first.seen.instances <= second.seen.instances
    assert second.seen.sets == {"csp_easy"}


@pytest.mark.parametrize("keys", ["trainer=ppo trainer.warm_start", "trainer=imitation trainer.demonstrations"])
def test_a_training_inherits_the_data_of_its_demonstrations_and_of_their_job(keys, tmp_path):
    plan = trained_on_files(tmp_path)
    task, state = plan.task, rounds(plan.problem_type.load(plan.validation_sources[0]))[0]
    stored = demonstrations.Demonstrations("csp", task.features, [(task.features.observe(state), state.pool.costs > 0)])
    folder = tmp_path / "job/checkpoint/demonstrations"
    folder.mkdir(parents=True)
    (folder / demonstrations.file_name(0)).write_bytes(demonstrations.encode(stored._replace(seen=task.seen)))
    written(Policy.read(SHIPPED / "imitation_csp"), tmp_path / "job/policy")  # release 0.1 wrote it
    seen = plan_of("data=csp_hard", "validation.count=1", *f"{keys}={tmp_path / 'job'}".split()).task.seen
    assert task.seen.files <= seen.files and seen.sets == {"csp_easy", "csp_normal", "csp_hard"}


def stubborn(state, chosen, run):
    while state.iteration == 2:
        try:  # noqa: SIM105
            time.sleep(10)
        except Exception:
            pass
    return -1.0


def slow(state, chosen, run):
    time.sleep(0.02)
    return -1.0


def with_reward(name, limit):
    config = compose("train", [*COMPACT, "data=csp_easy", "trainer.pairs=2"]).config
    return plan_training(config | {"reward": {"_target_": f"{__name__}.{name}"}, "hang_limit": limit})


def test_a_reward_that_hangs_stops_the_training_and_is_named():
    with pytest.raises(ColonnadeError, match=r"stubborn has not returned .* line \d+ of .*test_plan\.py.*hang_limit"):
        with_reward("stubborn", 0.1).start().step()


def test_the_limit_is_for_one_call_and_not_for_their_sum():
    assert with_reward("slow", 0.5).start().step()["train/iterations"] * 4 * 0.02 > 0.5
