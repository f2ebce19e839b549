"""`colonnade.evaluate`, with problems and selectors as objects."""

import os
from dataclasses import dataclass
from pathlib import Path

import pytest

import colonnade
from colonnade.cli import main
from tests.cg.integer.listed import odd_cycle
from tests.evaluation.parts import write_instances, write_selector
from tests.presets import LARGE, SMALL, write_preset

pytestmark = pytest.mark.usefixtures("deliver", "no_plots")


@dataclass
class First:
    count: int

    def choose(self, state):
        return range(min(self.count, len(state.pool)))


def rolls(size):
    return colonnade.cutting_stock([13 + 4 * place for place in range(size)], [3] * size, 100)


def test_objects_give_the_rows_that_keys_give_and_a_resume_knows_them():
    keys, before = ("methods=[greedy_m,all]", "workers=0", "out=out"), dict(os.environ)
    problems = {"NA": rolls(12), "007": rolls(9), "=x": rolls(5), "'-a": rolls(4)}
    table = colonnade.evaluate(*keys, problems=problems, selectors={"five": First(5)})
    iterations = table.pivot(index="instance", columns="method", values="iterations")
    alone = {name: colonnade.solve(problem, "preset=paper").iterations for name, problem in problems.items()}
    assert iterations["five"].to_dict() == iterations["greedy_m"].to_dict() == alone != iterations["all"].to_dict()
    assert Path(table.attrs["folder"], "report.html").exists() and dict(os.environ) == before

    assert colonnade.evaluate(*keys, "resume=true", problems=problems, selectors={"five": First(5)}).equals(table)
    with pytest.raises(colonnade.ConfigError, match="count"):
        colonnade.evaluate(*keys, "resume=true", problems=problems, selectors={"five": First(4)})
    with pytest.raises(colonnade.ConfigError, match=r"fingerprint\.data"):
        colonnade.evaluate(*keys, "resume=true", problems=problems | {"NA": rolls(11)}, selectors={"five": First(5)})


def test_a_users_own_problem_needs_no_config():
    table = colonnade.evaluate("methods=[fast]", "workers=0", problems=[odd_cycle(1)])
    assert table["lp_objective"].tolist() == pytest.approx([3])


def test_a_preset_follows_each_instances_size():
    write_instances("data", [9, 10])
    table = colonnade.evaluate("data=data", "methods=[mine]", "workers=0", config_dir=write_preset("conf"))
    found = table[table["method"] == "mine"].set_index("instance")["columns_added"]
    for name, keys in (("rows_9.txt", SMALL), ("rows_10.txt", LARGE)):
        assert found[name] == colonnade.solve(f"data/{name}", "preset=paper", "integer=none", *keys).columns_added


@pytest.mark.parametrize(
    ("keys", "objects", "message"),
    [
        ([], lambda: {"problems": [rolls(3), odd_cycle(1)]}, "of one kind"),
        ([], lambda: {"problems": rolls(3)}, "must be a list"),
        ([], lambda: {"selectors": {"all": First(1)}}, "name of a method already"),
        ([], lambda: {"selectors": {"mine": object()}}, "method mine: .*choose"),
        (["methods=[mine]", "+selector.count=2"], lambda: {"selectors": {"mine": First(1)}}, "applies to none"),
        (["selector.trust=true"], dict, "selector.trust applies to none"),
    ],
)
def test_what_cannot_be_honoured_is_refused(keys, objects, message):
    with pytest.raises(colonnade.ConfigError, match=message):
        colonnade.evaluate("workers=0", "count=1", *keys, **objects())


def test_a_key_in_a_file_that_no_part_takes_is_pointed_out(caplog):
    write_selector("slow", "Faulty", raizes=3)
    Path("conf/experiment").mkdir()
    Path("conf/experiment/own.yaml").write_text("# @package _global_\nstabilizer: {wieght: 0.5, ascent: 0}")
    keys = "experiment=own", "methods=[slow,smoothing,strong]", "data=csp_easy", "count=1", "workers=0"
    colonnade.evaluate(*keys, config_dir="conf")
    assert caplog.messages == [
        "selector.raizes has no effect on selector=slow, which takes no such key",
        "stabilizer.wieght applies to none of the methods (slow, smoothing, strong) (did you mean weight?)",
        "branching has no effect without a tree: add integer=branch",
    ]


def test_the_runs_of_a_multirun_are_named_by_what_differs(deliver, client, tmp_path):
    keys = ["data=csp_easy", "count=1", "methods=[all]", "workers=0", "pool_size=3,4", "out=out"]
    assert main(["evaluate", "--multirun", *keys]) == 0
    deliver("out/0")
    deliver("out/1")
    found = client.search_runs([client.get_experiment_by_name(tmp_path.name).experiment_id])
    parents = {run.info.run_name for run in found if "mlflow.parentRunId" not in run.data.tags}
    assert parents == {"pool_size=3", "pool_size=4"}
