"""Learning the duals: the graph, the network, trainer=duals and stabilizer=learned."""

import json
import subprocess
import sys
from dataclasses import replace
from functools import cache
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
import ray
import torch
from scipy.optimize import linprog

import colonnade
from colonnade import ColumnGeneration, ConfigError, InputError, RowGraph
from colonnade.cluster.connection import Needs, connect
from colonnade.config.composition import compose
from colonnade.config.curricula import distinct_sources
from colonnade.config.datasets import GeneratedSet
from colonnade.policies.duals.compiled import CompiledNetwork
from colonnade.policies.duals.network import DualNetwork
from colonnade.policies.folder import Policy, WeightReader
from colonnade.policies.shapes import DualShape
from colonnade.problems.vrptw import VehicleRoutingType
from colonnade.selectors.duals import LearnedDuals
from colonnade.selectors.heuristics import All
from colonnade.source import Source
from colonnade.training.algorithm import Resources
from colonnade.training.duals import collection, engine, solutions
from colonnade.training.duals.loss import lagrangian_gap
from tests.training.jobs import in_process, plan_of  # noqa: F401

EXAMPLES = Path(__file__).parents[2] / "examples"
QUICK = ("trainer=duals", "workers=0", "validation.count=1", "validation.times=1", "trainer.measure=work")
ROUTING = (*QUICK, "problem=vrptw", "preset=tuned", "data=vrptw_easy", "train.steps=8", "trainer.rounds=[0,1]")
ASSIGNMENT = (*QUICK, "problem=gap", "data=gap_easy", "train.steps=3", "trainer.rounds=[4]", "trainer.epochs=8")


@pytest.fixture(autouse=True)
def examples_on_path(monkeypatch):
    monkeypatch.syspath_prepend(EXAMPLES)


@cache
def collected(*keys):
    plan = plan_of(*keys, config_dir=EXAMPLES / "conf")
    return plan.with_collected(collection.gather(plan.task, plan.algorithm.view(plan.task), 0, {}))


def trained(plan):
    trainer = plan.start()
    while not trainer.finished:
        trainer.step()
    return trainer.engine.policy()


@cache
def policy_of(*keys):
    return trained(collected(*keys))


def unseen(plan):
    return plan.problem_type.load(plan.validation_sources[0])


def path_of(method, problem, stabilizer):
    result = replace(method, stabilizer=stabilizer).run(problem).result()
    return [(line.upper_bound, line.lower_bound, line.columns_added) for line in result.trace]


def same_weights(one, other):
    return all(np.array_equal(values, other.weights[name]) for name, values in one.weights.items())


@pytest.mark.parametrize("keys", [ROUTING, ASSIGNMENT])
def test_the_compiled_network_the_fused_layers_and_torch_geometric_agree(keys):
    plan, shape = collected(*keys), DualShape(width=7, row_layers=2, edge_width=5)
    graphs = [each.graph for each in plan.task.collected.examples[:3]]
    torch.manual_seed(0)
    network = DualNetwork(shape, plan.task.features, graphs[0].names)
    network.measure(graphs, 0.5)
    torch.nn.init.normal_(network.readout.weight)
    outputs = [network(graphs, fused) for fused in (True, False)]
    fused, plain = (torch.autograd.grad(each.square().sum(), list(network.parameters())) for each in outputs)
    torch.testing.assert_close(*outputs, atol=1e-4, rtol=1e-4)
    torch.testing.assert_close(fused, plain, atol=1e-3, rtol=1e-3)

    weights = {name: values.numpy() for name, values in network.state_dict().items()}
    compiled = CompiledNetwork(shape, graphs[0].names, WeightReader(Policy("duals", "", None, {}, {}, weights)))
    assert np.vstack([*map(compiled.outputs, graphs)]) == pytest.approx(outputs[1].detach().numpy(), abs=1e-4)


