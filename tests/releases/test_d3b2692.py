"""What the second release added must work with today's code: the Python API, gnn, branching and their jobs."""

import inspect
from pathlib import Path

import pytest

import colonnade
from colonnade.policies.folder import Policy
from tests.releases import checks
from tests.releases.checks import TRAJECTORY, read, resume, rows

pytestmark = [pytest.mark.slow, pytest.mark.ray]

COMMIT = "d3b2692"
SHIPPED = "policies/shipped"


def test_every_released_target_resolves(release):
    checks.assert_targets_resolve(release)


def test_every_shipped_policy_opens_and_its_name_is_still_shipped(release):
    folders = list((release / "platform/colonnade" / SHIPPED).iterdir())
    assert len(folders) > 20
    for then in folders:
        assert Policy.read(then).kind == Policy.read(Path(colonnade.__file__).parent / SHIPPED / then.name).kind


def test_the_functions_keep_their_parameters_and_the_classes_their_members(folder):
    for name, then in read("api.json").items():
        now = getattr(colonnade, name)
        if inspect.isfunction(now):
            assert [each for each in inspect.signature(now).parameters if each in then] == then, name
        else:
            assert set(then) <= set(dir(now)), name


def test_every_new_job_file_still_means_the_job_that_it_began(folder, tmp_path):
    configs = read("configs.json")
    assert len(configs) == 9
    checks.assert_job_files_mean_the_jobs_that_they_began(configs, COMMIT, tmp_path)


def test_a_graph_network_chooses_as_it_did(folder, release, capsys):
    for policy, then in read("solutions.json").items():
        keys = ("preset=paper", "selector=gnn", f"selector.policy={policy}", "integer=none", "iteration_limit=4")
        now = checks.solved(capsys, release / "examples/instances/csp.txt", *keys)
        assert now.keys() >= then.keys()
        assert [now[key] for key in TRAJECTORY] == [then[key] for key in TRAJECTORY]
        assert now["lp_objective"] == pytest.approx(then["lp_objective"])


def test_an_evaluation_keeps_its_runs_and_adds_the_missing_ones(folder, capsys):
    whole, journal = rows("evaluation/results.csv"), Path("evaluation/runs.jsonl")
    journal.write_text(journal.read_text().splitlines(keepends=True)[0])
    assert resume("evaluation") == 0, capsys.readouterr().err
    now = rows("evaluation/results.csv")
    assert [{key: row[key] for key in whole[0]} for row in now[:4]] == whole[:4]
    assert [row["integer_objective"] for row in now] == [row["integer_objective"] for row in whole]
    assert [row["status"] for row in now] == ["optimal"] * 8


@pytest.mark.parametrize("kind", ["gnn", "branching"])
def test_a_training_goes_on_from_its_checkpoint(kind, folder, ray, capsys):
    checks.assert_training_goes_on(kind, capsys)
