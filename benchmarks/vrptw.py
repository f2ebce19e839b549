"""Vehicle routing: proofs of optima, and the comparisons with peers.

python -m benchmarks.vrptw optima 'solomon/*1??.txt' problem.customers=50 [--peer PYTHON]
python -m benchmarks.vrptw vrpy --peer FOLDER      (after pip install --target FOLDER vrpy==0.5.1)
"""

import argparse
import csv
import json
import logging
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import colonnade
from benchmarks.common import configured, data_folder
from colonnade.cg import clock
from colonnade.problems.vrptw import Instance
from colonnade.source import Source

SHIFT = 1.0
"""In seconds, of the shifted geometric mean."""


def timed_lp(source: Source, *overrides: str):
    """The instance, the result, and the seconds from the file's bytes to the end of the LP."""
    problem_type, method = configured("problem=vrptw", "integer=none", *overrides)
    started = clock.now()
    problem = problem_type.load(source)
    result = method.run(problem).result()
    return problem.instance, result, clock.now() - started


def best_known() -> dict[tuple[str, str], float]:
    with (data_folder() / "reference.csv").open(encoding="utf-8", newline="") as file:
        return {(row["file"], row["variant"]): float(row["value"]) for row in csv.DictReader(file)}


def files(patterns: str) -> list[Path]:
    return [path for pattern in patterns.split(",") for path in sorted((data_folder() / "vrptw").glob(pattern))]


def optima(patterns: str, overrides: list[str], limit: float, peer: str | None) -> None:
    """Branch-cut-and-price on public files, and VRPSolverEasy too if there is a Python that has it.

    Exits with an error if a proof or a bound contradicts a published value.
    """
    known, times, wrong = best_known(), {"Colonnade": [], "VRPSolverEasy": []}, []
    keys = ["problem=vrptw", "integer=branch", f"time_limit={limit}", *overrides]
    print("instance    best known  objective      bound  proved  nodes  seconds")
    for path in files(patterns):
        ours, instance = colonnade.solve(path, *keys), colonnade.load(path, "problem=vrptw", *overrides).instance
        name, own = path.relative_to(data_folder()).as_posix(), (f"n={instance.customers};trunc1", "round;")
        best = next((value for (file, kind), value in known.items() if file == name and kind.startswith(own)), np.nan)
        value, bound = (np.nan if x is None else x for x in (ours.integer_objective, ours.integer_bound))
        line = f"{path.stem:11} {best:10.1f} {value:10.1f} {bound:10.1f} {ours.integer_proven!s:>7}"
        line += f" {ours.nodes or 0:6} {ours.seconds:8.2f}"
        times["Colonnade"].append(ours.seconds if ours.integer_proven else np.inf)
        wrong += [path.stem] * (bound > best + 1e-6)
        if peer:
            theirs = vrpsolver(instance, limit, peer)
            times["VRPSolverEasy"].append(theirs["seconds"] if theirs["proven"] else np.inf)
            line += f"   VRPSolverEasy: {theirs}"
        print(line, flush=True)
    for solver, seconds in times.items():
        if seconds:
            mean = statistics.geometric_mean(np.minimum(seconds, limit) + SHIFT) - SHIFT
            print(
                f"{solver} proved {np.isfinite(seconds).sum()} of {len(seconds)}, shifted geometric mean {mean:.2f} s"
            )
    if wrong:
        sys.exit(f"the bound exceeds the published value: {', '.join(wrong)}")


def vrpsolver(instance: Instance, limit: float, python: str) -> dict:
    task = {name: getattr(instance, name).tolist() for name in ("distances", "ready", "service")}
    task |= {"demands": instance.demands.astype(int).tolist(), "due": instance.due.tolist() if instance.timed else None}
    task |= {"capacity": int(instance.capacity), "vehicles": instance.vehicles, "seconds": limit}
    script = Path(__file__).with_name("vrpsolver_peer.py")
    with tempfile.TemporaryDirectory() as folder:  # it writes its tree to the working folder
        run = subprocess.run(
            [Path(python).absolute(), script],
            input=json.dumps(task),
            cwd=folder,
            capture_output=True,
            text=True,
            check=True,
        )
    return json.loads(run.stdout.splitlines()[-1])


def vrpy_lp(instance: Instance, strategy: str) -> tuple[float, float]:
    """VRPy's LP value and the seconds to reach it, less its final integer solve."""
    import networkx
    import vrpy

    logging.disable(logging.WARNING)
    graph = networkx.DiGraph()
    tails, heads = ([end, *range(1, instance.customers + 1)] for end in ("Source", "Sink"))
    for names in (tails, heads):
        for node, name in enumerate(names):
            times = {"lower": instance.ready[node], "upper": instance.due[node], "service_time": instance.service[node]}
            graph.add_node(name, demand=int(instance.demands[node]), **times)
    for (i, j), distance in np.ndenumerate(instance.distances):
        if i != j:
            graph.add_edge(tails[i], heads[j], cost=distance, time=distance)

    class Timed(vrpy.VehicleRoutingProblem):
        def _column_generation(self) -> None:
            super()._column_generation()
            self.finished = time.perf_counter()

    started = time.perf_counter()
    peer = Timed(graph, load_capacity=int(instance.capacity), time_windows=True)
    peer.solve(pricing_strategy=strategy, time_limit=60)
    return peer._lower_bound[-1], peer.finished - started


def against_vrpy() -> None:
    for name in ("R101", "R102"):
        source = Source.read(data_folder() / f"vrptw/solomon/{name}.txt")
        runs = [timed_lp(source, "problem.customers=25") for _ in range(5)]
        instance, result, _ = runs[0]
        ours = statistics.median(seconds for _, _, seconds in runs)
        print(f"{name} Colonnade        LP {result.lp_objective:.3f} {ours:8.4f} s")
        for strategy in ("Exact", "BestEdges1"):
            value, theirs = vrpy_lp(instance, strategy)
            print(f"{name} VRPy {strategy:11} LP {value:.3f} {theirs:8.4f} s, {theirs / ours:.0f} times as long")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parts = parser.add_subparsers(dest="part", required=True)
    part = parts.add_parser("optima")
    part.add_argument("patterns", help="files under vrptw/, such as 'augerat/*,solomon/R101.txt'")
    part.add_argument("overrides", nargs="*")
    part.add_argument("--seconds", type=float, default=60)
    part.add_argument("--peer", help="the Python of an environment with VRPSolverEasy==0.1.3")
    parts.add_parser("vrpy").add_argument("--peer", help="a folder that holds VRPy")
    arguments = parser.parse_args()
    if arguments.part == "optima":
        optima(arguments.patterns, arguments.overrides, arguments.seconds, arguments.peer)
    else:
        sys.path += [arguments.peer] if arguments.peer else []
        against_vrpy()


if __name__ == "__main__":
    main()