@pytest.mark.parametrize("keys", [ROUTING, ASSIGNMENT])
def test_the_gap_is_zero_at_the_stored_duals_and_its_gradient_is_its_slope(keys):
    example, rng = collected(*keys).task.collected.examples[0], np.random.default_rng(0)
    rows, (duals, objective, _, columns) = example.rows, example.solution
    matrix, costs = columns.dense(len(rows)).T, columns.costs
    lower, upper = np.isfinite(rows.lower), np.isfinite(rows.upper)
    truth = linprog(costs, np.vstack((-matrix[lower], matrix[upper])), np.r_[-rows.lower[lower], rows.upper[upper]])
    assert objective == pytest.approx(truth.fun)
    assert lagrangian_gap(example, duals, 1e-6)[0] == pytest.approx(0, abs=1e-5)
    point, step = duals + rng.normal(0, 3, len(duals)), rng.normal(0, 1e-5, len(duals))
    (gap, slope), (moved, _) = (lagrangian_gap(example, at, 1e-6) for at in (point, point + step))
    assert gap > 0 and moved - gap == pytest.approx(slope @ step, rel=1e-3)


def test_training_brings_the_prediction_nearer_to_the_optimal_duals():
    trainer = collected(*ROUTING, "trainer.batch=1", "trainer.epochs=24", "trainer.lr=0.01").start()
    first, *_, last = (trainer.step() for _ in range(8))
    assert trainer.finished and last["train/distance"] < 0.9 * first["train/distance"]


def test_untrained_it_takes_the_very_path_of_the_presets_own_box():
    keys = (*ROUTING, "trainer.epochs=4", "+trainer.box.width=0.02")
    plan, learned = collected(*keys), LearnedDuals(policy_of(*keys))
    method, problem = plan.task.method, unseen(plan)
    plain = path_of(method, problem, method.stabilizer)
    assert path_of(method, problem, learned.untrained(3)) == plain != path_of(method, problem, learned)


@pytest.mark.parametrize("keys", [ROUTING, ASSIGNMENT])
@pytest.mark.parametrize("size", [3.0, 1e30, np.inf, np.nan])
def test_whatever_the_network_says_the_run_ends_at_the_optimum(keys, size, monkeypatch):
    plan, rng, asked = collected(*keys), np.random.default_rng(0), []

    def garbage(_, graph):
        asked.append(graph)
        return (size * rng.normal(size=(len(graph.rows), 3))).astype(np.float32)

    monkeypatch.setattr(CompiledNetwork, "outputs", garbage)
    run = replace(plan.task.method, stabilizer=LearnedDuals(policy_of(*keys))).run(unseen(plan))
    truth = ColumnGeneration(unseen(plan), pool_size=50).solve(All())
    assert asked and run.result().status == "optimal" and run.upper_bound == pytest.approx(truth.lp_objective)


@pytest.mark.parametrize(("keys", "asked"), [(ROUTING, [0]), (ASSIGNMENT, [1])])
def test_by_default_it_predicts_before_a_search_and_round_0_waits_for_a_column(keys, asked):
    for rounds in ("null", "[0]"):
        plan = collected(*keys, f"trainer.rounds={rounds}", "train.steps=1")
        (graph, *_), *others = plan.task.collected.examples
        assert not others and np.expm1(np.sinh(graph.rows[:1, graph.names.rows.index("round")])) == pytest.approx(asked)


def test_the_keys_of_boxstep_reach_the_box_of_a_policy():
    plan, policy = collected(*ROUTING), policy_of(*ROUTING)
    method, problem = plan.task.method, unseen(plan)
    narrow = path_of(method, problem, replace(method.stabilizer, width=0.001))
    assert path_of(method, problem, LearnedDuals(policy, width=0.001).untrained()) == narrow
    assert narrow != path_of(method, problem, method.stabilizer)
    with pytest.raises(ConfigError, match=r"stabilizer\.schedule"):
        LearnedDuals(policy, schedule="often")


def test_past_its_most_rows_a_policy_leaves_the_box_alone():
    plan, policy = collected(*ROUTING), policy_of(*ROUTING)
    method, problem = plan.task.method, unseen(plan)
    below, at = (
        path_of(method, problem, LearnedDuals(replace(policy, actions=policy.actions | {"most_rows": rows})))
        for rows in (len(problem.rows) - 1, len(problem.rows))
    )
    assert below == path_of(method, problem, method.stabilizer) != at


