from pathlib import Path

import pytest

import colonnade
from colonnade.config.building import build_method, build_problem_type
from colonnade.config.composition import compose
from colonnade.config.loading import CONFIG_FOLDER, read_yaml
from colonnade.config.methods import method_configs
from colonnade.config.nodes import leaves
from colonnade.problems.detect import BUILT_IN

OWN = """
base: tuned
selector: diverse_m
selector.k: 20
stabilizer: boxstep
stabilizer.width: 1e-2
integer=branch: {dives: 5}
large: {from_rows: 30, pool_size: 77}
"""


@pytest.fixture
def own(tmp_path):
    (path := tmp_path / "my preset, 2.yaml").write_text(OWN)
    return f"preset={path}"


def changed(before, after):
    before, after = dict(leaves(before)), dict(leaves(after))
    return {key for key in before | after if before.get(key) != after.get(key)}


@pytest.mark.parametrize("problem", BUILT_IN)
def test_every_problem_has_presets_that_build_and_find_their_policies(problem):
    job = compose("method", [f"problem={problem}", "preset=fast"])
    for config in (job.config, job.for_rows(10**9).config):
        assert build_problem_type(config).name == problem
        method = build_method(config)
        assert method.pool_size > 10
        assert "policy" not in config["selector"] or method.selector.policy_for(problem).problem == problem


@pytest.mark.parametrize("file", sorted((CONFIG_FOLDER / "presets").iterdir()), ids=lambda file: file.stem)
def test_fast_states_only_what_differs_from_tuned(file):
    presets = read_yaml(file)
    assert not {*leaves(presets.get("fast", {}))} & {*leaves(presets["tuned"])}


def test_a_setting_that_the_presets_part_lacks_is_refused_and_swaps_nothing():
    with pytest.raises(colonnade.ConfigError, match=r"selector\.k does not apply to selector=all.*diverse_m"):
        compose("solve", ["problem=csp", "selector.k=7"])
    plain = compose("solve", ["problem=csp"]).config
    mended = compose("solve", ["problem=csp", "selector=diverse_m", "selector.k=7"]).config
    assert changed(plain, mended) == {"selector._target_", "selector.k"}


def test_a_setting_of_the_part_for_large_instances_is_accepted_for_them():
    large = colonnade.cutting_stock(widths=range(301, 461), demands=[1] * 160, roll=500)
    assert colonnade.solve(large, "selector.k=7", "integer=none").lp_objective == pytest.approx(160)
    with pytest.raises(colonnade.ConfigError, match="does not apply to selector=all"):
        colonnade.solve(colonnade.cutting_stock(widths=[3], demands=[1], roll=5), "selector.k=7")


@pytest.mark.parametrize("command", ["solve", "method", "evaluate", "train", "sweep"])
def test_a_presets_file_works_in_every_command(command, own):
    job = compose(command, [own])
    config = job.config
    assert (config["selector"]["k"], config["stabilizer"]["width"], config["problem"]["start"]) == (20, 0.01, "ffd")
    assert (config["pool_size"], job.large_from, job.for_rows(30).config["pool_size"]) == (60, 30, 77)


def test_a_presets_file_is_a_method(own):
    name = own.partition("=")[2]
    (method,) = method_configs(compose("evaluate", [f"methods=['{name}']"]), {})
    assert [each["pool_size"] for each in method.sizes] == [60, 77]


def test_a_presets_settings_reach_only_the_option_that_they_are_for(own):
    config = compose("solve", [own, "selector=greedy_m", "stabilizer=family", "integer=branch"]).config
    assert (config["selector"]["k"], config["stabilizer"]["width"], config["integer"]["dives"]) == (5, None, 5)
    assert compose("solve", [own]).config["integer"]["dives"] == 30


def test_a_key_beats_an_experiment_which_beats_the_preset(tmp_path):
    (tmp_path / "experiment").mkdir()
    text = "# @package _global_\ndefaults: [{override /preset: tuned}, {override /selector: spread_m}]\npool_size: 11"
    (tmp_path / "experiment/own.yaml").write_text(text)
    job = compose("evaluate", ["experiment=own"], tmp_path)
    assert (job.choices["selector"], job.config["pool_size"], job.choices["branching"]) == (
        "spread_m",
        11,
        "fractional",
    )
    assert compose("evaluate", ["pool_size=12", "experiment=own"], tmp_path).config["pool_size"] == 12


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("pool_sise: 3", r"unknown key 'pool_sise' \(did you mean pool_size"),
        ("selector: gredy_m", "did you mean greedy_m"),
        ("selector=compct: {k: 3}", "did you mean compact"),
        ("base: tunde", "did you mean tuned"),
        ("base: own.yaml", "builds on itself"),
        ("large: {pool_size: 3}", "large.from_rows in own.yaml must be"),
        ("problem: gcp", "cannot choose the problem"),
        ("pool_size: 3\npool_size: 4", "line 2: .*duplicate key"),
        ("- 3", "no YAML map"),
        ("7", "no YAML map"),
        ("a: [", "line 1"),
    ],
)
def test_a_faulty_presets_file_is_explained(text, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("own.yaml").write_text(text)
    with pytest.raises(colonnade.ColonnadeError, match=message):
        colonnade.method("preset=own.yaml")


def test_presets_in_the_layout_of_the_first_releases_are_not_passed_over(tmp_path):
    (tmp_path / "tuned/mine").mkdir(parents=True)
    with pytest.raises(colonnade.ConfigError, match=r"presets/PROBLEM\.yaml"):
        colonnade.method(config_dir=tmp_path)
