"""Checkpoints, workers, learners and failures, on one shared Ray."""

import os
import pickle
import signal
import time
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest
import torch

from colonnade.cg.method import Method
from colonnade.cluster.connection import Needs, connect
from colonnade.errors import ColonnadeError, ConfigError, InputError
from colonnade.policies import demonstrations
from colonnade.policies.actions import Subsets
from colonnade.policies.features import FeatureSet
from colonnade.policies.networks.encoder import Encoder
from colonnade.selectors.heuristics import Greedy
from colonnade.selectors.ppo import Ppo
from colonnade.training import checkpoint
from colonnade.training.algorithm import Resources, Task
from colonnade.training.hangs import HangWatch
from colonnade.training.ppo.algorithm import PpoAlgorithm
from colonnade.training.ppo.cloning import closest_subsets
from colonnade.training.rewards import Reward
from colonnade.training.rllib import private
from tests.cg.listed import Listed
from tests.training.jobs import plan_of

pytestmark = pytest.mark.ray

SMALL = ("data=csp_easy", "workers=0", "trainer.batch=16", "trainer.minibatch=16", "trainer.environments=2")


@pytest.fixture(scope="module", autouse=True)
def cluster():
    with connect({}, Needs(workers=1, learners=2)):
        yield


def planned(*keys):
    return plan_of(*SMALL, "validation.count=2", *keys)


def same(one, other):
    return one.keys() == other.keys() and all(np.array_equal(one[name], other[name]) for name in one)


def on_runner(trainer, function):
    (answer,) = trainer.engine.runners.group.foreach_env_runner(function, local_env_runner=False)
    return answer


class Halves:
    """Four candidates cover the first half of the rows, and one of any rank but the best covers the second.

    Taking that one ends the run in one round, and any other choice needs two.
    """

    def draw(self, rng):
        first, second = [1, 1, 1, 0, 0, 0], [0, 0, 0, 1, 1, 1]
        costs = [*[1] * 6, 1, *rng.uniform(1.1, 2, 4)]
        return Listed(costs, [*np.eye(6), first, first, first, first, second], [1] * 6, start=range(6))


def halves(instances):
    features = FeatureSet().of(Halves().draw(np.random.default_rng(0)))
    return Task("listed", instances, Method(Greedy(), pool_size=5), 2, features, seed=0)


def test_ppo_learns_the_best_choice_from_the_count_of_iterations_alone():
    algorithm, task = PpoAlgorithm(reward=Reward(0, 0), batch=128, minibatch=32, environments=16), halves(Halves())
    problems = [Halves().draw(np.random.default_rng(seed)) for seed in range(20)]

    def iterations(policy):
        return np.mean([replace(task.method, selector=Ppo(policy)).run(p).result().iterations for p in problems])

    with closing(algorithm.start(task, Resources())) as engine:
        assert iterations(engine.policy()) > 1.2
        for _ in range(3):
            engine.update(0, 0.0)
        assert iterations(engine.policy()) == 1


def test_a_warm_start_clones_the_expert_from_a_folder_that_only_the_driver_had(tmp_path):
    task = halves(Halves())
    states = [task.method.start(Halves().draw(np.random.default_rng(seed))).state for seed in range(64)]
    worst = np.array([False, False, False, False, True])  # not what the reward would teach
    path = tmp_path / demonstrations.file_name(0)
    decisions = [(task.features.observe(state), worst) for state in states]
    path.write_bytes(demonstrations.encode(demonstrations.Demonstrations("listed", task.features, decisions)))
    algorithm = PpoAlgorithm(
        batch=16, minibatch=16, environments=2, epochs=1, warm_start=str(tmp_path), warm_start_epochs=20
    )
    algorithm.check(task, Resources())
    with pytest.raises(ConfigError, match="another problem"):
        algorithm.check(replace(task, problem="csp"), Resources())
    path.unlink()
    with closing(pickle.loads(pickle.dumps(algorithm)).start(task, Resources())) as engine:
        _, metrics = engine.update(0, 0.0)
        selector = Ppo(engine.policy())
    assert metrics["train/entropy"] < np.log(4) / 2
    assert {tuple(selector.choose(state)) for state in states} == {(0, 4)}


