"""dqn, ffcg, imitation and gnn learn small tasks under real RLlib."""

from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest
import torch

from colonnade import ColumnGeneration
from colonnade.cg.method import Method
from colonnade.cluster.connection import Needs, connect
from colonnade.policies import demonstrations
from colonnade.policies.compact import CompactPolicy, Rule, first_weights
from colonnade.policies.features import FeatureSet
from colonnade.policies.networks.encoder import Encoder
from colonnade.policies.reference import Reference
from colonnade.policies.shapes import ScorerShape
from colonnade.selectors.gnn import Gnn
from colonnade.selectors.heuristics import Greedy
from colonnade.training.algorithm import Resources, Task
from colonnade.training.curricula import Listed as Given
from colonnade.training.dqn.algorithm import DqnAlgorithm
from colonnade.training.ffcg.algorithm import FfcgAlgorithm
from colonnade.training.ffcg.reward import SetReward, StillImproving
from colonnade.training.gnn.algorithm import GnnAlgorithm
from colonnade.training.imitation.algorithm import ImitationAlgorithm
from colonnade.training.rewards import Reward, WorkSaved
from tests.cg.listed import Listed
from tests.policies.samples import cutting_stock
from tests.training.jobs import plan_of

pytestmark = pytest.mark.ray

QUICK = {"lr": 0.01, "batch": 64, "minibatch": 32, "replay": 8, "environments": 8}


@pytest.fixture(scope="module", autouse=True)
def cluster():
    with connect({}, Needs()):
        yield


def crowd(rng):
    """Four candidates serve row 0, and the worst serves row 1. The right choice is the first and the last."""
    costs = [10, 10, 1, *rng.uniform(2, 4, 3), 5]
    return Listed(costs, [[1, 0], [0, 1], *[[1, 0]] * 4, [0, 1]], [1, 1], start=[0, 1])


def mirage(rng):
    """The four best candidates lower the objective a little, and the fifth ends the run."""
    costs = [10, *rng.uniform(11, 14, 4), 1]
    return Listed(costs, [[1], *[[3]] * 4, [1]], [1], start=[0])


def choices(algorithm, make, updates):
    """What the policy picks in the first round of fresh instances, before and after training."""
    training, fresh = ([make(np.random.default_rng(seed)) for seed in seeds] for seeds in (range(30), range(30, 40)))
    task = Task("listed", training, Method(Greedy(), pool_size=5), 2, FeatureSet().of(training[0]), seed=0)
    states = [ColumnGeneration(problem, pool_size=5).state for problem in fresh]
    found = []
    with closing(algorithm.start(task, Resources())) as engine:
        for count in (0, updates):
            for _ in range(count):
                engine.update(0, 0.0)
            selector = algorithm.selector(engine.policy())
            found.append({tuple(sorted(selector.choose(state).tolist())) for state in states})
    return found


@pytest.mark.parametrize("look_ahead", [0.0, 1.0])
def test_dqn_learns_to_pass_over_the_best_reduced_cost(look_ahead):
    reward = Reward(alpha=10 * look_ahead, beta=0)  # without the look-ahead, only the count of rounds can teach it
    algorithm = DqnAlgorithm(reward=reward, epsilon=0.5, look_ahead=look_ahead, **QUICK)
    assert choices(algorithm, mirage, updates=4) == [{(0,)}, {(4,)}]


def test_ffcg_learns_which_columns_to_take_and_when_to_stop():
    algorithm = FfcgAlgorithm(reward=SetReward(alpha=5, beta=1), epsilon=0.3, **QUICK)
    before, after = choices(algorithm, crowd, updates=4)
    assert before != after == {(0, 4)}


def test_ffcg_learns_to_stop_once_no_candidate_would_still_improve():
    before, after = choices(FfcgAlgorithm(reward=StillImproving(), best_first=True, **QUICK), crowd, updates=4)
    assert before != after == {(0, 4)}


def test_imitation_learns_the_experts_choice():
    assert choices(ImitationAlgorithm(k=2, **QUICK), crowd, updates=2) == [{(0, 1)}, {(0, 4)}]


def planned(*keys):
    small = ["data=csp_easy", "workers=0", "validation.count=2", "trainer.environments=2", "trainer.replay=2"]
    return plan_of(*small, "trainer.batch=8", "trainer.minibatch=8", *keys)


