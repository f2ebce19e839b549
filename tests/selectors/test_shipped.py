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
from colonnade.policies.compact import Offer, Rule
from colonnade.policies.compiled.networks import CompiledPicker
from colonnade.policies.folder import Policy, Store
from colonnade.policies.shapes import PickerShape
from colonnade.problems.detect import BUILT_IN
from colonnade.selectors.compact import Compact
from colonnade.selectors.gnn import Gnn
from colonnade.selectors.heuristics import All, Greedy
from colonnade.selectors.learned import SHIPPED
from colonnade.selectors.ppo import Ppo
from colonnade.selectors.scored import Dqn, Ffcg, Imitation
from colonnade.selectors.untrained import untrained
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
QUICK_TO_VALIDATE = ("compact_scp", "compact_vrptw")
LEVEL = (*QUICK_TO_VALIDATE, "compact_vrptw_fast", "compact_sscflp_fast", "compact_crew_fast", "compact_gcp_lookahead")
"""These are not clearly better than the first weights, as docs/results.md says."""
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


@cache
def loop(name, data=None, count=None):
    """The method that the policy was trained in, and instances that training never drew."""
    config, (kind, problem, *suffix) = job_config(name), name.split("_")
    if data is None:
        data, count = "csp_normal" if problem == "csp" and kind != "dqn" else f"{problem}_easy", 10
        if kind == "compact":  # its first weights are a good rule already, so its gain takes more instances to show
            data, count = "gcp_normal" if problem == "gcp" else data, 15
        if kind == "gnn" or suffix in (["wide"], ["lookahead"]):
            data, count = config["data"], 10 if problem == "csp" or name == "gnn_gcp" else 3
    problem_type = build_problem_type(config)
    sources = load_sources(data, config["datasets"], problem_type, "validation", count)
    return build_method(config), [*map(problem_type.load, sources)]


def runs(policy, method, problems):
    method = replace(method, selector=SELECTORS[policy.kind](policy))
    return [method.run(problem) for problem in problems]


def iterations(runs):
    return sum(run.result().iterations for run in runs)


def against_untrained(name, count=None):
    """The policy's runs and those of the weights that its training began with, which must reach the same optima."""
    policy, (method, problems) = Policy.read(SHIPPED / name), loop(name)
    ours, theirs = (runs(each, method, problems[:count]) for each in (policy, untrained(policy)))
    assert [run.upper_bound for run in ours] == pytest.approx([run.upper_bound for run in theirs], rel=1e-6)
    return ours, theirs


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


@pytest.mark.parametrize("name", [name for name in NAMES if name not in LEVEL and "ffcg" not in name])
def test_it_reaches_the_optimum_at_less_cost_than_its_untrained_self(name):
    ours, theirs = against_untrained(name)
    if "validation/work" in Policy.read(SHIPPED / name).training["metrics"]:
        assert sum(map(WorkPrices(), ours)) < sum(map(WorkPrices(), theirs))
    else:
        assert iterations(ours) < iterations(theirs)


@pytest.mark.parametrize("name", ["ffcg_csp", "ffcg_vrptw"])
def test_ffcg_saves_many_columns_for_few_iterations(name):
    policy, (method, problems) = Policy.read(SHIPPED / name), loop(name)
    ours, every = runs(policy, method, problems), [replace(method, selector=All()).run(each) for each in problems]
    assert [run.upper_bound for run in ours] == pytest.approx([run.upper_bound for run in every], rel=1e-6)
    assert iterations(ours) < 1.25 * iterations(every)
    assert sum(run.result().columns_added for run in ours) < 0.75 * sum(run.result().columns_added for run in every)


@pytest.mark.parametrize("name", QUICK_TO_VALIDATE)
def test_one_without_a_clear_gain_repeats_the_validation_that_chose_it(name):
    policy, config = Policy.read(SHIPPED / name), job_config(name)["validation"]
    found = runs(policy, *loop(name, config["data"], config["count"]))
    assert iterations(found) / len(found) == pytest.approx(policy.training["metrics"]["validation/iterations"])


@pytest.mark.parametrize("name", [name for name in LEVEL if name not in QUICK_TO_VALIDATE])
def test_one_without_a_clear_gain_picks_otherwise_than_its_untrained_self_at_about_its_cost(name):
    """Its validation is too long to repeat. compact_sscflp_fast takes whole pools here, but in another order."""
    ours, theirs = against_untrained(name, count=2)
    assert [run.master.columns.keys() for run in ours] != [run.master.columns.keys() for run in theirs]
    assert sum(map(WorkPrices(), ours)) < 1.25 * sum(map(WorkPrices(), theirs))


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
