"""Cutting stock: BPPLIB's hard LPs and optima, a textbook loop, and growth with the instance.

python -m benchmarks.cutting_stock bpplib [OTHER_COLONNADE_COMMAND] | optima [SECONDS]
python -m benchmarks.cutting_stock textbook [COUNT] | growth
"""

import argparse
import csv
import json
import multiprocessing
import os
import resource
import statistics
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

import colonnade
from benchmarks.common import configured, data_folder
from colonnade import Source
from colonnade.config.datasets import load_sources
from colonnade.terminal import show_table

PAPER = ("preset=paper", "selector=greedy_m", "integer=none")
COMPARED = ("402_*_DI_*", "402_*_NR_*", "600_*_DI_*", "600_*_NR_*", "HARD0", "HARD3")
LARGEST = ("1002_*_DI_*", "1002_*_NR_*")
"""Of the files that match a pattern, the first is taken. DI is the family AI, and NR is ANI."""


def _solve_master(patterns, demands, lean: bool):
    """A new LP. A textbook writes each row as a sum over all patterns; `lean` sets the nonzeros one by one."""
    from ortools.linear_solver import pywraplp

    lp = pywraplp.Solver.CreateSolver("GLOP")
    amounts = [lp.NumVar(0, lp.infinity(), "") for _ in patterns]
    lp.Minimize(lp.Sum(amounts))
    if lean:
        rows = [lp.Constraint(demand, lp.infinity()) for demand in demands]
        for pattern, amount in zip(patterns, amounts, strict=True):
            for item, copies in pattern.items():
                rows[item].SetCoefficient(amount, copies)
    else:
        rows = [
            lp.Add(lp.Sum(p[item] * amount for p, amount in zip(patterns, amounts, strict=True) if item in p) >= demand)
            for item, demand in enumerate(demands)
        ]
    lp.Solve()
    return lp.Objective().Value(), np.array([row.dual_value() for row in rows])


