"""Column generation against GLOP on the whole matrix, the memory that a million columns take, and the covering files.

python -m benchmarks.set_partitioning glop | million | covering
"""

import argparse
import json
import logging
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from ortools.linear_solver import linear_solver_pb2, pywraplp

from benchmarks.common import configured, data_folder
from colonnade.config.compose import compose, resolved
from colonnade.problems.spp import Instance
from colonnade.source import Source
from tests.truth import references

FILES = ("orlib/sppnw01.txt.gz", "orlib/sppnw02.txt.gz", "two_costs/biosppnw04.txt.gz", "orlib/sppaa04.txt")
GLOP_SETTINGS = (
    "",
    "use_dual_simplex:true",
    "use_preprocessing:false",
    "use_dual_simplex:true use_preprocessing:false",
)
REPEATS = 3


def whole_matrix(instance: Instance) -> linear_solver_pb2.MPModelProto:
    model = linear_solver_pb2.MPModelProto()
    members = [[] for _ in range(instance.row_count)]
    for j, cost in enumerate(instance.columns.costs.tolist()):
        model.variable.add(lower_bound=0, objective_coefficient=cost)
        for row in instance.columns.entries(j)[0].tolist():
            members[row].append(j)
    for columns in members:
        model.constraint.add(lower_bound=1, upper_bound=1, var_index=columns, coefficient=[1] * len(columns))
    return model


def glop(model: linear_solver_pb2.MPModelProto, settings: str) -> tuple[float, float]:
    """The seconds in Solve alone, and the value."""
    solver = pywraplp.Solver.CreateSolver("GLOP")
    solver.LoadModelFromProto(model)
    solver.SetSolverSpecificParametersAsString(settings)
    started = time.perf_counter()
    status = solver.Solve()
    return time.perf_counter() - started if status == solver.OPTIMAL else float("inf"), solver.Objective().Value()


def against_glop() -> None:
    small, large = (configured("problem=spp", "integer=none", f"size={size}") for size in ("small", "large"))
    from_rows = resolved(compose("solve", ["problem=spp", "size=large"]))["preset"]["from_rows"]
    print("| file | rows | columns | LP | preset=fast s | GLOP's defaults s | GLOP's best s | best / fast |")
    for name in FILES:
        source = Source.read(data_folder() / "spp" / name)
        instance = small[0].load(source).instance
        problem_type, method = large if instance.row_count >= from_rows else small
        # Each run gets a newly read problem, so that it pays for its own start and index.
        results = [method.run(problem_type.load(source)).result() for _ in range(REPEATS)]
        ours, value = median(result.seconds for result in results), results[0].lp_objective
        model = whole_matrix(instance)
        runs = {settings: glop(model, settings) for settings in GLOP_SETTINGS}
        best = min(runs, key=runs.get)
        if abs(runs[best][1] - value) > 1e-6 * value:
            raise AssertionError(f"{name}: {value} against GLOP's {runs[best][1]}")
        print(
            f"| {source.name} | {instance.row_count} | {len(instance.columns):,} | {value:.3f} | {ours:.3f} "
            f"| {runs[''][0]:.3f} | {runs[best][0]:.3f} ({best}) | {runs[best][0] / ours:.1f} |",
            flush=True,
        )


def million() -> None:
    command = [sys.executable, "-m", "colonnade"]
    with tempfile.TemporaryDirectory() as folder:
        keys = "problem=spp", "data=spp_million", "count=1", f"out={folder}/set"
        subprocess.run([*command, "generate", *keys], check=True, capture_output=True)
        (path,) = Path(folder, "set").glob("*.txt")
        print(f"{path.stat().st_size / 1e6:.0f} MB on disk")
        for finish in ("integer=none", "integer=exact"):
            started = time.perf_counter()
            with subprocess.Popen([*command, "solve", path, "--json", finish], stdout=subprocess.PIPE) as child:
                fields = json.load(child.stdout)
                peak = os.wait4(child.pid, 0)[2].ru_maxrss
            keys = "status", "lp_objective", "iterations", "integer_objective", "integer_proven", "seconds"
            print(finish, {key: fields[key] for key in keys})
            print(f"{time.perf_counter() - started:.1f} s with start-up and reading, peak {peak / 1024:.0f} MB")


def covering() -> None:
    problem_type, method = configured("problem=scp", "time_limit=30")
    print("| file | rows | columns | LP | listed | found | proven | seconds |")
    for path, _, listed in references(data_folder(), "scp", "best_known"):
        problem = problem_type.load(Source.read(path))
        fields = method.run(problem).outcome().fields()
        print(
            f"| {path.stem} | {len(problem.rows)} | {len(problem.listed_columns()):,} | {fields['lp_objective']:.2f} "
            f"| {listed:g} | {fields['integer_objective']:g} | {fields['integer_proven']} | {fields['seconds']:.1f} |",
            flush=True,
        )


if __name__ == "__main__":
    parts = {"glop": against_glop, "million": million, "covering": covering}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    logging.disable(logging.WARNING)
    parts[parser.parse_args().part]()