def test_the_dqn_target_is_the_reward_plus_the_best_allowed_q_of_the_next_round():
    with closing(planned("trainer=dqn", "network=rlcg", "features.set=rlcg", "features.graph=full").start()) as trainer:
        trainer.step()
        module = trainer.engine.learners.group._learner.own
        first = trainer.engine.buffer.items[0]
    features = trainer.plan.task.features
    assert (len(features.columns), len(features.rows)) == (9, 2)
    torch.nn.init.normal_(module.target.gain[-1].weight)
    value, (gains,) = module.target(module.target.batch([first.next_graph], 10))
    worst, middle = gains.argsort()[[0, 5]].tolist()
    masked = replace(first, next_allowed=np.isin(np.arange(10), [worst, middle]), terminal=False)
    best = float(value + (gains[middle] - gains[worst]) / 2)
    targets = module.targets([masked, replace(masked, terminal=True)]).tolist()
    assert targets == pytest.approx([first.reward + 0.9 * best, first.reward], abs=1e-5)


def test_the_experts_decisions_are_stored_resumed_and_reused(tmp_path):
    with closing(planned("trainer=imitation").start()) as first:
        for _ in range(2):
            first.step()
            first.save(tmp_path)
    stored = demonstrations.read(tmp_path)[2]
    assert len(stored) == len(first.engine.buffer.items) >= 16
    assert demonstrations.read(tmp_path).seen.sets == {"csp_easy"}
    assert all(1 <= labels.sum() <= 5 for _, labels in stored)

    with closing(planned("trainer=imitation").start()) as resumed:
        resumed.restore(tmp_path)
        resumed.step()
        resumed.save(tmp_path)
    longer = demonstrations.read(tmp_path)[2]
    assert len(longer) >= len(stored) + 8 and [each[0] for each in longer[: len(stored)]] == [s[0] for s in stored]

    with closing(planned("trainer=imitation", f"trainer.demonstrations={tmp_path}").start()) as other:
        assert [each.graph for each in other.engine.buffer.items] == [graph for graph, _ in longer]


def test_from_the_reward_alone_gnn_learns_to_pass_over_the_best_reduced_cost():
    problems = [mirage(np.random.default_rng(seed)) for seed in range(30)]
    task = Task("listed", Given(problems[:20]), Method(Greedy(), pool_size=5), 1, FeatureSet().of(problems[0]), seed=0)
    states = [ColumnGeneration(problem, pool_size=5).state for problem in problems[20:]]
    assert {CompactPolicy(first_weights(False), Rule(1)).choose(state)[0] for state in states} != {4}
    # Whole returns, since the critic has no time to learn.
    quickly = {"gamma": 0.9, "gae_lambda": 1, "temperature": 5, "lr": 0.03, "batch": 64, "minibatch": 16, "epochs": 2}
    algorithm = GnnAlgorithm(reward=WorkSaved(), forecast=0, **quickly)
    with closing(algorithm.start(task, Resources())) as engine:
        for update in range(3):
            engine.update(update, 0.0)
        selector = Gnn(engine.policy())
    assert {selector.choose(state)[0] for state in states} == {4}


class Dropping(Encoder):
    def forward(self, graph):
        return {kind: torch.dropout(each, 0.5, self.training) for kind, each in super().forward(graph).items()}


@pytest.mark.parametrize(("kind", "targets"), [(DqnAlgorithm, "targets"), (FfcgAlgorithm, "future")])
def test_dropout_in_a_users_encoder_does_not_reach_the_targets(kind, targets):
    problems = [cutting_stock(seed) for seed in range(2)]
    task = Task("csp", problems, Method(Greedy()), 1, FeatureSet().of(problems[0]), seed=0)
    algorithm = kind(network=ScorerShape(encoder=Reference.to(Dropping)), batch=8, minibatch=8, environments=2)
    with closing(algorithm.start(task, Resources())) as engine:
        engine.update(0, 0.0)
        module, rounds = engine.learners.group._learner.own.train(), engine.buffer.items
    assert module.network.training
    assert getattr(module, targets)(rounds).tolist() == getattr(module, targets)(rounds).tolist() != [0] * len(rounds)
