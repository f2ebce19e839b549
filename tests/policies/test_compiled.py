"""The compiled networks against torch's, on rounds of every problem."""

import numpy as np
import pytest
import torch

from colonnade.policies.actions import MASKED, Picks, Subsets
from colonnade.policies.compiled.networks import CompiledActor, CompiledScorer
from colonnade.policies.compiled.subsets import draw
from colonnade.policies.features import FeatureSet
from colonnade.policies.folder import Policy, WeightReader
from colonnade.policies.shapes import Architecture, ScorerShape
from tests.policies.samples import cutting_stock, rounds
from tests.problems.cases import all_cases

ACTORS = [
    Architecture(),
    Architecture(width=19, global_width=7, graph_layers=3, attention_layers=3, dense_layers=3, subset_features=False),
    Architecture(attention=False, global_features=False),
]
SCORERS = [ScorerShape(), ScorerShape(width=13, graph_layers=2, dense_layers=1, min_max=True, context=False)]


@pytest.fixture(scope="module")
def samples():
    """The features and some graphs of each problem, pools short and long."""
    groups = [rounds(cutting_stock(3), 10)[::4] + rounds(cutting_stock(4), 4)[::9]]
    groups += [[state for seed in range(4) for state in rounds(case.problem(seed))[:2]] for case in all_cases()]
    found = []
    for at, states in enumerate(filter(None, groups)):
        features = FeatureSet(graph=("basis", "full")[at % 2]).of(states[0].problem)
        found.append((features, [features.observe(state) for state in states]))
    return found


def shaken(network, features, shape):
    """Moves every parameter off its starting value, and returns the weights."""
    torch.manual_seed(0)
    for parameter in network.requires_grad_(False).parameters():
        parameter += 0.1 * torch.randn_like(parameter)
    weights = {name: tensor.numpy() for name, tensor in network.state_dict().items()}
    return WeightReader(Policy("any", "any", features, shape.described(), {}, weights))


@pytest.mark.parametrize("shape", ACTORS)
def test_the_actor_gives_torchs_logits_and_values(samples, shape):
    subsets, spreads = Subsets(10, 3), []
    for features, graphs in samples:
        network = shape.build(features, subsets)
        compiled = CompiledActor(shape, features, subsets, shaken(network, features, shape))
        for graph in graphs:
            embeddings, (logits, value) = network.embed([graph]), compiled.outputs(graph)
            np.testing.assert_allclose(logits, network.logits(embeddings)[0], atol=5e-4)
            assert value == pytest.approx(network.values(embeddings).item(), abs=5e-4)
            (best,) = np.flatnonzero((subsets.members == compiled.best(graph)).all(1))
            assert logits[best] == pytest.approx(logits.max(), abs=1e-5)
            spreads.append(np.ptp(logits[logits > MASKED]))
    assert len(spreads) > 30 and np.median(spreads) > 0.01


@pytest.mark.parametrize("shape", SCORERS)
def test_the_scorer_gives_torchs_gains_and_picks(samples, shape):
    rng, stops = np.random.default_rng(0), 0
    for features, graphs in samples:
        network = shape.build(features)
        compiled = CompiledScorer(shape, features, shaken(network, features, shape))
        for graph in graphs:
            batch, picked = network.batch([graph], graph.candidates), rng.random(graph.candidates) < 0.4
            gains = network(batch, torch.as_tensor(picked)[None]).gains[0].numpy()
            np.testing.assert_allclose(compiled.scoring(graph)(picked), gains, atol=5e-4)
            if np.diff(np.sort(gains)).min(initial=1) > 1e-3:
                allowed, margin = ~picked | (np.arange(len(picked)) == 0), 1e-4 - float(np.median(gains))
                picks = Picks(margin=margin, least=3, best_first=True) if stops % 2 else Picks(margin=margin)
                turns = network.pick_in_turn(batch, torch.as_tensor(allowed)[None], picks)[0].numpy()
                assert turns[compiled.pick_in_turn(graph, allowed, picks)].tolist() == sorted(turns[turns > 0])
                stops += 1 < np.count_nonzero(turns) < allowed.sum()
    assert stops > 1


def test_subsets_are_drawn_with_the_softmax_of_their_logits():
    logits = np.array([MASKED, 1, MASKED, -1, 0, MASKED], np.float32)
    drawn, chances = zip(*(draw(logits, share) for share in np.linspace(1e-9, 1, 10_000)), strict=True)
    expected = torch.tensor(logits).softmax(0).numpy()
    np.testing.assert_allclose(np.bincount(drawn, minlength=6) / 10_000, expected, atol=2e-4)
    np.testing.assert_allclose(np.exp(chances), expected[list(drawn)], rtol=1e-5)
