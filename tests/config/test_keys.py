import json
import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import colonnade
from colonnade.config.annotations import input_paths
from colonnade.config.composition import compose
from colonnade.config.keys import combinations, value_of
from colonnade.config.loading import CONFIG_FOLDER, ConfigFiles, read_yaml
from colonnade.config.nodes import key_names, leaves

DOCS = Path(__file__).parents[2] / "docs"


@pytest.fixture(scope="module")
def configs():
    """The widest commands' configs, and each option's file under the name of its group."""
    found = [compose(command).config for command in ("evaluate", "sweep")]
    for file in sorted(CONFIG_FOLDER.glob("*/*.yaml")):
        if file.parent.name not in ("datasets", "experiment", "presets", "size"):
            found.append({file.parent.name: ConfigFiles().option(file.parent.name, file.stem)})
    return found


def test_every_key_takes_its_own_default_and_every_flag_both_values(configs):
    tried = 0
    for config in configs:
        for key, value in leaves({name: node for name, node in config.items() if name != "datasets"}):
            for each in (True, False) if isinstance(value, bool) else [] if isinstance(value, list) else [value]:
                text = each if isinstance(each, str) else json.dumps(each)
                read = value_of(f"{key}={text}", config)
                assert (read, type(read)) == (each, type(each)), key
                tried += 1
    assert tried > 300
    assert colonnade.method("problem=vrptw", "problem.warm_start=false")
    assert compose("solve", ["problem=vrptw", "problem.warm_start=false"]).config["problem"]["warm_start"] is False


def test_every_key_in_the_manual_exists(configs):
    known = {name for config in configs for name in key_names(config)}
    known |= {name for file in CONFIG_FOLDER.glob("trainer/*.yaml") for name in key_names(read_yaml(file))}
    known |= {name for file in DOCS.parent.glob("examples/conf/problem/*.yaml") for name in key_names(read_yaml(file))}
    groups = "|".join({name.partition(".")[0] for name in known if "." in name} - {"datasets", "define"})
    documented = {
        (page.name, key)
        for page in DOCS.rglob("*.md")
        for line in page.read_text().splitlines()
        for key in re.findall(rf"(?<![\w./+-])((?:{groups})\.[a-z_.]*[a-z])(?==)", line)
        + re.findall(rf"`((?:{groups})\.[a-z_.]*[a-z])`", line.split("|")[1] if line.startswith("|") else "")
    }
    assert len(documented) > 80
    assert {(page, key) for page, key in documented if key not in known} == set()


@given(st.text(st.sampled_from("ab1 ,.=é東()'*-#:\\"), min_size=1).filter(lambda text: text[0] != "'"))
def test_a_path_stays_as_it_was_typed(text):
    config = {"trainer": ConfigFiles().option("trainer", "ppo")}
    for key in ("out", "data", "selector.policy", "trainer.warm_start"):
        assert value_of(f"{key}={text}", config) == text


def test_a_settings_type_and_not_its_name_makes_it_a_path():
    training = compose("train", ["trainer.warm_start=true", "data=[a b.txt,c]"]).config
    assert sorted(input_paths(training)) == [("data", "a b.txt"), ("data", "c"), ("trainer.warm_start", "true")]
    config = {
        "reward": {"_target_": "shutil.copy", "src": "a"},
        "mine": {"_target_": "colonnade.Source.read", "path": "b"},
    }
    assert list(input_paths(config)) == [("mine.path", "b")]


def test_a_multirun_splits_at_commas_outside_lists():
    jobs = list(combinations(["seed=range(2)", "methods=[a,b]", "data=é,ü"]))
    assert [varied for _, varied in jobs] == [[f"seed={seed}", f"data={data}"] for seed in "01" for data in "éü"]
    assert all("methods=[a,b]" in keys for keys, _ in jobs)


def test_the_key_encoding_reaches_the_reader(tmp_path):
    (file := tmp_path / "orders.csv").write_bytes("name,width,demand\n梁,40,2\n".encode("shift_jis"))
    solution = colonnade.solve(file, "problem.capacity=100", "encoding=shift_jis", "preset=paper")
    assert "梁" in str(solution.solution)
