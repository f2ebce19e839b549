from dataclasses import asdict, replace

import numpy as np
import pytest
import torch

from colonnade import ConfigError, InputError
from colonnade.policies import demonstrations
from colonnade.policies.actions import Picks
from colonnade.policies.features import FeatureSet
from colonnade.policies.features.graph import Graph
from colonnade.policies.folder import Policy
from colonnade.policies.networks.scorer import best_allowed
from colonnade.policies.shapes import ScorerShape
from colonnade.selectors.scored import Dqn, Ffcg, Imitation
from tests.policies.samples import cutting_stock, rounds, written

PROBLEM = cutting_stock(0)
FEATURES = FeatureSet(graph="full").of(PROBLEM)
SHAPES = [ScorerShape(), ScorerShape(min_max=True, context=False)]


def scorer(shape=SHAPES[0]):
    torch.manual_seed(0)
    network = shape.build(FEATURES).requires_grad_(False)
    torch.nn.init.normal_(network.gain[-1].weight)
    return network


def selector(kind, picks=None, **settings):
    weights = {name: tensor.numpy() for name, tensor in scorer().state_dict().items()}
    return kind(
        Policy(kind.kind, "csp", FEATURES, SHAPES[0].described(), asdict(picks or Picks()), weights), **settings
    )


def shuffled(graph, rng):
    """The graph with its rows, master columns and candidates each in another order; and that of the candidates."""
    held = len(graph.columns) - graph.candidates
    rows, pool = rng.permutation(len(graph.rows)), rng.permutation(graph.candidates)
    columns = np.concatenate((rng.permutation(held), held + pool))
    edges = np.stack((np.argsort(columns)[graph.edges[0]], np.argsort(rows)[graph.edges[1]]))
    return Graph(graph.rows[rows], graph.columns[columns], edges, graph.pairs[pool][:, pool], graph.globals), pool


@pytest.mark.parametrize("shape", SHAPES)
def test_scores_depend_neither_on_order_nor_on_batching(shape):
    network, rng = scorer(shape), np.random.default_rng(0)
    states = [*rounds(PROBLEM)[::5], *rounds(cutting_stock(1, roll=100), pool_size=4)[::20]]
    graphs = [FEATURES.observe(state) for state in states]
    batch = network.batch(graphs, 10)
    picked = batch.offered & torch.as_tensor(rng.random(batch.offered.shape) < 0.3)
    together = network(batch, picked)
    assert together.gains[0].std() > 1e-3
    for at, graph in enumerate(graphs):
        other, pool = shuffled(graph, rng)
        alone = network(network.batch([other], graph.candidates), picked[at, pool][None])
        torch.testing.assert_close(alone.gains[0], together.gains[at, pool], atol=1e-4, rtol=1e-4)
        torch.testing.assert_close(alone.value[0], together.value[at], atol=1e-4, rtol=1e-4)


@pytest.mark.parametrize("shape", SHAPES)
def test_a_pick_changes_the_other_scores(shape):
    network = scorer(replace(shape, graph_layers=1))
    batch = network.batch([FEATURES.observe(rounds(PROBLEM)[0])], 10)
    first = torch.arange(10)[None] == 0
    assert not torch.allclose(network(batch).gains[0, 1:], network(batch, first).gains[0, 1:])


@pytest.mark.parametrize("epsilon", [0.0, 0.5, 1.0])
def test_a_masked_action_is_never_taken(epsilon):
    network = scorer()
    allowed = (torch.rand(60, 10) < 0.4) | (torch.arange(10) == 3)
    best = best_allowed(torch.where(allowed, -5.0, 0.0), allowed, epsilon)
    assert allowed[torch.arange(60), best].all()

    batch = network.batch([FEATURES.observe(rounds(PROBLEM)[0])] * 60, 10)
    turns = network.pick_in_turn(batch, allowed, Picks(margin=1.0), epsilon=epsilon)
    assert not turns[~allowed].any()
    assert all(sorted(line[line > 0].tolist()) == list(range(1, max(int(line.max()), 1) + 1)) for line in turns)


def test_ffcg_stops_only_after_its_first_pick_and_as_the_margin_says():
    state = next(state for state in rounds(PROBLEM, pool_size=40) if state.pool_reduced_costs[-1] > -1e-7)
    improving = np.flatnonzero(state.pool_reduced_costs < -1e-7)
    assert len(selector(Ffcg, margin=-1e6).choose(state)) == 1
    assert selector(Ffcg, margin=1e6).choose(state).tolist() == improving.tolist()
    assert len(selector(Ffcg, Picks(improving_only=False, margin=1e6)).choose(state)) == len(state.pool)


def test_ffcg_can_be_made_to_take_the_best_candidate_and_a_least_number():
    states, stingy = rounds(PROBLEM)[:8], Picks(improving_only=False, margin=-1e6)
    assert any(0 not in selector(Ffcg, stingy).choose(state) for state in states)
    bound = selector(Ffcg, replace(stingy, least=3, best_first=True))
    assert {(len(chosen), chosen[0]) for chosen in map(bound.choose, states)} == {(3, 0)}


def test_dqn_takes_the_top_k_by_q_from_a_pool_of_any_length():
    state, network = rounds(PROBLEM, pool_size=25)[0], scorer()
    gains = network(network.batch([FEATURES.observe(state)], len(state.pool))).gains[0]
    assert selector(Dqn, k=4).choose(state).tolist() == gains.argsort(descending=True)[:4].tolist()


@pytest.mark.parametrize("k", [None, 1, 5])
def test_imitation_always_takes_an_improving_column(k):
    imitation = selector(Imitation, Picks(improving_only=False), k=k)
    for state in rounds(PROBLEM)[-6:]:
        chosen = imitation.choose(state)
        assert state.pool_reduced_costs[chosen].min() < 0
        assert len(set(chosen)) == len(chosen) and (k is None or len(chosen) == min(k, len(state.pool)))


def test_a_policy_folder_serves_its_own_kind_only(tmp_path):
    original, state = selector(Ffcg, Picks(margin=0.3)), rounds(PROBLEM)[1]
    folder = written(original.policy, tmp_path / "policy")
    assert Ffcg(folder).choose(state).tolist() == original.choose(state).tolist()
    with pytest.raises(ConfigError, match="holds a ffcg policy"):
        Dqn(folder)


def encoded(problem, decisions):
    return demonstrations.encode(demonstrations.Demonstrations(problem, FEATURES, decisions))


def test_demonstrations_come_back_whole_or_not_at_all(tmp_path, monkeypatch):
    stored = [(FEATURES.observe(state), state.pool_reduced_costs < -0.3) for state in rounds(PROBLEM)[:12]]
    with pytest.raises(InputError, match="no demonstrations"):
        demonstrations.read(tmp_path)
    for first, end in ((0, 11), (11, 12)):
        path = tmp_path / demonstrations.file_name(first)
        path.write_bytes(encoded("csp", stored[first:end]))
    problem, features, found, _ = demonstrations.read(tmp_path)
    assert (problem, features) == ("csp", FEATURES)
    assert [(graph, labels.tolist()) for graph, labels in found] == [(g, labels.tolist()) for g, labels in stored]

    faults = {path.read_bytes()[:-9]: "damaged", encoded("gcp", stored): "another problem"}
    with monkeypatch.context() as patch:
        patch.setattr(demonstrations, "FORMAT", 2)
        faults[encoded("csp", stored)] = "upgrade Colonnade"
    for content, cause in faults.items():
        path.write_bytes(content)
        with pytest.raises(InputError, match=cause):
            demonstrations.read(tmp_path)
