"""What users stored with the second release must open and resume with today's code."""

import json
from pathlib import Path

import pytest

from colonnade.cli import main
from colonnade.policies.folder import Policy
from colonnade.storage import local_folder
from tests.releases import checks
from tests.releases.checks import TRAJECTORY, read, resume, rows

pytestmark = [pytest.mark.slow, pytest.mark.ray]

COMMIT = "ec72049"
SHIPPED = "platform/colonnade/policies/shipped"


def test_every_policy_that_it_shipped_opens(release):
    kinds = {folder.name: Policy.read(folder).kind for folder in (release / SHIPPED).iterdir()}
    assert len(kinds) == 30 and all(name.startswith(kind) for name, kind in kinds.items())


def test_the_job_of_every_new_job_file_resumes_as_it_began(folder, tmp_path):
    configs = read("configs.json")
    assert len(configs) == 9
    checks.assert_recipes_resume_as_they_began(configs, 2, tmp_path)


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


def test_every_seed_goes_on_from_its_checkpoint(folder, ray, capsys):
    def weights():
        return [Path(f"seeds/seeds/{seed}/checkpoint/checkpoint.pt").read_bytes() for seed in (0, 1)]

    before = weights()
    assert resume("seeds", "train.steps=60") == 0, capsys.readouterr().err
    assert all(then != now for then, now in zip(before, weights(), strict=True))


def test_a_sweep_over_a_group_gets_its_next_trial(folder, ray, capsys):
    (first,) = rows("sweep/trials.csv")
    assert resume("sweep", "sweep.trials=2") == 0, capsys.readouterr().err
    now = {row["trial"]: row for row in rows("sweep/trials.csv")}
    assert (now["1"]["stabilizer"], now["1"]["steps"], now["2"]["status"]) == ("none", first["steps"], "finished")
    configs = [
        Policy.read(path.parent).training["config"] for path in sorted(Path("sweep/trials").rglob("policy.json"))
    ]
    assert [bool(config["stabilizer"]) for config in configs] == [False, True]
    assert [config["validation"]["baselines"]["greedy_m"]["k"] for config in configs] == [2, 2]


def test_a_job_whose_shipped_policy_is_gone_says_so_and_goes_on_with_its_folder(folder, release, capsys):
    whole, journal = rows("withdrawn/results.csv"), Path("withdrawn/runs.jsonl")
    journal.write_text(journal.read_text().splitlines(keepends=True)[0])
    assert resume("withdrawn") == 2
    assert "gnn_csp no longer comes with Colonnade" in capsys.readouterr().err
    assert resume("withdrawn", f"selector.policy={release / SHIPPED / 'gnn_csp'}") == 0, capsys.readouterr().err
    assert [row["iterations"] for row in rows("withdrawn/results.csv")] == [row["iterations"] for row in whole]


def test_a_job_in_an_object_store_resumes_on_another_machine(folder, s3, move, capsys):
    def stored():
        with local_folder("s3://lab/mirrored", "results.csv") as copy:
            return [(row["method"], row["seconds"]) for row in rows(copy / "results.csv")]

    before = stored()
    move()
    assert main(["evaluate", "resume=true", "out=s3://lab/mirrored", "baseline=all"]) == 0, capsys.readouterr().err
    assert stored() == before and len(before) == 4
    with local_folder("s3://lab/mirrored", "job.json") as copy:
        assert json.loads((copy / "job.json").read_text())["config"]["baseline"] == "all"