def test_a_tree_proves_the_same_optimum_and_asks_the_network_only_at_its_root(monkeypatch):
    plan, asked, outputs = collected(*ASSIGNMENT), [], CompiledNetwork.outputs
    monkeypatch.setattr(CompiledNetwork, "outputs", lambda own, graph: asked.append(1) or outputs(own, graph))
    method = colonnade.method("integer=branch", "selector=all")
    guided = replace(method, stabilizer=LearnedDuals(policy_of(*ASSIGNMENT)))
    problems = (plan.problem_type.load(source) for source in plan.task.corpus.sources())
    problem, plain = next((each, own) for each in problems if (own := method.solve(each)).tree.nodes > 1)
    assert guided.solve(problem).solution.objective == plain.solution.objective and len(asked) == 1


@pytest.mark.parametrize(
    "parameters",
    [
        {"customers": 1},
        {"customers": 2, "horizon": None},
        {"customers": 14, "horizon": None, "capacity": 90, "depot": "random", "skew": 2.0},
        {"customers": 14, "horizon": 1200, "service": 90, "planted": True, "variation": 0.9},
    ],
)
def test_the_routing_policy_runs_on_tiny_and_untimed_instances(parameters):
    kind, plan = VehicleRoutingType(start="heuristic"), collected(*ROUTING)
    problem = kind.load(Source("a.txt", kind.generate(np.random.default_rng(0), **parameters)))
    run = replace(plan.task.method, stabilizer=LearnedDuals(policy_of(*ROUTING))).run(problem)
    assert run.upper_bound == pytest.approx(ColumnGeneration(problem).solve(All()).lp_objective)


def test_the_customers_graph_holds_what_removing_a_customer_saves():
    problem = unseen(collected(*ROUTING))
    guess, routes = problem.dual_guess(), [route for route in problem.initial_columns().tags if len(route) > 1]
    graph, distances, route = problem.row_graph(guess), problem.instance.distances, routes[0]

    def length(stops):
        return distances[(0, *stops), (*stops, 0)].sum()

    saved = length(route) - length(route[1:])
    assert graph.row_features["saving"][route[0] - 1] * guess[:-1].mean() == pytest.approx(saved)
    planned = graph.edges[:, graph.edge_features["planned_in"] > 0].T + 1
    assert {*map(tuple, planned.tolist())} == {arc for own in routes for arc in pairwise(own)}


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        (np.zeros((2, 1), int), "must return a RowGraph"),
        (RowGraph(np.array([[0], [99]])), "row numbers from 0"),
        (RowGraph(np.array([[0], [1]]), {"far": np.zeros(2)}), "graph.far must have one value for each edge"),
        (RowGraph(np.array([[0], [1]]), {"far": np.array([np.nan])}), "graph.far is not finite"),
        (RowGraph(np.array([[0], [1]]), {"far": np.zeros(1)}), r"trained on other features \(graph.far\)"),
    ],
)
def test_a_faulty_row_graph_is_named(graph, message):
    plan = collected(*ASSIGNMENT)
    problem = unseen(plan)
    problem.row_graph = lambda _: graph
    with pytest.raises(ConfigError, match=message):
        replace(plan.task.method, stabilizer=LearnedDuals(policy_of(*ASSIGNMENT))).run(problem)


def test_a_users_encoder_and_features_are_trained_and_need_trust():
    keys = (*ASSIGNMENT, "encoder=gatv2", "own_features=dual_drift")
    plan, policy = collected(*keys), policy_of(*keys)
    assert {"own.drift", "columns.own.drift", "own.mean_drift"} <= set(policy.network["inputs"]["rows"])
    with pytest.raises(ConfigError, match=r"stabilizer\.trust=true"):
        LearnedDuals(policy)
    learned = LearnedDuals(policy, trust=True)
    fresh = learned.untrained().policy.weights
    assert any(not np.array_equal(fresh[name], policy.weights[name]) for name in fresh if name.startswith("encoder."))
    assert replace(plan.task.method, stabilizer=learned).run(unseen(plan)).result().status == "optimal"


