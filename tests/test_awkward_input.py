"""Input at the edges: extreme costs, names that look like something else, and keys without values."""

import json
from pathlib import Path

import numpy as np
import pytest

import colonnade
from colonnade import ColumnGeneration, InputError
from colonnade.cli import main
from colonnade.config.composition import compose
from colonnade.output import write_atomically
from colonnade.problems import knapsack
from colonnade.selectors.heuristics import Greedy
from tests.cg.listed import Listed


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def solved(capsys, *arguments):
    assert main(["solve", "--json", *arguments]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize("cost", [1e9, 1e12])
def test_a_row_that_only_a_very_dear_column_covers_is_feasible(cost):
    problem = Listed([1, 2, 3, cost], [[1, 0], [2, 0], [3, 0], [0, 1]], [1, 1], start=[0])
    assert ColumnGeneration(problem, pool_size=1).solve(Greedy()).lp_objective == pytest.approx(cost + 1, abs=1e-3)


def test_costs_on_which_glop_cycles_give_the_value_of_the_same_costs_scaled_down():
    costs = [
        [20, 60, 30, 7, 20, 17, 16, 78, 11],
        [83, 50, 32, 55, 97, 47, 84, 68, 48],
        [39, 93, 38, 4, 26, 45, 33, 29, 86],
        [68, 55, 26, 89, 68, 37, 86, 43, 84],
    ]
    method, values = colonnade.method("problem=sscflp", "selector=diverse_m", "stabilizer=family", "time_limit=60"), []
    for unit in (1, 10**6):
        lines = [[4, 9], *([room, fixed * unit] for room, fixed in ((58, 269), (70, 170), (72, 264), (73, 237)))]
        lines += [[30, 17, 22, 27, 2, 23, 18, 28, 20], *(np.array(costs) * unit)]
        Path("plants.txt").write_text("\n".join(" ".join(map(str, line)) for line in lines))
        result = method.run(colonnade.load("plants.txt")).result()
        assert result.status == "optimal"
        values.append(result.lp_objective / unit)
    assert values[1] == pytest.approx(values[0])


def test_tiny_costs_are_still_told_apart():
    result = colonnade.method().run(Listed([2e-8, 1e-8], [[1], [1]], [1], start=[0])).result()
    assert result.lp_objective == pytest.approx(1e-8, rel=1e-6, abs=0)


def test_a_knapsack_of_few_but_wide_dives_heeds_its_deadline():
    widths = np.arange(42, 2, -1)
    *_, finished = knapsack.k_best(widths, 1.0 * (widths == 3), 10_000 // widths, 10_000, 30, 0.0, 2**23)
    assert not finished


def test_names_and_paths_stay_text():
    names = ["1_1", "1.10", "007", "1e3", "true", "東1"]
    for out in ("1.10", "true"):
        config = compose("generate", ["problem=crew", f"problem.routes=[{', '.join(names)}]", f"out={out}"]).config
        assert (config["problem"]["routes"], config["out"]) == (names, out)


def test_a_table_that_begins_like_a_zip_is_read(capsys):
    Path("~$orders.csv").write_bytes(b"PKG,width,demand,roll\na,40,4,100\n")
    assert solved(capsys, "~$orders.csv")["integer_objective"] == 2


def test_facility_files_may_have_decimal_commas():
    Path("plants.txt").write_text("2 3\n10 100,5\n12 200\n3 4 5\n11 12,25 13\n21 22 23\n")
    keys = "problem=sscflp", "problem.layout=holmberg"
    instance = colonnade.load("plants.txt", *keys).instance
    assert (instance.fixed_costs[0], instance.costs[0, 1]) == (100.5, 12.25)
    Path("plants.txt").write_text("2 3\n10 1,250\n12 200\n3 4 5\n11 12 13\n21 22 23\n")
    with pytest.raises(InputError, match="1,250 is ambiguous"):
        colonnade.load("plants.txt", *keys)


@pytest.mark.parametrize(
    "words",
    ["problem.capacity=inf", "elimination=age elimination.keep=inf", f"pool_size={10**20}", "problem=null", "~seed"],
)
def test_an_impossible_key_exits_with_2(words, capsys):
    Path("orders.txt").write_text("1\n100\n40\n")
    assert main(["solve", "orders.txt", *words.split()]) == 2
    assert words.split()[-1].partition("=")[0] in capsys.readouterr().err


def test_a_name_that_is_too_long_exits_with_2():
    assert main(["solve", "x" * 300]) == 2


def test_a_replaced_file_keeps_its_permissions():
    Path("plan.csv").touch(0o600)
    write_atomically(Path("plan.csv"), "new")
    assert Path("plan.csv").stat().st_mode & 0o777 == 0o600
