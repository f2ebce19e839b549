"""Learning in the tree: the graph, trainer=branching, branching=learned, the environment and tree_depth."""

import json
from dataclasses import replace
from functools import cache

import gymnasium
import numpy as np
import pytest
import yaml

import colonnade
from colonnade import ColumnGeneration, ConfigError, InputError
from colonnade.cg.method import Method
from colonnade.cg.tree.branching import by_pseudocosts
from colonnade.cg.tree.relaxation import Relaxation
from colonnade.config.composition import compose
from colonnade.jobs.sweep import TrialPlanner
from colonnade.policies.branching.graph import DECISION_FEATURES, observe
from colonnade.policies.branching.ranker import Ranker, Stages
from colonnade.policies.folder import Policy
from colonnade.problems.spp import SetPartitioningType
from colonnade.selectors.branching import LearnedBranching
from colonnade.selectors.heuristics import All
from colonnade.selectors.learned import SHIPPED
from colonnade.source import Source
from colonnade.sweeps.settings import SweepSettings
from colonnade.sweeps.worker import SeededTrainers
from colonnade.tracking import registry
from colonnade.training.branching.engine import score_share
from colonnade.training.branching.environment import Branching
from colonnade.training.branching.nodes import Plunge
from colonnade.training.branching.samples import label_node
from colonnade.training.branching.trees import Search
from tests.cg.tree.proofs import branching_cases, check_proof
from tests.training.jobs import in_process, plan_of  # noqa: F401
from tests.truth import optimum

METHOD = Method(All(), 50)
SMALL = {"rows": 20, "columns": 250, "longest": 6}


@cache
def partition(seed, **parameters):
    kind = SetPartitioningType()
    return kind.load(Source("spp.txt", kind.generate(np.random.default_rng(seed), **SMALL | parameters)))


def states(problem, nodes):
    search = Search(METHOD, problem, heuristics=False)
    while (state := search.advance(nodes)) is not None:
        yield state
        search.branch(0)


@cache
def branching_partition():
    return next(each for each in map(partition, range(50)) if len([*states(each, 6)]) > 2)


def untrained(seed, width=32):
    import torch

    from colonnade.policies.branching.network import BranchingNetwork

    torch.manual_seed(seed)
    network = BranchingNetwork(width)
    return network, Ranker(network.weights(), Stages(24, 1))


@pytest.mark.parametrize("case", branching_cases(), ids=str)
def test_on_each_problem_the_graph_joins_a_decision_to_the_columns_that_it_bars(case):
    state = next(state for seed in range(200) for state in states(case.problem(seed), 2))
    graph = observe(state, range(len(state.candidates)))
    used = np.flatnonzero(state.solution.values > 1e-9)
    used = state.columns.take(used[np.argsort(state.solution.reduced_costs[used], kind="stable")])
    features = dict(zip(DECISION_FEATURES, graph.decisions.T, strict=True))
    assert np.isfinite(graph.decisions).all() and np.isfinite(graph.columns).all()
    for line, decision in enumerate(each for candidate in state.candidates for each in candidate.children()):
        child = state.child(decision)
        assert features["is_infeasible"][line] <= (child is None)
        if child is not None:
            barred = ~child.node_problem.allows(state.problem.original(used))
            assert features["is_row"][line] != barred.any() and features["violation"][line] > 0
            assert features["is_row"][line] or (graph.edges[line] == barred).all()


def test_numpy_gives_the_scores_of_torch():
    graphs = [
        observe(state, by_pseudocosts(state)[: 3 + state.node.depth]) for state in states(branching_partition(), 6)
    ]
    graphs[0].edges[1] = False
    network, ranker = untrained(0, width=12)
    ours = np.concatenate([Ranker.of(ranker.stored("spp")).scores(graph) for graph in graphs])
    assert ours == pytest.approx(network(graphs).detach().numpy(), abs=1e-5) and ours.std() > 1e-3


def test_the_shipped_policy_finds_what_strong_branching_prefers_and_untrained_weights_do_not():
    problems = [partition(seed, rows=36, columns=1200, longest=8) for seed in range(2)]
    samples = [label_node(state, by_pseudocosts(state)[:16]) for problem in problems for state in states(problem, 10)]
    shipped = Ranker.of(LearnedBranching().policy_for("spp"))
    shares = [score_share(untrained(seed)[1], samples) for seed in range(5)]
    assert max(shares) < 0.6 < score_share(shipped, samples)


@pytest.mark.parametrize("probes", [1, 3])
def test_it_proves_the_optimum_with_no_more_probes_than_it_may_make(probes, monkeypatch):
    problem, made, probe = branching_partition(), [], colonnade.BranchingState.probe
    monkeypatch.setattr(colonnade.BranchingState, "probe", lambda *both: made.append(both[0].node) or probe(*both))
    method = colonnade.method("problem=spp", "branching=learned", f"branching.probes={probes}")
    assert check_proof(problem, optimum(problem.rows, problem.listed_columns(), integer=True), method) > 1
    assert max(map(made.count, made), default=1) == probes and bool(made) == (probes > 1)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda text: text["network"].update(width=8), "does not fit"),
        (lambda text: text["network"]["column_features"].reverse(), "other features"),
        (lambda text: text["actions"].update(probes=0), "'actions' is damaged"),
        (lambda text: text.update(format=2), "upgrade Colonnade"),
    ],
)
def test_a_damaged_policy_is_refused(spoil, cause, tmp_path):
    files = Policy.read(SHIPPED / "branching_spp").files()
    spoil(description := json.loads(files["policy.json"]))
    for name, content in (files | {"policy.json": json.dumps(description).encode()}).items():
        (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=cause):
        LearnedBranching(tmp_path)


