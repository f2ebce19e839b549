"""The policies that come with Colonnade."""

import json
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import colonnade
from colonnade import ConfigError
from colonnade.config.building import build_method, build_problem_type
from colonnade.config.composition import compose
from colonnade.config.datasets import generated_set
from colonnade.config.policies import keys_to_use
from colonnade.config.splits import names_in
from colonnade.policies.compact import PickInputs, Rule
from colonnade.policies.compiled.networks import CompiledPicker
from colonnade.policies.folder import Policy, WeightReader
from colonnade.policies.shapes import PickerShape
from colonnade.selectors.compact import Compact
from colonnade.selectors.heuristics import Greedy
from colonnade.selectors.learned import SHIPPED, WITHDRAWN, learned_parts
from colonnade.training.branching.validation import TreeValidation
from colonnade.training.work import WorkPrices
from tests.training.jobs import plan_of

INSTANCES = {
    "ppo_csp": 4,
    "ppo_gcp": 4,
    "dqn_csp": 6,
    "dqn_vrptw": 10,
    "ffcg_csp": 6,
    "ffcg_vrptw": 4,
    "imitation_csp": 8,
    "compact_csp": 60,
    "compact_spp": 50,
    "compact_vrptw": 50,
    "compact_csp_fast": 3,
    "compact_gcp_fast": 4,
    "compact_csp_wide": 12,
    "compact_scp_lookahead": 3,
    "gnn_gcp": 24,
    "gnn_scp": 3,
    "branching_spp": 1,
    "duals_vrptw": 0,
    "duals_mip": 0,
}
"""How many instances each policy is tested on. The smaller its gain, the more it takes to show it."""
UNSEEN = 5000
"""The first place in the validation stream that is used. Checkpoints were chosen on the first hundred at most."""


@cache
def recipe(name):
    return compose("train", [f"experiment={name}"]).config


@cache
def loop(name):
    """The method that the policy was trained in, with the policy, and unseen instances of its training sets."""
    config, keys = recipe(name), keys_to_use(Policy.read(SHIPPED / name), str(SHIPPED / name))
    kind, group = build_problem_type(config), Policy.read(SHIPPED / name).part.group
    sets = [generated_set(each, config["datasets"], kind) for each in names_in(config["data"])]
    problems = [kind.load(sets[at % len(sets)].source("validation", UNSEEN + at)) for at in range(INSTANCES[name])]
    return replace(build_method(config), **{group: getattr(colonnade.method(*keys), group)}), problems


def test_these_are_all_and_they_hold_under_ten_megabytes():
    assert {path.name for path in SHIPPED.iterdir()} == INSTANCES.keys() - set(WITHDRAWN)
    assert sum(path.stat().st_size for path in SHIPPED.glob("*/*")) < 10**7


def settings(node):
    """Without the paths of classes, which may move, and without the earlier trainings that the YAML's comments name."""
    if not isinstance(node, dict):
        return node
    left_out = "_target_", "warm_start", "start_from", "solutions"
    return {key: settings(value) for key, value in node.items() if key not in left_out}


@pytest.mark.parametrize("name", INSTANCES)
def test_its_experiment_is_its_recipe_and_uses_only_generated_instances(name):
    policy, config = Policy.read(SHIPPED / name), json.loads(json.dumps(recipe(name)))
    record = policy.training["config"]
    record["problem"].pop("rounding", None)  # today's default gives the same on generated files
    for key in ("trainer", "reward", "network", "features", "curriculum", "problem", "stabilizer", "elimination"):
        today, then = settings(config[key]), settings(record[key])
        assert {each: today[each] for each in then.keys() & today.keys()} == {
            each: then[each] for each in then.keys() & today.keys()
        }, key
        assert bool(today) == bool(then), key
    for key in ("data", "train", "pool_size"):
        assert record[key] == config[key], key
    assert record["preset"]["k"] == config["preset"]["k"]
    assert not policy.seen.files and set(names_in(config["data"])) <= policy.seen.sets


@pytest.mark.parametrize("name", [name for name in INSTANCES if not name.startswith(("branching", "duals"))])
def test_a_selector_reaches_the_optimum_at_less_cost_than_its_untrained_self(name):
    (method, problems), config = loop(name), recipe(name)
    ours, theirs = (
        [replace(method, selector=selector).run(problem) for problem in problems]
        for selector in (method.selector, method.selector.untrained())
    )
    assert [run.upper_bound for run in ours] == pytest.approx([run.upper_bound for run in theirs], rel=1e-6)

    def share(cost):
        return sum(map(cost, ours)) / sum(map(cost, theirs))

    iterations = share(lambda run: run.result().iterations)
    if "ffcg" in name:  # it is trained to save columns, and untrained it takes them all
        assert share(lambda run: run.result().columns_added) < 0.75 and iterations < 1.25
    elif "validation/work" in method.selector.policy.training["metrics"]:
        assert share(WorkPrices(**settings(config["reward"].get("prices") or config["trainer"]["prices"]))) < 0.995
    else:
        assert iterations < 0.995


