"""No key is ignored silently, and a mistyped one gets a suggestion."""

from pathlib import Path

import pytest
import yaml

import colonnade
from colonnade.cli import main
from colonnade.config.composition import compose


@pytest.fixture
def conf(tmp_path):
    def write(name, text):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
        return tmp_path

    return write


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("trian", "did you mean train?"),
        ("evaluate wrkers=1", "did you mean workers?"),
        ("evaluate selector=gredy_m", "did you mean greedy_m?"),
        ("evaluate selectr=all", "did you mean selector?"),
        ("evaluate selector=3", "selector must be one of all, "),
        ("evaluate trainer=ppo", "this command has no key trainer"),
        ("evaluate define.mine=3", "needs a plus"),
        ("evaluate pool_size=3,4", "add --multirun"),
        ("evaluate time_limit=nan", "time_limit must be a number, not nan"),
        ("train trainer.lr=NaN", "trainer.lr must be a number, not nan"),
        ("evaluate +typo=1", "unknown key 'typo'"),
        ("evaluate data=csp_esay", "did you mean csp_easy?"),
        ("train alpha=1", "did you mean reward.alpha?"),
        ("train +validation.cuont=1", "did you mean validation.count?"),
        ("generate +datasets.csp_easy.cuont=1", "did you mean datasets.csp_easy.count?"),
        ("solve --cfg job +stabilizer.weight=0.5", "unknown key 'stabilizer.weight'"),
    ],
)
def test_a_slip_gets_a_suggestion(arguments, message, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(arguments.split()) == 2
    assert message in capsys.readouterr().err and not list(Path().iterdir())


def test_a_users_yaml_may_add_only_keys_that_something_reads(conf):
    def own(text):
        return compose("evaluate", ["experiment=own"], conf("experiment/own.yaml", f"# @package _global_\n{text}"))

    with pytest.raises(colonnade.ConfigError, match=r"'time_limt' \(did you mean time_limit"):
        own("time_limt: 5")
    assert own("budget: 5\ntime_limit: ${budget}").config["time_limit"] == 5
    with pytest.raises(colonnade.ConfigError, match=r"unknown key 'preset\.keep'"):
        own("preset: {keep: 3}")
    assert own("train: {steps: 5}").notes == ("train has no effect on evaluate",)


@pytest.mark.parametrize(
    ("command", "keys", "note"),
    [
        ("solve", ["selector=all", "preset.k=3"], "preset.k has no effect"),
        ("solve", ["selector=greedy_m", "preset.k=3"], None),
        ("solve", ["problem=none", "preset=tuned"], "no settings for this problem"),
        ("solve", ["preset=tuned"], None),
        ("solve", ["integer=dive", "cuts=none"], "cuts has no effect without a tree"),
        ("solve", ["branching=fractional"], None),
        ("train", ["integer=dive"], "integer has no effect on train"),
    ],
)
def test_a_key_without_effect_is_pointed_out(command, keys, note):
    notes = compose(command, keys).notes
    assert [note in each for each in notes] == ([] if note is None else [True])


def test_a_users_file_that_a_shipped_one_hides_is_pointed_out(conf, caplog):
    colonnade.method("selector=diverse_m", config_dir=conf("selector/diverse_m.yaml", "_target_: mine.Diverse"))
    assert "selector/diverse_m.yaml in" in caplog.text and "rename it" in caplog.text


def test_a_folder_without_options_hides_no_key(conf):
    assert colonnade.method("pool_size=3", config_dir=conf("pool_size/notes.txt", "")).pool_size == 3


def test_a_missing_module_is_explained(conf):
    with pytest.raises(colonnade.ConfigError, match="no module nowhere: install it, or put its folder on PYTHONPATH"):
        colonnade.method("selector=own", config_dir=conf("selector/own.yaml", "_target_: nowhere.Rule"))


def test_cfg_job_shows_the_values_and_only_the_sets_in_use(capsys):
    assert main(["train", "--cfg", "job", "problem=gcp"]) == 0
    shown = yaml.safe_load(capsys.readouterr().out)
    assert (shown["data"], list(shown["datasets"])) == ("gcp_normal", ["gcp_normal"])
