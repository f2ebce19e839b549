"""`colonnade sweep trainer=none`, and the local search."""

import json
import shlex
from pathlib import Path

import pytest

import colonnade
from colonnade.cli import main
from colonnade.config.composition import compose
from colonnade.config.unlearned import MethodPlanner, at_one_size, with_space
from colonnade.evaluation.worker import Instance, Worker
from colonnade.problems.in_memory import InMemory
from colonnade.sweeps.settings import SweepSettings
from colonnade.sweeps.space import Space
from tests.evaluation.parts import write_instances

pytestmark = pytest.mark.usefixtures("deliver", "no_plots")
QUICK = "trainer=none", "data=csp_easy", "workers=0", "out=out"


@pytest.fixture
def timed(monkeypatch):
    """Returns a function that makes each run's time a function of its pool size and its instance's number."""

    def use(seconds):
        def solve(worker, instance, names, limit=None, real=Worker.solve):
            times = {name: seconds(worker._methods[name].method.pool_size, instance.index) for name in names}
            runs = real(worker, instance, names)
            return {name: run | dict.fromkeys(("seconds", "cpu_seconds"), times[name]) for name, run in runs.items()}

        monkeypatch.setattr(Worker, "solve", solve)

    return use


def test_the_best_trial_becomes_a_preset_that_repeats_it_and_a_resume_goes_on(capsys):
    space = "+sweep.space.selector=[all]", "+sweep.space.pool_size=[5,20,40]", "sweep.stopping=none"
    keys = "preset=paper", "sweep.metric=iterations", "validation.count=3", "problem.kerf=1", "time_limit=9"
    first = colonnade.sweep(*QUICK, *space, *keys, "sweep.trials=2")
    table = colonnade.sweep("resume=true", "out=out", "sweep.trials=20")
    assert len(first) == 3 and table[table.trial <= 2].score.tolist() == first.score.tolist()
    assert (table.selector[0], table.pool_size[0], table.set_index("trial").score[0]) == ("all", 40, 1)

    preset = Path("out/preset.yaml").read_text()
    assert "kerf" not in preset and "time_limit" not in preset
    printed = next(line for line in capsys.readouterr().out.splitlines()[::-1] if line.startswith("Test it"))
    runs = colonnade.evaluate(*shlex.split(printed)[4:], "split=validation", "count=3", "workers=0")
    rounds = runs.groupby("method").iterations.mean()
    assert rounds["best"] / rounds["paper"] == pytest.approx(table.score[0])


@pytest.mark.parametrize(("on_fresh", "pool_size"), [(0.5, 20), (1.0, 60)])
def test_a_winner_must_be_quicker_on_instances_that_did_not_choose_it(timed, on_fresh, pool_size):
    timed(lambda size, index: {60: 1.0, 20: on_fresh if index % 2 else 0.5, 5: 9.0}[size])
    table = colonnade.sweep(*QUICK, "+sweep.space.pool_size=[20,5]", "validation.count=8", "sweep.search=grid")
    assert table[["trial", "status", "steps"]].values.tolist() == [
        [1, "finished", 4],
        [0, "finished", 4],
        [2, "stopped", 1],
    ]
    assert colonnade.method("preset=out/preset.yaml").pool_size == pool_size


def test_only_the_tuned_size_changes(timed):
    timed(lambda size, _: size)
    write_instances("data", [6, 7])
    colonnade.sweep(*QUICK, "validation.data=data", "+sweep.space.pool_size=[7]")
    small, large = (compose("solve", ["preset=out/preset.yaml", f"size={size}"]).config for size in ("small", "large"))
    tuned = compose("solve", ["preset=tuned", "size=large"]).config
    assert small["pool_size"] == 7 and large | {"preset": None} == tuned | {"preset": None}


def test_no_trial_starts_after_the_minutes():
    table = colonnade.sweep(*QUICK, "+sweep.space.pool_size=[5,20,40]", "validation.count=1", "sweep.minutes=1e-9")
    assert sorted(table.trial) == [0, 1]


def test_a_setting_that_changes_the_lp_fails():
    table = colonnade.sweep(*QUICK, "+sweep.space.problem.kerf=[2]", "validation.count=1")
    assert table.status.tolist() == ["finished", "failed"] and "changes the LP value" in table.error[1]


@pytest.mark.parametrize(
    ("key", "message"),
    [
        ("+sweep.space.time_limit=[1]", "can sweep only"),
        ("+sweep.space.pool_size=[0]", "sweep.space.pool_size, at 0"),
        ("+sweep.space={stabilizer:[none],stabilizer.width:[1]}", "no option in sweep.space.stabilizer"),
    ],
)
def test_a_slip_is_refused_before_any_work(capsys, key, message):
    assert main(["sweep", *QUICK, "validation.count=1", key]) == 2
    assert message in capsys.readouterr().err and not Path("out").exists()


def default_space(problem, *keys):
    example = Instance(0, "a", "", InMemory.of(problem))
    job = with_space(at_one_size(compose("sweep", ["trainer=none", *keys]), [example])[0], example)
    return MethodPlanner(job, SweepSettings.from_config(job.config), [example])


def test_the_default_space_fits_the_problem_and_leaves_typed_keys_alone():
    planner = default_space(
        colonnade.cutting_stock([3, 4], [2, 2], 10, pool="best"), "elimination.keep=3", "elimination=age", "size=small"
    )
    keys = planner.settings.space.keys
    assert keys["problem.start"].values == ("single", "ffd")
    assert not keys.keys() & {"problem.pool", "elimination", "elimination.keep", "stabilizer.ascent"}
    assert planner.values_of({"selector": "diverse_m", "pool_size": 100})["selector.k"] == 25
    assert "stabilizer.width" in planner.values_of({"stabilizer": "boxstep"}).keys() - planner.values_of({}).keys()


def test_a_local_search_takes_small_steps_to_the_best_setting_and_repeats_none():
    space, start = Space.parse({"a": [1, 2, 3, 4, 5], "b": "log:0.001..1000"}), {"a": 2, "b": 1.0}

    def loss(setting):
        return abs((start | setting)["a"] - 4) + (start | setting)["b"]

    tried = [{}]
    while (setting := space.neighbour(min(tried, key=loss), tried, lambda own: start | own)) is not None:
        tried.append(setting)
    assert tried[1:3] == [{"a": 1}, {"a": 3}] and min(tried, key=loss) == {"a": 4, "b": 0.001}
    assert len({json.dumps(start | each) for each in tried}) == len(tried) < 35
