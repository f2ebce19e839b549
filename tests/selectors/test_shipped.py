"""The policies that come with Colonnade."""

import json
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import colonnade
from colonnade.config.compose import build_method, build_problem_type, compose, resolved
from colonnade.config.datasets import load_sources
from colonnade.config.job_file import JobFile
from colonnade.config.resuming import upgraded
from colonnade.policies.compact import Offer, Rule, first_weights
from colonnade.policies.compiled.networks import CompiledPicker
from colonnade.policies.folder import Policy, Store
from colonnade.policies.shapes import PickerShape
from colonnade.problems.detect import BUILT_IN
from colonnade.selectors.compact import Compact
from colonnade.selectors.gnn import Gnn
from colonnade.selectors.heuristics import Greedy
from colonnade.selectors.learned import SHIPPED
from colonnade.selectors.ppo import Ppo
from colonnade.selectors.scored import Dqn, Ffcg, Imitation
from colonnade.training.work import WorkPrices
from tests.problems.cases import all_cases

WIDE = ("csp", "gcp", "scp")
NAMES = [
    *("ppo_csp", "ppo_gcp", "dqn_csp", "dqn_vrptw", "ffcg_csp", "ffcg_vrptw", "imitation_csp"),
    *(f"compact_{problem}" for problem in BUILT_IN),
    *(f"compact_{problem}_fast" for problem in BUILT_IN if problem != "scp"),
    *(name for problem in WIDE for name in (f"compact_{problem}_wide", f"gnn_{problem}")),
    *("compact_spp_wide", "compact_gcp_lookahead", "compact_scp_lookahead"),
]
LEVEL = ("compact_scp", "compact_vrptw", "compact_vrptw_fast", "compact_sscflp_fast", "compact_crew_fast")
LEVEL += ("compact_gcp_lookahead",)
"""On instances as small as a test can afford, these are no better than the first weights."""
SELECTORS = {
    "ppo": Ppo,
    "dqn": Dqn,
    "ffcg": Ffcg,
    "imitation": lambda p: Imitation(p, 5),
    "compact": Compact,
    "gnn": Gnn,
}


@cache
def job_config(name):
    job = JobFile.read(Path(__file__).parents[2] / f"jobs/shipped/{name}.yaml")
    return resolved(compose(job.command, job.keys))


def loop(name):
    """The method that the policy was trained in, and instances that training never drew."""
    config, (kind, problem, *suffix) = job_config(name), name.split("_")
    data, count = f"{problem}_normal" if problem in ("csp", "gcp") else f"{problem}_easy", 15
    if kind == "gnn" or suffix in (["wide"], ["lookahead"]) or problem == "scp":
        data, count = config["data"], 10 if problem == "csp" or name in ("compact_scp", "gnn_gcp") else 3
    problem_type = build_problem_type(config)
    sources = load_sources(data, config["datasets"], problem_type, "validation", count)
    return build_method(config), [*map(problem_type.load, sources)]


def untrained(policy):
    """As a training starts from nothing: readouts of zero, and the linear rule's first weights."""
    linear = first_weights(policy.actions.get("stops", False), policy.actions.get("lookahead", 0)).astype(np.float32)
    weights = {name: linear if name in ("weights", "linear") else 0 * each for name, each in policy.weights.items()}
    return replace(policy, weights=weights)


def test_these_are_all_and_they_hold_under_ten_megabytes():
    assert sorted(path.name for path in SHIPPED.iterdir() if "branching" not in path.name) == sorted(NAMES)
    assert sum(path.stat().st_size for path in SHIPPED.glob("*/*")) < 10**7


@pytest.mark.parametrize("name", [*NAMES, "branching_spp"])
def test_its_job_file_made_it_from_generated_instances(name):
    config = job_config(name)
    record = json.loads(json.dumps(upgraded("train", Policy.read(SHIPPED / name).training["config"], config)))
    if record["problem"].get("rounding") == "trunc1":  # what the present default gives on generated files
        record["problem"]["rounding"] = "auto"
    assert record["preset"]["k"] == config["preset"]["k"]  # its other keys are defaults of those below, or the selector
    for key in record.keys() - {
        "workers",
        "datasets",
        "preset",
        "out",
        "resume",
        "cluster",
        "selector",
        "integer",
        "branching",
    }:
        assert record[key] == config[key], key
    data = record["data"]
    assert set(data if isinstance(data, list) else [data]) <= config["datasets"].keys()


@pytest.mark.parametrize("name", NAMES)
def test_it_reaches_the_optimum_at_less_cost_than_its_untrained_self(name):
    policy, (method, problems) = Policy.read(SHIPPED / name), loop(name)
    selectors = SELECTORS[policy.kind](policy), SELECTORS[policy.kind](untrained(policy))
    ours, theirs = ([replace(method, selector=each).run(problem) for problem in problems] for each in selectors)
    assert [run.upper_bound for run in ours] == pytest.approx([run.upper_bound for run in theirs], rel=1e-6)

    def cost(run):
        if policy.kind == "ffcg":  # untrained, it takes every column
            return run.result().columns_added
        return WorkPrices()(run) if "validation/work" in policy.training["metrics"] else run.result().iterations

    if name not in LEVEL:
        assert sum(map(cost, ours)) < sum(map(cost, theirs))
        return
    assert np.abs(policy.weights["weights"] - untrained(policy).weights["weights"]).max() > 0.1
    if name != "compact_sscflp_fast":  # it gains nothing, as docs/results.md says
        greedy = [replace(method, selector=Greedy()).run(problem).result().iterations for problem in problems]
        assert sum(run.result().iterations for run in ours) < sum(greedy)


@pytest.mark.parametrize("problem", WIDE)
def test_the_graph_network_of_gnn_favours_the_columns_that_end_with_small_reduced_costs(problem):
    policy, (method, problems) = Policy.read(SHIPPED / f"gnn_{problem}"), loop(f"gnn_{problem}")
    network = CompiledPicker(PickerShape(**policy.network), policy.features, Store(policy))
    run, states, rule = method.start(problems[0]), [], Rule(**policy.actions)
    while not run.finished:
        states.append(run.state)
        run.add(Greedy(50).choose(run.state))
    correlations = [
        np.corrcoef(
            network.corrections(policy.features.observe(state), Offer.of(state, rule.guess, rule.lookahead)),
            state.pool.reduced_costs(run.solution.duals),
        )[0, 1]
        for state in states[:5]
    ]
    assert np.mean(correlations) < -0.1


def test_one_selector_takes_the_policy_of_each_problem_it_meets():
    method = colonnade.method("selector=compact")
    for case in all_cases():
        problem = case.problem(0)
        if problem.name in BUILT_IN:
            assert method.run(problem).result().status == "optimal"
        else:
            with pytest.raises(colonnade.ConfigError, match=f"colonnade train trainer=compact problem={problem.name}"):
                method.run(problem)