def test_a_resumed_training_ends_with_the_same_weights_and_another_seed_does_not(tmp_path):
    plan = collected(*ROUTING, "trainer.batch=4", "trainer.epochs=4")
    first, second = plan.start(), plan.start()
    first.step()
    first.save(tmp_path)
    second.restore(tmp_path)
    second.step()
    assert same_weights(second.engine.policy(), trained(plan))
    assert not same_weights(second.engine.policy(), trained(replace(plan, task=replace(plan.task, seed=1))))


@pytest.mark.usefixtures("in_process")
def test_seeds_resumes_and_later_jobs_solve_each_instance_once(monkeypatch):
    solved, tightest = [], solutions.tightest
    monkeypatch.setattr(solutions, "tightest", lambda *given: solved.append(1) or tightest(*given))
    keys = (*ROUTING, "trainer.epochs=2")
    colonnade.train(*keys, "seeds=[0,1]", "out=first")
    assert len(solved) == 8
    colonnade.train(*keys, "seeds=[0,1]", "out=first", "resume=true", "train.steps=10")
    assert len(solved) == len(solutions.read("first")) == 10
    policy = colonnade.train(*keys, "trainer.solutions=first", "trainer.rounds=[0]", "out=second")
    assert len(solved) == 10

    Path("a.txt").write_bytes(collected(*ROUTING).validation_sources[0].data)
    code = f"""import sys, colonnade
print(colonnade.solve("a.txt", "integer=none", "stabilizer.policy={policy}").lp_objective, "torch" in sys.modules)"""
    value, with_torch = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert with_torch == "False"
    assert float(value) == pytest.approx(ColumnGeneration(colonnade.load("a.txt")).solve(All()).lp_objective)


def test_sets_take_turns_and_no_instance_comes_twice():
    one, other = (GeneratedSet(name, VehicleRoutingType(), parameters={"customers": 2}) for name in "ab")
    names = [source.name for source in distinct_sources([one, other, one], 4)]
    assert names == ["a_train_0000.txt", "b_train_0000.txt", "a_train_0001.txt", "a_train_0002.txt"]


def test_damaged_solutions_and_policies_are_refused(tmp_path):
    key, solution = next(iter(collected(*ROUTING).task.collected.solutions.items()))
    solutions.write(tmp_path, {key: solution._replace(duals=solution.duals[:2])})
    with pytest.raises(InputError, match="columns do not fit"):
        solutions.read(tmp_path)
    policy = policy_of(*ROUTING)
    for changes in ({"network": {"width": 32}}, {"actions": {"rounds": []}}, {"weights": {}}):
        with pytest.raises(InputError):
            LearnedDuals(replace(policy, **json.loads(json.dumps(changes))))


@pytest.mark.parametrize(
    ("key", "message"),
    [
        ("+trainer.box.widht=1", "did you mean width"),
        ("resources=two_learners", "one learner"),
        ("network=small", "needs network=duals"),
        ("trainer.solutions=nowhere", "holds no solutions"),
        ("trainer.rounds=[999]", "no training instance"),
    ],
)
def test_bad_settings_are_named(key, message):
    with pytest.raises(ConfigError, match=message):
        collected(*ROUTING, "train.steps=1", key)


def test_a_gpu_gets_the_network(monkeypatch):
    asked = []
    monkeypatch.setattr(engine, "fit", lambda *call: (asked.append(call[-1]), {}))
    replace(collected(*ROUTING), resources=Resources(0, 0, 1)).start().step()
    assert asked == ["cuda"]


@pytest.mark.slow
@pytest.mark.ray
def test_workers_and_a_learner_give_the_policy_that_one_process_gives():
    with connect(compose("train", []).config, Needs(1, 1)):
        assert ray.is_initialized()
        remote = trained(replace(plan_of(*ROUTING), resources=Resources(1, 1)))
    assert same_weights(remote, policy_of(*ROUTING))
