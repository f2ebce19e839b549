"""`data=` needs no `problem=` where the files show their problem."""

import pytest
import yaml

from colonnade.commands.app import run_app
from colonnade.config.problems import with_problem_of_data
from colonnade.errors import InputError


@pytest.fixture
def graphs(tmp_path):
    (tmp_path / "a.col").write_text("p edge 2 1\ne 1 2\n")
    (tmp_path / "b.txt").write_text("0 1\n1 2\n")
    return tmp_path


@pytest.mark.parametrize("form", ["data={}", "data='{}'", "data=[{0}/b.txt,{0}/a.col]", "data={}/*.col"])
def test_the_files_name_their_problem(graphs, form):
    assert with_problem_of_data([form.format(graphs)]) == ["problem=gcp", form.format(graphs)]


def test_a_key_an_experiment_or_a_generated_set_leaves_the_choice_alone(graphs):
    for keys in (["problem=spp", f"data={graphs}"], ["experiment=quickstart", f"data={graphs}"], ["data=csp_easy"]):
        assert with_problem_of_data(keys) == keys


@pytest.fixture
def covers(tmp_path):
    """Nine covering files by rows, and last a file by columns, which the covering reader accepts too."""
    (folder := tmp_path / "covers, 2").mkdir()
    for number in range(9):
        (folder / f"{number}.txt").write_text("3 4\n5 6 7 8\n2\n1 3\n1\n3\n3\n4 2 3\n")
    (folder / "last.txt").write_text("3 3\n4 2 1 2\n4 2 2 3\n9 3 1 2 3\n")
    return folder


@pytest.mark.parametrize("form", ["data={}", "data=['{0}/0.txt','{0}/last.txt']", "data={0}/0.txt|validation.data={0}"])
def test_one_ambiguous_file_among_many_is_refused(covers, form):
    with pytest.raises(InputError, match=r"last\.txt: .*problem=spp .* problem=scp"):
        with_problem_of_data(form.format(covers).split("|"))


def test_files_of_two_problems_are_refused(graphs):
    (graphs / "c.txt").write_text("1\n10\n4\n")
    with pytest.raises(InputError, match=r"c\.txt: this file fits problem=csp, but .*a\.col fits problem=gcp"):
        with_problem_of_data([f"data={graphs}"])


def test_only_the_files_within_the_count_matter(covers):
    assert with_problem_of_data([f"data={covers}", "count=9"])[0] == "problem=scp"


def test_the_files_are_read_in_the_named_encoding(tmp_path):
    (tmp_path / "a.col").write_text("p edge 2 1\ne 1 2\n", encoding="utf-16-be")
    assert with_problem_of_data([f"data={tmp_path}", "encoding=utf-16-be"])[0] == "problem=gcp"


def test_the_command_takes_the_detected_problems_keys(graphs, capsys):
    run_app("evaluate", ["--cfg", "job", f"data={graphs}", "problem.start=dsatur"])
    problem = yaml.safe_load(capsys.readouterr().out)["problem"]
    assert (problem["_target_"].rpartition(".")[2], problem["start"]) == ("GraphColouringType", "dsatur")
