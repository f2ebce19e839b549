"""The examples of an encoder, a reward and features, and what the checks and trainers refuse."""

import importlib
import json
import sys
from contextlib import closing
from dataclasses import dataclass

import numpy as np
import pytest
import torch

import colonnade
from colonnade import ConfigError
from colonnade.cluster.connection import Needs, connect
from colonnade.config.composition import compose
from colonnade.config.training import plan_training
from colonnade.policies.actions import Subsets
from colonnade.policies.features import FeatureSet
from colonnade.policies.folder import Policy
from colonnade.policies.networks.encoder import Encoder
from colonnade.policies.reference import Reference
from colonnade.policies.shapes import Architecture
from colonnade.selectors.ppo import Ppo
from colonnade.testing.learning import check_encoder, check_features, check_reward
from tests.cg.listed import Listed
from tests.policies.samples import cutting_stock, rounds, written

PROBLEM = cutting_stock(0)
SMALL = ("data=csp_easy", "workers=0", "validation.count=1")
BRIEF = ("trainer.batch=16", "trainer.minibatch=16", "trainer.environments=2")


@pytest.fixture(scope="module", autouse=True)
def on_path(examples):
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(examples)
        yield


@pytest.fixture
def config(examples):
    return lambda *keys: compose("train", [*SMALL, *keys], str(examples / "conf")).config


def test_the_examples_keep_their_contracts():
    check_encoder(importlib.import_module("gatv2").GatV2, PROBLEM, heads=3)
    check_reward(importlib.import_module("time_saved").TimeSaved(), PROBLEM)
    check_features(importlib.import_module("dual_drift").DualDrift, PROBLEM, gain=1.0)
    check_encoder(Encoder, PROBLEM)


class Faulty(Encoder):
    def __init__(self, row_features, column_features, width, fault):
        super().__init__(row_features, column_features, width)
        self.fault, self.loose = fault, torch.randn(width)
        self.spare = torch.nn.Linear(1, 1) if fault == "spare" else None

    def forward(self, graph):
        output = super().forward(graph)
        columns = output["column"]
        changed = {"mixes": columns - columns.mean(0), "narrow": columns[:, :3], "loose": columns + self.loose}
        return output | {"column": changed.get(self.fault, columns)}


@pytest.mark.parametrize(
    ("fault", "cause"),
    [("mixes", "others in its batch"), ("narrow", r"\[3, 16\]"), ("loose", "reloaded"), ("spare", "spare.weight")],
)
def test_a_faulty_encoder_is_found(fault, cause):
    with pytest.raises(AssertionError, match=cause):
        check_encoder(Faulty, PROBLEM, fault=fault)


@pytest.mark.parametrize(
    ("reward", "cause"),
    [
        (lambda state, chosen, run: None, "finite number"),
        (lambda state, chosen, run: state.pool_reduced_costs, "finite number"),
        (lambda state, chosen, run: float(run.add([0]) is None), "changes the run"),
    ],
)
def test_a_faulty_reward_is_found(reward, cause):
    with pytest.raises(AssertionError, match=cause):
        check_reward(reward, PROBLEM)


@pytest.mark.parametrize(
    ("methods", "cause"),
    [
        ({}, "at least one"),
        ({"row_feature": lambda self, state: {}}, "did you mean row_features"),
        ({"row_features": lambda self, state: {"a": [1.0]}}, "one value for each row"),
        ({"state_features": lambda self, state: {"a": np.inf}}, "own.a is not finite"),
        ({"state_features": lambda self, state: {f"a{state.iteration}": 1}}, "own.a0"),
        ({"state_features": lambda self, state: {"a": np.random.default_rng().random()}}, "two equal runs"),
    ],
)
def test_faulty_features_are_found(methods, cause):
    with pytest.raises(AssertionError, match=cause):
        check_features(type("Mine", (), methods), PROBLEM)


def test_own_features_reach_the_graph_and_so_does_a_problems_only_method():
    class Problem(Listed):
        def column_features(self, columns):
            return {"half": columns.costs / 2}

    problem = Problem([4, 4, 6], [[1, 0], [0, 1], [2, 1]], [1, 1], start=[0, 1])
    state, drift = rounds(problem)[0], importlib.import_module("dual_drift").DualDrift
    graph = (features := FeatureSet().of(problem)).observe(state)
    assert graph.columns[:, features.columns.index("problem.half")].tolist() == [2, 2, 3]
    assert graph.coefficients.tolist() == [1, 1, 2, 1]
    state = rounds(PROBLEM)[5]
    features = FeatureSet().of(PROBLEM).with_own(Reference.to(drift, gain=2.0), state)
    graph, expected = features.observe(state), drift(2.0).drift(state)
    assert graph.rows[:, features.rows.index("own.drift")] == pytest.approx(expected, abs=1e-6) and expected.any()
    assert graph.globals[features.globals.index("own.mean_drift")] == pytest.approx(np.abs(expected).mean())


