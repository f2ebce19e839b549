import json

import pytest

import colonnade
from colonnade.cli import main
from colonnade.problems.detect import BUILT_IN


@pytest.mark.parametrize("problem", BUILT_IN)
def test_each_example_instance_is_detected_and_solved(examples, problem, capsys):
    (file,) = (examples / "instances").glob(f"{problem}.*")
    assert main(["solve", str(file), "--json", *["problem=spp"] * (problem == "spp")]) == 0
    report = json.loads(capsys.readouterr().out)
    assert (report["problem"], report["status"]) == (problem, "optimal")
    assert report["read_as"] and repr(report["read_as"]) in str(
        colonnade.solve(file, f"problem={problem}", "integer=none")
    )
    assert report["lp_objective"] <= report["integer_objective"] + 1e-6
