import shutil

import pytest

import colonnade
from colonnade.config.building import build_method, build_problem_type
from colonnade.config.composition import compose
from colonnade.config.methods import method_configs
from colonnade.selectors.compact import Compact
from colonnade.selectors.heuristics import Diverse, Greedy
from colonnade.selectors.learned import SHIPPED
from colonnade.selectors.ppo import Ppo


def test_the_paper_preset_is_five_of_ten_and_nothing_else():
    method = colonnade.method()
    assert (method.selector, method.pool_size, method.stabilizer, method.elimination) == (Greedy(5), 10, None, None)


def test_a_key_beats_the_preset_and_leaves_the_rest_of_it():
    config = compose("method", ["preset=fast", "selector=diverse_m", "selector.k=3"]).config
    assert build_method(config).selector == Diverse(3)
    assert build_problem_type(config).start == "ffd"


@pytest.mark.parametrize(
    ("key", "message"),
    [
        ("pool_sise=3", "unknown key 'pool_sise'"),
        ("selector.kk=3", "unknown key 'selector.kk'"),
        ("+selector.kk=3", r"'selector.kk' \(did you mean selector.k\?"),
        ("selector=best", "selector must be one of all, .*, not 'best'"),
        ("selector.k=many", "selector.k must be a whole number"),
        ("time_limit=-1", "time_limit must be a positive number"),
        ("pool_size", "pool_size"),
    ],
)
def test_a_bad_key_is_named(key, message):
    with pytest.raises(colonnade.ConfigError, match=message):
        colonnade.method(key)


def test_a_config_that_is_composed_again_is_fresh_and_sees_the_users_edits(tmp_path):
    compose("method", ["pool_size=7"]).template["selector"]["k"] = 99
    assert compose("method", ["pool_size=7"]).config["selector"]["k"] == 5

    (tmp_path / "selector").mkdir()
    for k in (2, 3):
        (tmp_path / "selector/mine.yaml").write_text(f"k: {k}")
        assert compose("method", ["selector=mine"], tmp_path).config["selector"]["k"] == k


@pytest.mark.parametrize(("name", "selector"), [("ppo_csp", Ppo), ("compact_csp", Compact)])
@pytest.mark.parametrize("command", ["method", "solve"])
def test_a_policy_alone_chooses_its_part_and_changes_nothing_else(name, selector, command, tmp_path):
    folder = shutil.copytree(SHIPPED / name, tmp_path / "Ünï's runs, 2nd try")
    plain, config = (compose(command, keys).config for keys in ([], [f"selector.policy={folder}"]))
    assert type(build_method(config).selector) is selector
    assert config | {"selector": None} == plain | {"selector": None}


def test_a_policy_of_another_part_names_its_key():
    with pytest.raises(colonnade.ConfigError, match=r"give it as branching\.policy"):
        colonnade.method(f"selector.policy={SHIPPED / 'branching_spp'}")
    method = colonnade.method("problem=spp", "integer=branch", f"branching.policy={SHIPPED / 'branching_spp'}")
    assert method.branching.policy.kind == "branching"


def test_an_evaluation_runs_the_part_that_a_policy_names_and_leaves_the_other_methods_alone():
    def selectors(*keys):
        return {each.name: each.settings["selector"] for each in method_configs(compose("evaluate", keys), {})}

    policy = str(SHIPPED / "ppo_csp")
    found = selectors(f"selector.policy={policy}")
    assert (
        list(found) == ["ppo", "ppo_untrained", "greedy_m", "diverse_m", "tuned"] and found["ppo"]["policy"] == policy
    )
    found = selectors("methods=[tuned,mine]", f"+define.mine={{selector.policy:'{policy}'}}")
    assert [node["_target_"].rpartition(".")[2] for node in found.values()] == ["All", "Ppo"]
