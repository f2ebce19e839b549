import pytest

import colonnade
from colonnade.config.compose import CONFIG_FOLDER, build_method, build_problem_type, compose, resolved
from colonnade.problems.detect import BUILT_IN
from colonnade.selectors.heuristics import Diverse, Greedy


def test_the_paper_preset_is_five_of_ten_and_nothing_else():
    method = colonnade.method()
    assert (method.selector, method.pool_size, method.stabilizer, method.elimination) == (Greedy(5), 10, None, None)


def test_a_key_beats_the_preset_and_leaves_the_rest_of_it():
    config = resolved(compose("method", ["preset=fast", "selector=diverse_m", "selector.k=3"]))
    assert build_method(config).selector == Diverse(3)
    assert build_problem_type(config).start == "ffd"


@pytest.mark.parametrize("problem", BUILT_IN)
def test_every_problem_has_a_fast_preset_that_builds(problem):
    assert (CONFIG_FOLDER / "tuned/fast" / f"{problem}.yaml").exists()
    config = resolved(compose("method", [f"problem={problem}", "preset=fast"]))
    assert build_problem_type(config).name == problem
    assert build_method(config) != colonnade.method(f"problem={problem}")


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
    compose("method", ["pool_size=7"]).selector.k = 99
    assert compose("method", ["pool_size=7"]).selector.k == compose("method", ["pool_size=8"]).selector.k == 5

    (tmp_path / "selector").mkdir()
    for k in (2, 3):
        (tmp_path / "selector/mine.yaml").write_text(f"k: {k}")
        assert compose("method", ["selector=mine"], tmp_path).selector.k == k