def test_a_policy_for_something_else_is_refused():
    with pytest.raises(ConfigError, match="branching=learned needs a branching one"):
        LearnedBranching(SHIPPED / "compact_spp")
    with pytest.raises(ConfigError, match=r"trainer=branching problem=csp .* branching\.policy="):
        LearnedBranching().policy_for("csp")


def keys(*more):
    data = f"+datasets.small={{problem:spp,count:9,parameters:{json.dumps(SMALL).replace(chr(34), '')}}}"
    return ["problem=spp", "preset=tuned", data, "data=small", "validation.count=2", "workers=0", *more]


TRAINER = ("trainer=branching", "trainer.trees=2", "trainer.nodes=6", "trainer.candidates=8", "trainer.replay=8")


def planned(*more):
    return plan_of(*keys(*more))


def test_training_raises_the_score_of_the_first_choice():
    trainer = planned(*TRAINER, "trainer.nodes=12", "trainer.replay=64").start()
    samples = [
        label_node(state, by_pseudocosts(state)[:8]) for seed in range(8) for state in states(partition(seed), 6)
    ]
    before = score_share(Ranker.of(trainer.engine.policy()), samples)
    for _ in range(5):
        trainer.step()
    assert score_share(Ranker.of(trainer.engine.policy()), samples) > before + 0.1


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        (["trainer=branching", "trainer.probes=24"], "nothing to choose"),
        (["trainer=branching", "resources=gpu"], "workers alone"),
        (["trainer=branching", "tree_depth=3"], "for column selectors"),
        (["tree_depth=-1"], "tree_depth must be"),
    ],
)
def test_a_setting_that_cannot_work_is_refused(more, cause):
    with pytest.raises(ConfigError, match=cause):
        planned(*more)


def test_a_sweep_scores_trials_by_their_nodes():
    job = compose("sweep", ["experiment=branching_sweep", *keys(*TRAINER[1:3]), "train.steps=1"])
    settings = SweepSettings.from_config(job.config)
    with pytest.raises(ConfigError, match="must be one of nodes, seconds"):
        TrialPlanner(job, replace(settings, metric="iterations")).check()
    work = TrialPlanner(job, replace(settings, metric="nodes")).work({"trainer.candidates": 4})
    report = SeededTrainers(work).advance()
    assert report.stage.scores == [report.stage.metrics["validation/nodes"]] and report.finished
    assert json.loads(report.policy["policy.json"])["actions"]["candidates"] == 4


@pytest.mark.usefixtures("in_process")
def test_an_evaluation_fetches_a_registered_policy_and_records_which_it_was(tmp_path, monkeypatch):
    monkeypatch.setattr(registry, "resolve_policy", {"models:/mine@best": str(SHIPPED / "branching_spp")}.__getitem__)
    define = "+define.plain={branching:pseudocost}"
    own = ["integer=branch", "branching=learned", "branching.policy=models:/mine@best", define]
    own += ["methods=[plain,all]", "count=1", "out=out"]
    table = colonnade.evaluate(*(key for key in keys(*own) if not key.startswith("validation")))
    assert table["integer_proven"].all()
    recorded = yaml.safe_load((tmp_path / "out" / "methods.yaml").read_text())
    assert recorded["all"]["branching_policy"]["digest"] == registry.policy_digest(
        Policy.read(SHIPPED / "branching_spp")
    )
    assert "branching_policy" not in recorded["plain"]


def test_the_environment_steps_to_a_proof():
    environment = gymnasium.make("Branching-v0", instances=[*map(partition, range(9))], candidates=6, columns=8)
    observation, info = environment.reset(seed=0)
    problem, rng, earned, terminated = environment.unwrapped.state.problem.root, np.random.default_rng(0), [], False
    first = info["nodes"]
    while not terminated:
        assert observation in environment.observation_space
        action = rng.choice(np.flatnonzero(observation["action_mask"]))
        observation, reward, terminated, truncated, info = environment.step(action)
        assert not truncated
        earned.append(reward)
    truth = optimum(problem.rows, problem.listed_columns(), integer=True)
    assert info["objective"] == info["lower_bound"] == pytest.approx(truth)
    assert sum(earned) == first - info["nodes"] < 0
    with pytest.raises(gymnasium.error.ResetNeeded):
        environment.step(0)


def test_the_node_limit_truncates_an_episode():
    environment = Branching([partition(0, rows=36, columns=1200, longest=8)], node_limit=2)
    environment.reset(seed=0)
    with pytest.raises(gymnasium.error.InvalidAction):
        environment.step(24)
    assert environment.step(0)[2:4] == (False, True)


def test_a_plunge_gives_a_node_whose_lp_is_that_of_the_columns_it_allows():
    problem, values = branching_partition(), set()
    for seed in range(4):
        node = Plunge(METHOD, 3).node(problem, np.random.default_rng(seed))
        truth = optimum(node.rows, node.admitted(problem.listed_columns()))
        assert ColumnGeneration(node).solve(All()).lp_objective == pytest.approx(truth)
        values.add(truth)
    assert len(values - {None, optimum(problem.rows, problem.listed_columns())}) > 1


def test_with_tree_depth_a_selector_trains_and_validates_on_nodes():
    compact = "trainer=compact", "trainer.objective=work", "trainer.stops=true", "trainer.instances=4"
    plan = planned(*compact, "tree_depth=3", "validation.count=4")
    assert all(isinstance(plan.task.instances.draw(np.random.default_rng(seed)), Relaxation) for seed in range(3))
    assert any(isinstance(plan.problem_type.load(source), Relaxation) for source in plan.validation_sources)
    trainer = plan.start()
    before = trainer.engine.policy().weights["weights"]
    trainer.step()
    assert (trainer.engine.policy().weights["weights"] != before).any()
    assert trainer.validate()["validation/unsolved"] == 0
