from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
import torch
from torch_geometric.nn import GATConv

from colonnade.policies.actions import CLIP
from colonnade.policies.compiled.subsets import totals
from colonnade.policies.features import FeatureSet
from colonnade.policies.features.graph import Graph
from colonnade.policies.networks.actor_critic import attend
from colonnade.policies.networks.batch import Batch
from colonnade.policies.networks.encoder import Encoder, encode, pooled
from colonnade.policies.shapes import Architecture
from tests.policies.samples import SUBSETS, cutting_stock, random_network, rounds

FEATURES = FeatureSet().of(cutting_stock(0))
SHAPES = [{}, {"attention": False}, {"global_features": False}, {"subset_features": False, "graph_layers": 3}]


def first(state, length):
    best = np.arange(length)
    return replace(state, pool=state.pool.take(best), pool_reduced_costs=state.pool_reduced_costs[best])


@pytest.fixture(scope="module")
def graphs():
    """Of different sizes, with pools of 10, 7, 3 and 10."""
    states = [rounds(cutting_stock(seed, pieces=30 + 20 * seed))[2] for seed in range(4)]
    return [FEATURES.observe(first(state, n)) for state, n in zip(states, (10, 7, 3, 10), strict=True)]


@torch.no_grad()
def outputs(network, graphs):
    embeddings = network.embed(graphs)
    return network.logits(embeddings).numpy(), network.values(embeddings).numpy()


def changed(graph, **parts):
    return Graph(**{name: getattr(graph, name) for name in Graph.__slots__} | parts)


@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_scores_do_not_depend_on_batching(graphs, shape):
    network = random_network(FEATURES, **shape)
    logits, values = outputs(network, graphs)
    assert logits[0].std() > 1e-3
    for place, graph in enumerate(graphs):
        alone = outputs(network, [graph])
        np.testing.assert_allclose(alone[0][0], logits[place], atol=1e-3)
        np.testing.assert_allclose(alone[1][0], values[place], atol=1e-4)


def test_scores_follow_the_columns_through_any_order_of_rows_and_columns(graphs):
    graph, rng, network = graphs[0], np.random.default_rng(0), random_network(FEATURES)
    master = len(graph.columns) - 10
    rows, pool = rng.permutation(len(graph.rows)), np.append(0, 1 + rng.permutation(9))
    columns = np.append(rng.permutation(master), master + pool)
    edges = np.stack((columns.argsort()[graph.edges[0]], rows.argsort()[graph.edges[1]]))
    shuffled = Graph(graph.rows[rows], graph.columns[columns], edges, graph.pairs[np.ix_(pool, pool)], graph.globals)
    logits, values = outputs(network, [graph, shuffled])
    number = {tuple(members): action for action, members in enumerate(SUBSETS.members)}
    same = [number[tuple(sorted(pool[members]))] for members in SUBSETS.members]
    np.testing.assert_allclose(logits[1], logits[0, same], atol=1e-3)
    assert values[1] == pytest.approx(values[0], abs=1e-4)


def test_a_masked_subset_has_no_probability_and_the_others_are_clipped(graphs):
    network = random_network(FEATURES)
    network.readout.weight.data *= 1e4
    logits, _ = outputs(network, graphs)
    offered = torch.tensor(logits).softmax(1).numpy() > 0
    assert offered.sum(1).tolist() == [126, 15, 1, 126]
    assert np.abs(logits[offered]).max() == pytest.approx(CLIP)


def test_subset_totals_agree_with_sets(graphs):
    for graph in graphs:
        table = totals(SUBSETS.members, SUBSETS.incidence, graph.columns, graph.pairs, graph.rows, graph.edges).T
        for action in SUBSETS.mask(graph.candidates).nonzero()[0]:
            chosen = SUBSETS.chosen(action, graph.candidates)
            columns = len(graph.columns) - graph.candidates + chosen
            covered = sorted({row for column, row in graph.edges.T if column in columns})
            pairs = sum(graph.pairs[pair] for pair in combinations(chosen, 2))
            expected = [*graph.columns[columns].sum(0), *pairs, *graph.rows[covered].sum(0), len(covered)]
            np.testing.assert_allclose(table[action], expected, atol=1e-4)