def textbook_loop(instance, lean: bool) -> float:
    """Builds the LP anew each round, and prices one column with CP-SAT."""
    from ortools.sat.python import cp_model

    widths, demands, roll = instance.widths.tolist(), instance.demands.tolist(), instance.capacity
    patterns = [{item: roll // width} for item, width in enumerate(widths)]
    while True:
        value, duals = _solve_master(patterns, demands, lean)
        model, solver = cp_model.CpModel(), cp_model.CpSolver()
        counts = [model.new_int_var(0, roll // width, "") for width in widths]
        model.add(cp_model.LinearExpr.weighted_sum(counts, widths) <= roll)
        model.maximize(cp_model.LinearExpr.weighted_sum(counts, np.round(duals * 1e9).astype(int).tolist()))
        solver.parameters.num_workers = 1
        solver.solve(model)
        best = [solver.value(count) for count in counts]
        if duals @ best <= 1 + 1e-7:
            return value
        patterns.append({item: copies for item, copies in enumerate(best) if copies})


def textbook(count: str = "100") -> None:
    kind, method = configured(*PAPER)
    sources = load_sources(data_folder() / "csp/rl4cg_eval.zip", {}, kind)
    problems = [kind.load(source) for source in sources if source.name.startswith("Hard")][: int(count)]
    loops = {
        "greedy_m": lambda problem: method.run(problem).result().lp_objective,
        "textbook": lambda problem: textbook_loop(problem.instance, lean=False),
        "textbook, lean": lambda problem: textbook_loop(problem.instance, lean=True),
    }
    seconds = dict.fromkeys(loops, 0.0)
    for loop in loops.values():
        loop(problems[0])
    for problem in problems:  # in turns, so that a slow spell of the machine hits all
        values = []
        for name, loop in loops.items():
            start = time.perf_counter()
            values.append(loop(problem))
            seconds[name] += time.perf_counter() - start
        if np.ptp(values) > 1e-5:
            sys.exit(f"the loops disagree: {values}")
    lines = [(name, f"{total:.2f}", f"{total / seconds['greedy_m']:.0f}") for name, total in seconds.items()]
    show_table((f"{len(problems)} Hard instances", "seconds", "ratio"), lines)


def _grow(factor: int, preset: str) -> tuple[float, ...]:
    kind, method = configured(f"preset={preset}", "integer=none")
    contents = [
        kind.generate(np.random.default_rng(seed), roll=200 * factor, pieces=[125 * factor, 150 * factor])
        for seed in range(4)
    ]
    method.run(kind.load(Source("warm-up", kind.generate(np.random.default_rng(0)))))
    problems = [kind.load(Source("random", content)) for content in contents]
    results = [method.run(problem).result() for problem in problems]
    means = np.mean([(len(p.rows), r.iterations, r.seconds) for p, r in zip(problems, results, strict=True)], axis=0)
    return (*means, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)


def growth() -> None:
    lines = []
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        for preset in ("paper", "tuned"):
            for factor in (1, 2, 5, 10):
                rows, iterations, seconds, peak = pool.apply(_grow, (factor, preset))
                lines.append((preset, factor, f"{rows:.0f}", f"{iterations:.0f}", f"{seconds:.3f}", f"{peak:.0f}"))
    show_table(("preset", "size", "widths", "iterations", "seconds", "peak MB"), lines)


def _lp_in_a_process(command: list[str], path: Path, preset: str, limit: int) -> tuple[dict, float]:
    """The fields of `solve --json`, and the peak memory in MB."""
    keys = ["--json", f"preset={preset}", "integer=none", f"time_limit={limit}"]
    with subprocess.Popen([*command, "solve", path, *keys], stdout=subprocess.PIPE) as child:
        return json.loads(child.stdout.read()), os.wait4(child.pid, 0)[2].ru_maxrss / 1024


def bpplib(*other: str) -> None:
    """LP times of preset=tuned, beside another version's preset=fast. That gets 30 s, so a ratio may be a bound."""
    ratios = []
    print(
        "| file | status | LP | rounds | seconds | peak MB | other: status | seconds | ratio |\n" + "| --- " * 9 + "|"
    )
    for pattern in COMPARED + LARGEST:
        path = min(data_folder().glob(f"csp/*/csp_format/{pattern}.txt"))
        ours, peak = _lp_in_a_process([sys.executable, "-m", "colonnade"], path, "tuned", 120)
        cells = [path.stem, ours["status"], f"{ours['lp_objective']:.6f}", ours["iterations"], f"{ours['seconds']:.2f}"]
        cells.append(f"{peak:.0f}")
        if other and pattern in COMPARED:
            theirs, _ = _lp_in_a_process(list(other), path, "fast", 30)
            if theirs["status"] == "optimal" and abs(theirs["lp_objective"] - ours["lp_objective"]) > 1e-5:
                sys.exit(f"the versions disagree on {path.name}")
            ratios.append(ours["seconds"] / theirs["seconds"])
            cells += [theirs["status"], f"{theirs['seconds']:.1f}", f"{ratios[-1]:.3f}"]
        print("|", " | ".join(map(str, cells)), "|", flush=True)
    if ratios:
        print(f"geometric mean of the ratios: {statistics.geometric_mean(ratios):.3f}")


def optima(seconds: str = "60") -> None:
    """Branch-and-price on Hard28 and Wäscher's instances, checked against their published optima."""
    with (data_folder() / "reference.csv").open(encoding="utf-8", newline="") as file:
        known = {
            row["file"]: float(row["value"]) for row in csv.DictReader(file) if row["quantity"] == "integer_optimum"
        }
    files = [name for name in known if name.startswith(("csp/hard28/csp_format", "csp/waescher/csp_format"))]
    print("| file | LP | optimum | plan | proved | nodes | seconds |\n" + "| --- " * 7 + "|")
    proved = 0
    for name in files:
        path = data_folder() / name
        found = colonnade.solve(path, "preset=tuned", "integer=branch", f"time_limit={seconds}")
        if not found.integer_bound <= known[name] <= found.integer_objective:
            sys.exit(f"{name}: the bounds {found.integer_bound} and {found.integer_objective} miss the optimum")
        proved += found.integer_proven
        values = (
            f"{found.lp_objective:.4f} | {known[name]:.0f} | {found.integer_objective:.0f} | {found.integer_proven}"
        )
        print(f"| {path.stem} | {values} | {found.nodes} | {found.seconds:.1f} |", flush=True)
    print(f"{proved} of {len(files)} proved")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (bpplib, optima, textbook, growth)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("arguments", nargs="*")
    options = parser.parse_args()
    parts[options.part](*options.arguments)
