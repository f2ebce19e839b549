"""Every selector, stabiliser and trainer on models with negative costs and coefficients."""

import json
import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import torch

import colonnade
from colonnade.policies.compact import PickInputs
from colonnade.policies.compiled.networks import CompiledScorer
from colonnade.policies.features import FeatureSet, Graph
from colonnade.policies.networks.batch import Batch
from colonnade.policies.networks.encoder import encode
from colonnade.policies.shapes import ScorerShape
from colonnade.problems.mip import Decomposition, MipType
from colonnade.source import Source
from tests.policies.samples import rounds
from tests.policies.test_compiled import shaken
from tests.problems.mip import truth

RULES = ["greedy_s", "random_s", "steady_s", "greedy_m", "diverse_m", "spread_m", "lookahead", "milp_s", "milp_m"]
TRAINERS = {
    **dict.fromkeys(("ppo", "dqn", "ffcg", "imitation", "gnn"), "train.steps=64 trainer.batch=64 trainer.minibatch=32"),
    "compact": "train.steps=64 trainer.instances=2",
    "duals": "train.steps=8",
    "branching": "train.steps=8 trainer.trees=2 trainer.nodes=8 trainer.validation_nodes=20",
}
EXAMPLE = Path(__file__).parents[3] / "examples" / "compact_model.py"


def lot_sizing(seed):
    content = MipType().generate(np.random.default_rng(seed), model="lot_sizing", items=4, periods=6, utilisation=1.1)
    return content.replace(b"Minimize\n cost:", b"Minimize\n cost: -50000 ")


@pytest.mark.parametrize("key", [*(f"selector={name}" for name in RULES), "stabilizer=learned"])
def test_a_part_does_not_change_the_bound(key):
    plain, method, rounds_taken = colonnade.method("problem=mip"), colonnade.method("problem=mip", key), 0
    for seed in range(40):
        ours, expected = (each.solve(Decomposition(*truth.random_model(seed))).result for each in (method, plain))
        assert (ours.status, ours.lp_objective) == (expected.status, pytest.approx(expected.lp_objective, abs=1e-6))
        rounds_taken += ours.iterations
    assert rounds_taken > 20


def test_the_features_do_not_depend_on_the_unit_of_a_row():
    problem = MipType().load(Source("lots.lp", lot_sizing(0)))
    model, factors = problem.model, np.where(problem.row_blocks < 0, 64.0, 1.0)
    scaled = replace(model, values=model.values * factors[model.rows], row_upper=model.row_upper * factors)
    features, state = FeatureSet(graph="full").of(problem), rounds(problem)[1]
    other = Decomposition(scaled, problem.row_blocks)
    ratio = np.where(problem.rows.is_convexity, 1.0, 64.0)
    twin = replace(
        state,
        problem=other,
        columns=replace(state.columns, values=state.columns.values * ratio[state.columns.rows]),
        pool=replace(state.pool, values=state.pool.values * ratio[state.pool.rows]),
        solution=replace(state.solution, duals=state.solution.duals / ratio),
        dual_averages=state.dual_averages / ratio,
        best_duals=state.best_duals / ratio,
        memo={},
    )
    graph = features.observe(state)
    assert graph == features.observe(twin)
    np.testing.assert_allclose(PickInputs.of(state, False).features, PickInputs.of(twin, False).features)
    # Overtime frees capacity, so it fills no row.
    overtime = graph.edges[0, graph.weights < 0]
    assert len(overtime) == 6
    assert (graph.columns[overtime, features.columns.index("room")] < 0).all()


def test_the_stock_encoder_sees_signs_and_its_three_forms_agree():
    states = rounds(MipType().load(Source("lots.lp", lot_sizing(1))))[:3]
    features, shape = FeatureSet(graph="full").of(states[0].problem), ScorerShape(graph_layers=2)
    network, graphs = shape.build(features), [features.observe(state) for state in states]
    compiled, batch = CompiledScorer(shape, features, shaken(network, features, shape)), Batch(graphs, 10)
    gains = network(batch, torch.zeros_like(batch.offered))[1]
    for graph, expected in zip(graphs, gains, strict=True):
        np.testing.assert_allclose(compiled.gains(graph), expected[: graph.candidates], atol=5e-4)
        unsigned = Graph(graph.rows, graph.columns, graph.edges, graph.pairs, graph.globals, None, abs(graph.weights))
        assert np.abs(compiled.gains(unsigned) - compiled.gains(graph)).max() > 1e-4

    inputs = torch.nn.functional.pad(batch.columns, (0, 1)).requires_grad_()
    plain = batch.to_slots(encode(network.encoder, batch, inputs)[1])[batch.offered.flatten()]
    quick = network.encoder.pooled(batch, inputs, False).candidates[batch.offered]
    torch.testing.assert_close(quick, plain, atol=1e-4, rtol=1e-4)
    slopes = (torch.autograd.grad(each.square().sum(), inputs)[0] for each in (quick, plain))
    torch.testing.assert_close(*slopes, atol=1e-2, rtol=1e-3)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Lot sizing with a negative constant, and assignment that maximises. One model has a .dec file."""
    folder = tmp_path_factory.mktemp("models")
    for seed in range(8):
        assignment = MipType().generate(np.random.default_rng(seed), agents=4, jobs=24, kinds="D")
        (folder / f"jobs_{seed}.lp").write_bytes(assignment.replace(b"Minimize", b"Maximize"))
        (folder / f"lots_{seed}.lp").write_bytes(lot_sizing(seed))
    (folder / "lots_0.dec").write_text(colonnade.mip(folder / "lots_0.lp").as_dec())
    return folder


@pytest.mark.slow
@pytest.mark.ray
@pytest.mark.parametrize("trainer", TRAINERS)
def test_a_trainer_makes_a_policy_from_a_folder_of_models(trainer, folder, tmp_path):
    keys = f"trainer={trainer}", *TRAINERS[trainer].split(), "validation.times=1"
    policy = colonnade.train(*keys, f"data={folder}", "workers=0", f"out={tmp_path / 'job'}")
    part, name = {"duals": ("stabilizer", "learned"), "branching": ("branching", "learned")}.get(
        trainer, ("selector", trainer)
    )
    for file in ("jobs_0.lp", "lots_0.lp"):
        learned = colonnade.solve(folder / file, "preset=paper", f"{part}={name}", f"{part}.policy={policy}")
        plain = colonnade.solve(folder / file)
        assert learned.integer_proven
        assert (learned.lp_objective, learned.integer_objective) == pytest.approx(
            (plain.lp_objective, plain.integer_objective)
        )


def test_an_evaluation_of_models_that_maximise_finds_no_disagreement(folder, tmp_path):
    keys = "methods=[all,short]", "+define.short={selector:greedy_s,iteration_limit:25}", "baseline=all"
    table = colonnade.evaluate(f"data={folder}", *keys, "workers=0", f"out={tmp_path}")
    assert len(table) == 32
    assert not table.lp_disagreement.any()
    unfinished = table[(table.sense == "max") & (table.status == "iteration_limit")].dropna(subset="lp_objective")
    assert len(unfinished)
    assert (unfinished.lp_objective < unfinished.lp_bound).all()
    assert unfinished.lower_bound.isna().all()


@pytest.mark.slow
@pytest.mark.ray
def test_the_tutorial(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    found = runpy.run_path(str(EXAMPLE))
    assert len(EXAMPLE.read_text().splitlines()) < 30
    assert json.loads((found["policy"] / "policy.json").read_text())["problem"] == "mip"
    assert set(found["table"].status) == {"optimal"}
    assert not found["table"].lp_disagreement.any()