@pytest.mark.parametrize(("switch", "part"), [("attention", "pairs"), ("global_features", "globals")])
@pytest.mark.parametrize("on", [True, False])
def test_an_ablation_cuts_off_its_input(graphs, switch, part, on):
    network, graph = random_network(FEATURES, subset_features=False, **{switch: on}), graphs[0]
    noise = np.random.default_rng(0).normal(0, 5, getattr(graph, part).shape).astype(np.float32)
    one, other = (outputs(network, [each])[0] for each in (graph, changed(graph, **{part: noise})))
    assert np.array_equal(one, other) != on


@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_every_weight_gets_a_finite_gradient(graphs, shape):
    network = random_network(FEATURES, **shape)
    embeddings = network.embed([*graphs, FEATURES.blank()])
    entropy = torch.distributions.Categorical(logits=network.logits(embeddings)).entropy()
    (entropy + network.values(embeddings)).sum().backward()
    assert all(weight.grad is not None and weight.grad.isfinite().all() for weight in network.parameters())


def test_an_untrained_policy_is_uniform(graphs):
    logits, _ = outputs(Architecture().build(FEATURES, SUBSETS), graphs[:1])
    assert not logits.any()


@pytest.mark.parametrize("layers", [1, 2, 3])
@pytest.mark.parametrize("master", [False, True])
def test_the_quick_encoder_has_the_values_and_gradients_of_torch_geometrics(graphs, layers, master):
    graphs, encoder = [*graphs, FEATURES.blank()], Encoder(len(FEATURES.rows), len(FEATURES.columns), 12, layers)
    batch = Batch(graphs, 10)
    quick = pooled(encoder, batch, master=master)
    rows, columns = encode(encoder, batch)
    rows, columns = rows.split([len(g.rows) for g in graphs]), columns.split([len(g.columns) for g in graphs])
    pairs = [(quick.rows, torch.stack([each.mean(0) for each in rows]))]
    for at, (own, count) in enumerate(zip(columns, batch.sizes, strict=True)):
        pairs += [(quick.candidates[at, :count], own[-count:])]
        pairs += [(quick.master[at], own[:-count].mean(0).nan_to_num())] if master else []
    ours, theirs = (torch.cat([each.flatten() for each in side]) for side in zip(*pairs, strict=True))
    torch.testing.assert_close(ours, theirs, atol=1e-4, rtol=1e-4)
    direction = torch.randn_like(ours)
    gradients = (torch.autograd.grad(side @ direction, [*encoder.parameters()]) for side in (ours, theirs))
    torch.testing.assert_close(*gradients, atol=2e-3, rtol=2e-3)


def test_dense_attention_equals_torch_geometrics(graphs):
    layer, nodes = GATConv(6, 6, edge_dim=4, add_self_loops=False), torch.randn(len(graphs), 10, 6)
    torch.nn.init.normal_(layer.bias)
    for graph, own, found in zip(graphs, nodes, attend(layer, nodes, Batch(graphs, 10)), strict=True):
        edges = torch.ones(graph.candidates, graph.candidates).nonzero().T
        expected = layer(own[: graph.candidates], edges, torch.tensor(graph.pairs).flatten(0, 1))
        torch.testing.assert_close(found[: graph.candidates], expected, atol=1e-5, rtol=1e-4)


@pytest.mark.parametrize("subset_features", [False, True])
def test_the_readouts_own_gradient_agrees_with_finite_differences(graphs, subset_features):
    network = random_network(FEATURES, subset_features=subset_features)

    def total():
        return network.logits(network.embed(graphs[:2])).log_softmax(1)[:, 0].double().sum()

    total().backward()
    of_summary = [network.summary.hidden.weight] if subset_features else []
    for weight in [network.subset.weight, network.readout.weight, *of_summary]:
        step, moved = 1e-3 * weight.grad / weight.grad.norm(), []
        for move in (step, -2 * step, step):
            weight.data += move
            moved.append(total().item())
        assert (moved[0] - moved[1]) / 2e-3 == pytest.approx(weight.grad.norm().item(), rel=0.05)
