"""Which instances a training meets, and when."""

import pickle

import numpy as np
import pytest

from colonnade.config.composition import compose
from colonnade.config.training import plan_training
from colonnade.errors import ColonnadeError
from colonnade.training.environment import ColumnSelection


def planned(*keys):
    return plan_training(compose("train", ["data=csp_easy", "validation.count=3", *keys]).config)


def orders(folder, numbers):
    """Instance n has n + 2 widths, and a demand of n for the widest."""
    folder.mkdir()
    for n in numbers:
        others = "".join(f"{7 + place} 3\n" for place in range(n + 1))
        (folder / f"{n}.txt").write_text(f"{n + 2}\n60\n25 {n}\n{others}")
    return folder


def met(plan, progress=0.0, episodes=60):
    task = pickle.loads(pickle.dumps(plan.task))
    environment = ColumnSelection(task.instances, task.method, task.k, task.features)
    environment.progress = progress
    return [environment.reset(seed=seed) and environment.run.problem for seed in range(episodes)]


def numbers(problems):
    return {problem.rows.rhs[0] for problem in problems}


def sides(plan):
    return numbers(met(plan)), numbers(map(plan.problem_type.load, plan.validation_sources))


def test_a_fifth_of_the_files_is_held_out_and_copies_stay_with_their_original(tmp_path):
    folder = orders(tmp_path / "orders", range(1, 11))
    for path in list(folder.iterdir()):
        path.with_suffix(".copy").write_bytes(path.read_text().replace("\n", " \r\n").encode("utf-16"))
    training, validation = sides(planned(f"data={folder}"))
    assert (len(training), len(validation), training & validation) == (8, 2, set())


def test_an_instance_in_two_splits_is_refused_or_dropped(tmp_path):
    spans = {"train": (1, 2, 3, 4), "validation": (3, 5, 6), "test": (4, 6)}
    train, validation, test = (orders(tmp_path / name, span) for name, span in spans.items())
    with pytest.raises(ColonnadeError, match=r"train/3\.txt: this is also the validation instance .*validation/3\.txt"):
        planned(f"data={train}", f"validation.data={validation}")
    with pytest.raises(ColonnadeError, match=r"train/4\.txt: this is also the test instance"):
        planned(f"data={train}", f"test.data={test}")
    keys = (f"data={train}", f"validation.data={validation}", f"test.data={test}")
    with pytest.raises(ColonnadeError, match=r"validation/6\.txt: this is also the test instance"):
        planned(*keys)
    assert sides(planned(*keys, "overlap=drop")) == ({1, 2}, {3, 5})
    with pytest.raises(ColonnadeError, match="leaves nothing"):
        planned(f"data={train}", f"validation.data={train}", "validation.count=4", "overlap=drop")


def test_two_forms_of_one_instance_are_one(tmp_path):
    folder, pieces = orders(tmp_path / "orders", (1, 2, 3)), tmp_path / "pieces.txt"
    pieces.write_text("7\n60\n8\n7\n25\n7\n8\n8\n7\n")
    with pytest.raises(ColonnadeError, match=r"1\.txt: this is also the test instance .*pieces\.txt"):
        planned(f"data={folder}", f"test.data={pieces}")


def test_the_lines_of_a_file_in_another_order_are_the_same_instance(tmp_path):
    (tmp_path / "train.txt").write_text("3 4\n1 2 3 4\n2 1 2\n2 2 3\n3 1 3 4\n")
    (tmp_path / "test.txt").write_text("3 4\n1 2 3 4\n3 1 3 4\n2 1 2\n2 2 3\n")
    with pytest.raises(ColonnadeError, match="this is also the test instance"):
        planned("problem=scp", f"data={tmp_path}/train.txt", f"test.data={tmp_path}/test.txt")


def test_a_lone_or_malformed_file_is_met_before_training(tmp_path):
    folder = orders(tmp_path / "orders", (1, 2))
    with pytest.raises(ColonnadeError, match="validation needs another"):
        planned(f"data={folder / '1.txt'}")
    (folder / "bad.txt").write_text("2\n20\n9 1\n27 4\n")
    with pytest.raises(ColonnadeError, match=r"bad\.txt, line 4"):
        planned(f"data={folder}")


def test_rlcgs_schedule_and_its_shuffled_control():
    def sizes(plan, *arguments):
        return {(int(p.instance.demands.sum()), int(p.instance.roll)) for p in met(plan, *arguments)}

    table = [(50, 50), (50, 75), (50, 100), (50, 120), (100, 75), (100, 100), (100, 120), (100, 150)]
    table += [(200, 125), (200, 150)]
    plan = planned("curriculum=rlcg_csp")
    assert [sizes(plan, progress, 3) for progress in np.arange(0.05, 1, 0.1)] == [{size} for size in table]
    assert sizes(plan, 1.0, 3) == {table[-1]}
    assert sizes(planned("curriculum=rlcg_csp_shuffled")) == set(table)


def test_the_routing_schedule_changes_only_the_layout():
    stages = planned("problem=vrptw", "data=vrptw_easy", "curriculum=rlcg_vrptw").task.instances.parts
    parameters = [stage.parts[0].generated.parameters for stage in stages]
    assert [each.pop("layout") for each in parameters] == ["clustered", "random", "mixed"]
    assert parameters[0] == parameters[1] == parameters[2] != {}


def test_files_are_staged_by_size_or_as_listed(tmp_path):
    one, other = orders(tmp_path / "one", (2, 9, 10)), orders(tmp_path / "other", (1, 3, 11))
    keys = (f"data=[{one},{other}]", "validation.data=csp_easy")
    plan = planned(*keys, "curriculum=by_size", "curriculum.stages=3")
    assert [numbers(met(plan, progress, 20)) for progress in (0, 0.5, 0.9)] == [{1, 2}, {3, 9}, {10, 11}]
    plan = planned(*keys, "curriculum=listed")
    assert [numbers(met(plan, progress, 20)) for progress in (0.49, 0.5)] == [{2, 9, 10}, {1, 3, 11}]
    with pytest.raises(ColonnadeError, match="6 training files are too few for 10 stages"):
        planned(*keys, "curriculum=rlcg_csp")


@pytest.mark.parametrize(
    ("key", "cause"),
    [
        ("curriculum=listed", "data must be a list"),
        ("curriculum=by_size", "sorts files"),
        ("curriculum=rlcg_vrptw", "layout"),
        ("curriculum.stages=[{roll:50},{roll:0}]", "roll must be"),
        ("curriculum.stages=[easy,hard]", "must list generator parameters"),
    ],
)
def test_stages_that_do_not_suit_the_data_are_refused(key, cause):
    with pytest.raises(ColonnadeError, match=cause):
        planned(key)
