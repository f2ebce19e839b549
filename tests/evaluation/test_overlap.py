"""An evaluation refuses the instances on which a policy was trained or validated."""

import shutil
from dataclasses import replace
from pathlib import Path

import pytest

import colonnade
from colonnade import Source
from colonnade.cli import main
from colonnade.config.identity import identity
from colonnade.config.splits import file_digest
from colonnade.policies.folder import Policy
from colonnade.selectors.compact import Compact
from colonnade.selectors.learned import SHIPPED
from tests.evaluation.parts import save_policy, write_instances

pytestmark = pytest.mark.usefixtures("deliver", "no_plots")

WIDTHS, DEMANDS = [13, 17, 21, 25, 29], [3, 4, 5, 6, 3]
"""The content of rows_5.txt."""


def with_record(folder, shipped="compact_csp", **training):
    return save_policy(replace(Policy.read(SHIPPED / shipped), training=training), folder)


def run(*keys, method="compact", **objects):
    return colonnade.evaluate(f"methods=[{method}]", "workers=0", *keys, **objects)


def refused(count, *keys, **objects):
    with pytest.raises(colonnade.ConfigError, match=f"validated on {count} of these instances.*overlap=allow"):
        run(*keys, **objects)


def write_other_forms():
    """Writes rows_5.txt as a table in another order and as a list of pieces, beside an instance that is new."""
    write_instances("test", [20])
    lines = [f"{width},{demand},100" for width, demand in zip(WIDTHS, DEMANDS, strict=True)]
    Path("test/table.csv").write_text("\r\n".join(["width,demand,capacity", *lines[::-1]]))
    pieces = [str(width) for width, demand in zip(WIDTHS, DEMANDS, strict=True) for _ in range(demand)]
    Path("test/pieces.txt").write_text("\n".join([str(len(pieces)), "100", *pieces]))


def test_a_training_and_the_one_that_continues_it_remember_the_instances_in_every_form(pretend_ray, capsys):
    train = "trainer=compact", "workers=0", "trainer.instances=1", "train.steps=1"
    write_instances("data", [5, 6, 7])
    colonnade.train(*train, "data=data", "out=first")
    colonnade.train(*train, "data=csp_easy", "validation.count=1", "trainer.start_from=first/policy", "out=second")
    shutil.rmtree("data")
    write_other_forms()
    refused(2, "data=test", "selector.policy=first", "preset=tuned")
    refused(2, "data=test", "selector.policy=second")
    objects = {"problems": [colonnade.cutting_stock(WIDTHS, DEMANDS, 100)]}
    refused(1, method="greedy_m", selectors={"mine": Compact("second")}, **objects)
    assert not Path("outputs").exists()

    assert list(run("data=test", "selector.policy=first", "overlap=drop")["instance"]) == ["rows_20.txt"]
    assert len(run("data=test", "selector.policy=first", method="compact_untrained")) == 3
    assert "NO TEST" not in capsys.readouterr().out
    assert len(run("data=test", "selector.policy=first", "overlap=allow")) == 3
    assert "compact was trained or validated on 2 of these instances, so this is NO TEST" in capsys.readouterr().out


def test_the_generated_streams_of_a_training_are_refused_also_as_files():
    refused(2, "data=csp_easy", "count=2", "split=validation")
    assert main(["generate", "data=csp_easy", "split=train", "count=2", "out=files"]) == 0
    refused(2, "data=files")


def test_a_policy_of_an_earlier_release_is_checked_as_far_as_its_record_allows():
    write_instances("data", [5])
    with_record("old", files=[file_digest(Source.read("data/rows_5.txt"))], config={"data": "data"})
    with_record("continued", files=[], config={"data": "csp_easy", "trainer": {"start_from": "old"}})
    write_other_forms()
    Path("test/windows.txt").write_bytes(Path("data/rows_5.txt").read_bytes().replace(b"\n", b"\r\n"))
    refused(3, "data=test", "selector.policy=continued")
    shutil.rmtree("data")
    refused(1, "data=test", "selector.policy=old")


def test_a_branching_policy_is_checked_too():
    problem = colonnade.set_partitioning([1, 1, 3], [[1, 0, 1], [0, 1, 1]])
    with_record("rule", "branching_spp", instances=[identity(problem)])
    refused(1, "integer=branch", "branching=learned", "branching.policy=rule", method="greedy_m", problems=[problem])