@pytest.mark.parametrize(("taken", "expected"), [((1, 3), [(0, 1, 3)]), ((0, 2), [(0, 1, 2), (0, 2, 3)])])
def test_the_subsets_closest_to_the_expert_lie_within_the_pool(taken, expected):
    subsets = Subsets(6, 3)
    assert list(map(tuple, subsets.members[closest_subsets(subsets, np.isin(range(4), taken))])) == expected


def test_an_error_in_an_episode_reaches_the_driver():
    class Faulty:
        def draw(self, rng):
            raise ConfigError("no such instance")

    algorithm = PpoAlgorithm(batch=16, minibatch=16, environments=2)
    with closing(algorithm.start(halves(Faulty()), Resources())) as engine, pytest.raises(ConfigError, match="no such"):
        engine.update(0, 0.0)


@pytest.mark.parametrize("workers", [0, pytest.param(1, marks=pytest.mark.slow)])
def test_a_reward_that_hangs_in_an_env_runner_stops_the_training_and_is_named(workers):
    driver, started = os.getpid(), False  # at its start the trainer calls the reward, to find its scale

    def waits(state, chosen, run):
        if os.getpid() != driver or started:
            time.sleep(1000)
        return -1.0

    algorithm = PpoAlgorithm(reward=waits, batch=16, minibatch=16, environments=8)
    task = replace(halves(Halves()), hangs=HangWatch(0.5, frozenset(["tests"])))
    stopped = pytest.raises(ColonnadeError, match=r"waits has not returned for 0\.5 s")
    with closing(algorithm.start(task, Resources(workers))) as engine, stopped, task.hangs.watching():
        started = True
        engine.update(0, 0.0)


def test_the_same_seed_gives_the_same_policy():
    def weights(seed):
        with closing(pickle.loads(pickle.dumps(planned(f"seed={seed}"))).start()) as trainer:
            trainer.step()
            return trainer.engine.policy().weights

    first = weights(1)
    assert same(first, weights(1))
    assert not same(first, weights(2))


TASKS = {
    "compact": "data=csp_easy trainer.instances=3 trainer.pairs=1",
    "branching": "problem=spp preset=tuned data=small trainer.trees=2 trainer.nodes=6 trainer.candidates=8 "
    "trainer.replay=8 +datasets.small={problem:spp,count:9,parameters:{rows:20,columns:250,longest:6}}",
}


@pytest.mark.parametrize("name", TASKS)
def test_a_trainer_on_ray_tasks_depends_neither_on_the_workers_nor_on_a_resume(name, tmp_path):
    keys = f"trainer={name}", "validation.count=1", *TASKS[name].split()
    with closing(plan_of(*keys, "workers=0").start()) as alone:
        alone.step()
        alone.save(tmp_path)
        halfway = alone.engine.policy().weights
        alone.step()
    with closing(plan_of(*keys, "workers=2").start()) as resumed:
        resumed.restore(tmp_path)
        resumed.step()
    ours, theirs = (trainer.engine.policy().weights for trainer in (alone, resumed))
    assert resumed.steps == alone.steps and not same(ours, halfway)
    torch.testing.assert_close(ours, theirs, atol=1e-6, rtol=0)


def test_a_restored_trainer_goes_on_in_its_curriculum_and_outlives_its_env_runner(tmp_path):
    with closing(planned().start()) as first:
        first.step()
        metrics = first.validate()
        first.step()
        first.save(tmp_path)
        saved, weights = first.engine.state(), first.engine.policy().weights
    baseline = first.validation.baselines()["greedy_m"].iterations
    assert metrics["validation/iterations_vs_greedy_m"] == pytest.approx(metrics["validation/iterations"] / baseline)

    def runner_weights(runner):
        return {name: tensor.numpy() for name, tensor in runner.module.network.state_dict().items()}

    def rolls(runner):
        return {int(lane.environment.run.problem.instance.roll) for lane in runner.lanes}

    # The checkpoint lies in the second of two stages.
    with closing(planned("workers=1", "train.steps=64", "curriculum.stages=[{roll:40},{roll:60}]").start()) as trainer:
        trainer.restore(tmp_path)
        assert (trainer.steps, trainer.best.metrics) == (first.steps, metrics)
        assert same(trainer.best.policy.weights, first.best.policy.weights)
        (before,), (after,) = (state["optimizer"].values() for state in (saved, trainer.engine.state()))
        assert before["state"]["state"]
        torch.testing.assert_close(after["state"]["state"], before["state"]["state"])

        assert trainer.step()["train/stage"] == 2
        assert same(on_runner(trainer, runner_weights), weights)
        assert on_runner(trainer, rolls) == {60}
        steps, victim = trainer.steps, on_runner(trainer, lambda _: os.getpid())
        os.kill(victim, signal.SIGKILL)
        trainer.step()  # its batch was sampled before
        weights = trainer.engine.policy().weights
        trainer.step()
        assert trainer.steps == steps + 32
        assert on_runner(trainer, lambda _: os.getpid()) != victim
        assert on_runner(trainer, rolls) == {60}
        assert same(on_runner(trainer, runner_weights), weights)


