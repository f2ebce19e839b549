"""trainer=gnn and selector=gnn."""

from collections import Counter
from dataclasses import asdict, replace
from itertools import permutations

import numpy as np
import pytest
import torch

from colonnade import set_covering
from colonnade.cg.method import Method
from colonnade.policies.compact import SHAPE, CompactPolicy, PickInputs, Rule, first_weights
from colonnade.policies.compiled.networks import CompiledPicker
from colonnade.policies.features import FeatureSet
from colonnade.policies.folder import Policy, WeightReader
from colonnade.policies.networks.eager import EagerPicker
from colonnade.policies.networks.picker import PickerOutput
from colonnade.policies.shapes import PickerShape
from colonnade.selectors.gnn import Gnn
from colonnade.selectors.heuristics import Greedy
from colonnade.training.algorithm import Task
from colonnade.training.curricula import Listed as Given
from colonnade.training.gnn.algorithm import GnnAlgorithm
from colonnade.training.gnn.module import turn_log_probabilities
from colonnade.training.gnn.pretraining import collect_rounds
from colonnade.training.work import WorkPrices
from tests.policies.samples import cutting_stock, rounds
from tests.problems.cases import all_cases
from tests.truth import optimum


def picker(problem, shape, rule, shake=0.0):
    torch.manual_seed(0)
    features = replace(FeatureSet().of(problem), pairs=())
    network = shape.build(features).requires_grad_(False)
    network.linear += torch.tensor(first_weights(rule.stops))
    for parameter in network.parameters():
        parameter += shake * torch.randn_like(parameter)
    weights = {name: tensor.numpy() for name, tensor in network.state_dict().items()}
    return network, Policy("gnn", problem.name, features, shape.described(), asdict(rule), weights)


@pytest.mark.parametrize("shape", [PickerShape(), PickerShape(9, 2, dense_layers=2, standardise=True)])
def test_the_compiled_network_gives_torchs_corrections_alone_or_in_a_batch(shape):
    states = rounds(cutting_stock(0), 300)[::5] + rounds(cutting_stock(1, roll=80), 3)[::9]
    network, policy = picker(states[0].problem, shape, Rule(), shake=0.2)
    graphs, offers = [*map(policy.features.observe, states)], [PickInputs.of(state, True) for state in states]
    compiled = CompiledPicker(shape, policy.features, WeightReader(policy))
    output = network(graphs, offers)
    expected = output.corrections[output.offered].numpy()
    np.testing.assert_allclose(np.concatenate([*map(compiled.corrections, graphs, offers)]), expected, atol=5e-4)
    assert expected.std() > 0.05


def test_untrained_it_picks_as_compact_does():
    rule, states = Rule(6, stops=True), rounds(cutting_stock(0), 40)[:8]
    gnn, compact = Gnn(picker(states[0].problem, PickerShape(), rule)[1]), CompactPolicy(first_weights(True), rule)
    assert [gnn.choose(state).tolist() for state in states] == [compact.choose(state).tolist() for state in states]


@pytest.mark.parametrize("case", all_cases(), ids=str)
def test_any_weights_reach_the_lp_optimum(case):
    problem = case.problem(0)
    result = Method(Gnn(picker(problem, PickerShape(), Rule(3, stops=True), shake=0.5)[1])).run(problem).result()
    assert result.lp_objective == pytest.approx(optimum(problem.rows, case.all_columns(problem)), rel=1e-6)


@pytest.mark.parametrize("stops", [False, True])
def test_picks_are_drawn_with_the_probabilities_that_the_learner_assumes(stops):
    rng, rule, offer = np.random.default_rng(0), Rule(3, stops), PickInputs.of(rounds(cutting_stock(0), 4)[3], True)
    weights, corrections = rng.normal(0, 0.1, SHAPE), rng.normal(size=4).astype(np.float32)
    drawn = Counter(tuple(CompactPolicy(weights, rule).pick(offer, corrections, rng, 2.0)) for _ in range(2000))
    every = [picks for length in ((1, 2, 3) if stops else (3,)) for picks in permutations(range(4), length)]
    padded = (np.pad(each, [(0, 2), (0, 0)][: each.ndim]) for each in (corrections, offer.standard_features()))
    by_graph, standard = (torch.tensor(np.array([each] * len(every))) for each in padded)
    output, linear = PickerOutput(by_graph, None, None, standard, None), torch.tensor(weights, dtype=torch.float32)
    found, _ = turn_log_probabilities([offer] * len(every), [*map(np.array, every)], linear, output, rule, 2.0)
    chances = dict(zip(every, found.sum(1).exp().tolist(), strict=True))
    assert sum(chances.values()) == pytest.approx(1, abs=1e-4) and len(drawn) > 15
    assert [drawn[picks] / 2000 for picks in chances] == pytest.approx([*chances.values()], abs=0.03)


def test_an_episodes_rewards_sum_to_minus_its_work_and_its_rounds_learn_how_it_ended():
    problem = cutting_stock(2, roll=100)
    task = Task("csp", Given([problem]), Method(Greedy(), pool_size=20), 3, FeatureSet().of(problem), seed=0)
    environment = GnnAlgorithm().environment(task)
    for _ in range(2):
        graph, earned, done = environment.reset()[0]["graph"], 0.0, False
        pool = environment.run.state.pool
        while not done:
            _, reward, done, _, _ = environment.step(np.array([0, 1, 99]))
            earned += reward
        assert -1000 * earned == pytest.approx(WorkPrices()(environment.run))
    assert np.corrcoef(graph.final_gains, pool.reduced_costs(environment.run.solution.duals))[0, 1] == pytest.approx(-1)


def test_pretraining_improves_the_forecast_on_other_instances():
    rng = np.random.default_rng(0)
    problems = [set_covering(rng.integers(1, 3, 300), rng.random((25, 300)) < 0.2) for _ in range(5)]
    shape, rule = PickerShape(standardise=True), Rule(4, lookahead=10)
    trained, policy = picker(problems[0], shape, rule)
    algorithm = GnnAlgorithm(network=shape, lookahead=10, pretrain_episodes=4, pretrain_epochs=2)
    task = Task("scp", Given(problems[1:]), Method(Greedy(), pool_size=20), 4, policy.features, seed=0)
    algorithm.warm_start(task, lambda function, items: lambda: function(items))(trained.requires_grad_())
    network = EagerPicker(trained.requires_grad_(False))
    environment = algorithm.environment(replace(task, instances=Given(problems[:1])))
    (graphs,) = collect_rounds(environment, CompactPolicy(first_weights(False), rule), [0])
    corrections = np.concatenate([network.corrections(graph, graph.inputs) for graph in graphs])
    assert np.corrcoef(corrections, np.concatenate([graph.final_gains for graph in graphs]))[0, 1] > 0.5