@pytest.mark.parametrize(("name", "data"), [("duals_vrptw", "vrptw_loose"), ("duals_mip", "mip_normal")])
def test_the_learned_duals_reach_the_optimum_in_fewer_pricing_calls_than_their_untrained_self(name, data):
    (method, _), config = loop(name), recipe(name)
    kind, method = build_problem_type(config), replace(method, time_limit=None)
    fresh = generated_set(data, config["datasets"], kind)
    ours, theirs = (
        [replace(method, stabilizer=box).run(kind.load(fresh.source("validation", UNSEEN + at))) for at in range(12)]
        for box in (method.stabilizer, method.stabilizer.untrained())
    )
    assert [run.upper_bound for run in ours] == pytest.approx([run.upper_bound for run in theirs], rel=1e-6)
    assert sum(run.result().pricing_calls for run in ours) < 0.9 * sum(run.result().pricing_calls for run in theirs)


def test_the_branching_rule_needs_fewer_nodes_than_its_untrained_self():
    method, problems = loop("branching_spp")
    trees = TreeValidation(problems, method, {}, nodes=150)
    ours, theirs = (trees.score(rule) for rule in (method.branching, method.branching.untrained()))
    assert ours.iterations < theirs.iterations and not ours.unsolved


@pytest.mark.parametrize("name", ["gnn_gcp", "gnn_scp"])
def test_the_graph_network_of_gnn_favours_the_columns_that_end_with_small_reduced_costs(name):
    policy, (method, problems) = Policy.read(SHIPPED / name), loop(name)
    network = CompiledPicker(PickerShape(**policy.network), policy.features, WeightReader(policy))
    run, states, rule = method.start(problems[0]), [], Rule(**policy.actions)
    while not run.finished:
        states.append(run.state)
        run.add(Greedy(50).choose(run.state))
    correlations = [
        np.corrcoef(
            network.corrections(policy.features.observe(state), PickInputs.of(state, rule.guess, rule.lookahead)),
            state.pool.reduced_costs(run.solution.duals),
        )[0, 1]
        for state in states[:5]
    ]
    assert np.mean(correlations) < -0.1


@pytest.mark.parametrize(
    ("preset", "problem", "name"),
    [
        ("paper", "vrptw", "compact_vrptw"),
        ("fast", "csp", "compact_csp_fast"),
        ("tuned", "csp", "compact_csp_wide"),
        ("fast", "gcp", "compact_gcp_fast"),
        ("lookahead", "scp", "compact_scp_lookahead"),
        ("my_own", "spp", "compact_spp"),
    ],
)
def test_the_preset_chooses_among_a_problems_compact_policies(preset, problem, name):
    assert Compact(preset=preset).policy_for(problem).origin == str(SHIPPED / name)


def test_a_policy_that_is_gone_is_named_and_never_replaced_by_another():
    with pytest.raises(ConfigError, match=r"compact_spp_fast no longer comes.*selector\.preset=paper.*release 0\.1"):
        Compact(preset="fast").policy_for("spp")
    with pytest.raises(ConfigError, match=r"compact_scp_wide no longer comes.*trainer\.start_from"):
        plan_of("trainer=compact", "data=csp_easy", "validation.count=1", "trainer.start_from=compact_scp_wide")
    with pytest.raises(ConfigError, match="colonnade train trainer=compact problem=mine"):
        Compact().policy_for("mine")


def test_the_untrained_compact_rule_needs_no_shipped_policy():
    assert Compact().untrained().policy_for("gcp").actions["k"] == 5


@pytest.mark.parametrize("name", ["ppo_csp", "dqn_csp", "gnn_scp", "branching_spp"])
def test_an_untrained_network_has_the_same_shape_and_its_weights_follow_the_seed(name):
    (part,) = learned_parts(loop(name)[0]).values()
    first, again, other = (part.untrained(seed).policy.weights for seed in (1, 1, 2))
    assert {key: each.shape for key, each in first.items()} == {
        k: each.shape for k, each in part.policy.weights.items()
    }
    assert all(np.array_equal(first[key], again[key]) for key in first)
    assert not all(np.array_equal(first[key], other[key]) for key in first)