@pytest.mark.parametrize("dies", [False, True])
def test_workers_validate_during_the_next_update_as_the_driver_would(dies, tmp_path):
    with closing(planned("workers=1", "train.steps=48", "validation.times=3", "validation.count=3").start()) as trainer:
        assert [(steps, validating) for steps, _, validating in trainer.advance()] == [(16, False)]
        first = trainer.engine.policy()
        trainer.save(tmp_path)
        if dies:
            os.kill(on_runner(trainer, lambda _: os.getpid()), signal.SIGKILL)
        reports = trainer.advance()
        assert trainer.best.steps == 16 and same(trainer.best.policy.weights, first.weights)
        reports += trainer.advance()
    assert [report[::2] for report in reports] == [(16, True), (32, False), (32, True), (48, False), (48, True)]

    with closing(planned("train.steps=16", "validation.count=3").start()) as resumed:
        resumed.restore(tmp_path)
        (again,) = resumed.advance()
    counts = [{name: own[name] for name in own if "seconds" not in name} for own in (again.metrics, reports[0].metrics)]
    assert counts[0] == counts[1] and len(counts[0]) == 5


class HasUnusedLayer(Encoder):
    def __init__(self, **sizes):
        super().__init__(**sizes)
        self.unused = torch.nn.Linear(2, 2)


@pytest.mark.slow
def test_two_cpu_learners_move_together_and_start_again_when_one_dies(tmp_path):
    def own_weights(learner):
        return os.getpid(), learner.module["default_policy"].unwrapped().get_state()

    with closing(planned("resources=two_learners", f"+encoder._target_={__name__}.HasUnusedLayer").start()) as trainer:
        start = trainer.engine.policy().weights
        trainer.step()
        trainer.save(tmp_path)
        learned = trainer.engine.policy().weights
        trainer.step()
        answers = trainer.engine.learners.group.foreach_learner(own_weights)
        (pid, one), (other_pid, other) = (answer.get() for answer in answers)
        trainer.restore(tmp_path)
        assert same(trainer.engine.policy().weights, learned)

        actors = private.learner_actors(trainer.engine.learners.group)
        assert [*map(private.is_dead, actors)] == [False, False]
        os.kill(pid, signal.SIGKILL)
        trainer.step()
        assert all(map(private.is_dead, actors)) and not same(trainer.engine.policy().weights, learned)
    assert len({pid, other_pid, os.getpid()}) == 3
    assert same(one, other)
    assert not same(start, learned)


def test_a_checkpoint_that_is_damaged_newer_or_foreign_is_refused(tmp_path):
    path = tmp_path / checkpoint.FILE_NAME
    with closing(planned("network.width=8").start()) as narrow:
        narrow.save(tmp_path)
    foreign = path.read_bytes()
    cases = {
        foreign: "does not fit this training",
        foreign[:-100]: "is damaged",
        b"": "is damaged",
        checkpoint.encode({"steps": Resources()}): "is damaged",
        checkpoint.encode({"format": checkpoint.FORMAT + 1}): "upgrade Colonnade",
    }
    with closing(planned().start()) as trainer:
        for content, message in cases.items():
            path.write_bytes(content)
            with pytest.raises(InputError, match=message):
                trainer.restore(tmp_path)