class Negated(Encoder):
    def forward(self, graph):
        return {kind: -100 * values for kind, values in super().forward(graph).items()}


@dataclass(frozen=True)
class NegatedShape(Architecture):
    def build_encoder(self, row_features, column_features):
        return Negated(row_features, column_features, self.width)


@pytest.mark.parametrize("shape", [Architecture(encoder=Reference.to(Negated)), NegatedShape()])
def test_a_subclass_with_the_stock_weights_runs_its_own_forward_and_only_if_trusted(shape, tmp_path):
    torch.manual_seed(0)
    features, subsets = FeatureSet().of(PROBLEM), Subsets()
    network = shape.build(features, subsets).requires_grad_(False)
    torch.nn.init.normal_(network.readout.weight, std=0.01)
    weights = {name: tensor.numpy() for name, tensor in network.state_dict().items()}
    own, stock = (Policy("ppo", "csp", features, each.described(), {}, weights) for each in (shape, Architecture()))
    with pytest.raises(ConfigError, match=r"would import and run .*Negated.*selector\.trust=true"):
        Ppo(written(own, tmp_path))
    states = rounds(PROBLEM)[:6]
    best = network.logits(network.embed([*map(features.observe, states)])).argmax(1)
    ours, theirs = (
        [each.choose(state).tolist() for state in states] for each in (Ppo(tmp_path, trust=True), Ppo(stock))
    )
    assert ours == subsets.members[best].tolist() != theirs


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ("trainer=compact encoder=gatv2", "takes no encoder"),
        ("trainer=compact own_features=dual_drift", "has no network"),
        ("trainer=ffcg reward=time_saved", "credit for each candidate"),
        ("trainer=imitation reward=time_saved", "has no reward"),
        ("own_features=dual_drift network.global_features=false", "does not see"),
        ("encoder=gatv2 +encoder.hats=2", "hats"),
        ("encoder=gatv2 encoder._target_=nowhere.Mine", "nowhere.Mine cannot be imported"),
    ],
)
def test_what_a_trainer_cannot_use_is_refused(config, keys, cause):
    with pytest.raises(ConfigError, match=cause):
        plan_training(config(*keys.split()))


def per_column(state, chosen, run, price):
    return -price * len(chosen)


def test_an_experiments_weights_stay_with_the_built_in_reward_and_a_function_is_a_reward(config):
    assert config("experiment=quickstart", "trainer=dqn")["reward"]["beta"] == 0.1
    own = config("experiment=quickstart", "reward=time_saved", "reward.progress=3")
    assert own["reward"] == {"_target_": "time_saved.TimeSaved", "progress": 3}
    own["reward"] = {"_target_": f"{__name__}.per_column", "price": 2}
    assert plan_training(own).algorithm.reward(None, [0, 1, 2], None) == -6


@pytest.fixture(scope="module")
def cluster(examples, on_path):
    """The examples are on this process's path alone, so a worker has them only if they were shipped."""
    keys = ["encoder=gatv2", "reward=time_saved", "own_features=dual_drift"]
    with connect(compose("train", keys, str(examples / "conf")).config, Needs(workers=1)):
        yield


@pytest.mark.ray
@pytest.mark.parametrize(
    "keys",
    [
        pytest.param("trainer=imitation workers=1", marks=pytest.mark.slow),
        "trainer=ppo reward=time_saved",
        "trainer=dqn reward=time_saved",
        "trainer=ffcg",
        "trainer=gnn reward=time_saved",
    ],
)
def test_own_parts_train_resume_and_solve(cluster, config, keys, tmp_path, monkeypatch):
    plan = plan_training(
        config("encoder=gatv2", "own_features=dual_drift", *BRIEF[: 2 if "gnn" in keys else 3], *keys.split())
    )
    with closing(plan.start()) as trainer:
        before = trainer.engine.policy().weights
        trainer.step()
        trainer.save(tmp_path)
        saved = trainer.engine.policy().weights
        trainer.step()
        trainer.restore(tmp_path)
        trainer.export(tmp_path / "policy")
    policy = Policy.read(tmp_path)
    assert all(np.array_equal(policy.weights[name], values) for name, values in saved.items())
    assert (saved["encoder.to_rows.lin_edge.weight"] != before["encoder.to_rows.lin_edge.weight"]).any()
    assert json.loads((tmp_path / "policy/policy.json").read_text())["network"]["encoder"]["heads"] == 2

    selector = ("preset=paper", "integer=none", f"selector={policy.kind}", f"selector.policy={tmp_path}")
    monkeypatch.delitem(sys.modules, "gatv2")
    with pytest.raises(ConfigError, match=r"gatv2\.GatV2, dual_drift\.DualDrift"):
        colonnade.method(*selector)
    assert "gatv2" not in sys.modules
    result = colonnade.method(*selector, "selector.trust=true").run(PROBLEM).result()
    assert result.lp_objective == pytest.approx(colonnade.method().run(PROBLEM).result().lp_objective)
