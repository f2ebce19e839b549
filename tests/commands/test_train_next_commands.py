"""The commands that `colonnade train` prints at its end work as printed."""

import json
import shlex
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
import yaml
from hydra.core.override_parser.overrides_parser import OverridesParser
from hypothesis import given
from hypothesis import strategies as st
from omegaconf import OmegaConf

import colonnade
from colonnade.cli import main
from colonnade.config.composition import compose
from colonnade.config.job_file import JobFile
from colonnade.config.policies import as_text, part_of
from colonnade.jobs.submit import prepare
from colonnade.jobs.train.next_commands import next_commands
from colonnade.policies.folder import Policy
from colonnade.policies.reference import Reference
from colonnade.selectors.learned import SHIPPED
from tests.policies.samples import written
from tests.training.jobs import in_process  # noqa: F401

EXAMPLES = Path(__file__).parents[2] / "examples"
BRIEFLY = ["trainer=compact", "trainer.instances=1", "trainer.pairs=1", "train.steps=1", "workers=0"]
BRIEFLY += ["validation.count=1", "validation.times=1"]
LOOP = ("problem", "pricer", "stabilizer", "elimination", "pool_size", "ties")


def commands(text):
    """The words after `colonnade` in each line that holds a command."""
    found = [shlex.split(line.partition(" colonnade ")[2]) for line in text.splitlines() if " colonnade " in line]
    return {words[0]: words for words in found}


@pytest.mark.usefixtures("in_process")
def test_after_seeds_on_an_own_problem_they_test_and_solve_that_problem(monkeypatch, capsys):
    monkeypatch.syspath_prepend(EXAMPLES)
    shutil.copytree(EXAMPLES / "conf", "my conf")
    keys = ["problem=gap", "data=gap_easy", "datasets.gap_easy.count=2", "pool_size=7", "preset.k=2", "seeds=[3,5]"]
    assert main(["train", "--config-dir", "my conf", *BRIEFLY, *keys, "stabilizer=smoothing", "out=Zoë's run"]) == 0
    printed = commands(capsys.readouterr().out)

    assert main([*printed["evaluate"], "workers=0", "out=test"]) == 0
    methods = yaml.safe_load(Path("test/methods.yaml").read_text())
    assert (methods["compact"]["seeds"], methods["greedy_m"]["selector"]["k"]) == ([3, 5], 2)
    tuned = methods.pop("tuned")  # the keys that the policy needs do not reach it
    assert (tuned["pool_size"], tuned["stabilizer"], "policy" in tuned) == (10, {}, False)
    assert methods["compact_untrained"]["untrained"]
    assert {(own["pool_size"], "Smoothing" in own["stabilizer"]["_target_"]) for own in methods.values()} == {(7, True)}
    assert "gap_easy_test_0001" in Path("test/results.csv").read_text()

    assert main(["generate", "--config-dir", "my conf", "problem=gap", "data=gap_easy", "count=1", "out=new"]) == 0
    capsys.readouterr()
    file = str(next(Path("new").glob("gap_easy*")))
    assert main([*(file if word == "FILE" else word for word in printed["solve"]), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["status"] == "optimal"


def printed_for(policy, *keys):
    job = compose("train", keys)
    return job.config, commands("\n".join(next_commands(job, Policy.read(policy), str(policy))))


def test_they_repeat_the_loop_and_the_set_that_an_experiment_chose():
    trained, printed = printed_for(SHIPPED / "gnn_gcp", "experiment=gnn_gcp", "problem.reduce=false")
    solve, evaluate = compose("solve", printed["solve"][2:]), compose("evaluate", printed["evaluate"][1:])
    for config in (solve.config, evaluate.config):
        assert {key: config[key] for key in LOOP} == {key: trained[key] for key in LOOP}
    assert (evaluate.config["data"], evaluate.config["datasets"]["gcp_m"]) == ("gcp_m", trained["datasets"]["gcp_m"])


def test_they_name_a_preset_file_and_trust_the_users_own_features(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(EXAMPLES)
    (preset := tmp_path / "mine, tuned.yaml").write_text("pool_size: 8\nstabilizer: smoothing\n")
    policy = Policy.read(SHIPPED / "ppo_csp")
    features = replace(policy.features, own=Reference({"_target_": "dual_drift.DualDrift"}))
    _, printed = printed_for(written(replace(policy, features=features), tmp_path / "a, b"), f"preset={preset}")
    method = colonnade.method(*printed["solve"][2:])
    assert (method.pool_size, method.selector.policy.imports) == (8, ["dual_drift.DualDrift"]) and method.stabilizer
    assert "selector.trust=true" in printed["evaluate"]


def test_a_presets_k_does_not_replace_the_policys():
    _, printed = printed_for(SHIPPED / "gnn_scp", "experiment=gnn_scp")
    assert colonnade.method(*printed["solve"][2:]).selector.k in (None, 75)


def test_a_set_that_training_names_twice_is_tested_once():
    _, printed = printed_for(SHIPPED / "ppo_csp", "data=[csp_easy,csp_hard,csp_easy]")
    assert "data=[csp_easy,csp_hard]" in printed["evaluate"]


def test_training_files_are_never_named_as_test_data():
    keys = SHIPPED / "ppo_csp", "data=mine"
    assert "data=TEST_FILES" in printed_for(*keys)[1]["evaluate"]
    printed = printed_for(*keys, "test.data='held out, 2'")[1]["evaluate"]
    assert compose("evaluate", printed[1:]).config["data"] == "held out, 2"


@pytest.mark.usefixtures("in_process")
def test_a_branching_policy_is_tested_in_a_tree_beside_its_baselines():
    small = "+datasets.small={problem:spp,count:1,parameters:{rows:20,columns:250,longest:6}}"
    _, printed = printed_for(SHIPPED / "branching_spp", "experiment=branching_spp", small, "data=small")
    table = colonnade.evaluate(*printed["evaluate"][1:], "workers=0")
    assert {"learned", "pseudocost", "strong"} <= set(table.method) and table.integer_proven.all()


@given(st.text(" ,'\"\\é=[]{}$:#?01a./", min_size=1, max_size=6) | st.sampled_from(["null", "1e3", "True", "a${b}"]))
def test_any_text_survives_as_the_value_of_a_key(text):
    value = OverridesParser.create().parse_override(f"key={as_text(text)}").value()
    assert OmegaConf.create({"key": value}).key == text


def test_a_policy_or_a_folder_of_seeds_names_its_part(tmp_path):
    shutil.copytree(SHIPPED / "branching_spp", tmp_path / "seeds/7")
    assert part_of(str(SHIPPED / "dqn_csp")) == ("selector", "dqn")
    assert part_of(str(tmp_path)) == ("branching", "learned")
    with pytest.raises(colonnade.InputError, match="no policy folder"):
        part_of(str(tmp_path / "seeds"))


def test_a_submitted_job_names_the_submitters_config_folder(tmp_path, monkeypatch):
    (own := tmp_path / "my conf").mkdir()
    (own / "notes.yaml").write_text("{}")
    (staging := tmp_path / "staging").mkdir()
    request = prepare(JobFile("train"), "job", str(own), staging)["runtime_env"]
    for name, value in request["env_vars"].items():
        monkeypatch.setenv(name, value)
    job, policy = compose("train", [], next(staging.glob("work/*/"))), SHIPPED / "ppo_csp"
    printed = commands("\n".join(next_commands(job, Policy.read(policy), str(policy))))
    assert str(own) in printed["solve"] and str(own) in printed["evaluate"]
