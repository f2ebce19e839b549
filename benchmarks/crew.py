"""Whole service days priced on the trip graph, and Beasley and Cao's files against their published optima.

python -m benchmarks.crew feeds | accra | networks | beasley [key=value ...]
python -m benchmarks.crew against OTHER/bin/colonnade
"""

import argparse
import csv
import json
import logging
import resource
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import geometric_mean, mean, median

import numpy as np

from benchmarks.common import configured, data_folder, generated
from colonnade.config.datasets import read_instance
from colonnade.problems.crew import CrewSchedulingType

FEEDS = ("jp_nagai_bus.zip", "jp_unobus.zip", "au_cairns.zip", "no_atb_region_nord")
LARGE_NETWORK = {"shape": "network", "lines": 30, "round_trips": 25, "hubs": 6, "hours": 17}
COLUMNS = ("lp_objective", "lower_bound", "iterations", "integer_objective", "integer_proven", "seconds")


def feeds(keys: list[str], names: tuple[str, ...] = FEEDS) -> None:
    problem_type, method = configured("problem=crew", "time_limit=60", *keys)
    print("| feed | trips |", " | ".join(COLUMNS), "| peak MB |")
    for name in names:
        problem = problem_type.load(read_instance(data_folder() / "gtfs" / name))
        fields = method.run(problem).outcome().fields()
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
        cells = [name, len(problem.rows), *(fields[key] for key in COLUMNS), peak]
        print(
            "|", " | ".join(f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in cells), "|", flush=True
        )


def accra(keys: list[str]) -> None:
    """The bounds after the start and one pricing call. The rounds of a master this large take too long to help."""
    feeds(["time_limit=600", "iteration_limit=0", "integer=none", *keys], ("gh_accra.zip",))


def networks(keys: list[str]) -> None:
    """The LP on the test instances of crew_xl."""
    problem, sources = generated("crew_xl", "test")
    problem_type, method = configured(problem, "integer=none", *keys)
    results = [method.run(problem_type.load(source)).result() for source in sources]
    seconds = [result.seconds for result in results]
    print(
        f"{len(results)} LPs with the sum {sum(result.lp_objective for result in results):.4f}, "
        f"in {sum(result.iterations for result in results)} rounds; "
        f"geometric mean {geometric_mean(seconds):.2f} s, mean {mean(seconds):.2f} s, at most {max(seconds):.2f} s"
    )


def against(command: list[str]) -> None:
    """The LP's seconds beside those of another installation. Each run is a new process."""

    def solved(program: list[str], path: Path) -> dict:
        arguments = [*program, "solve", str(path), "--json", "integer=none"]
        return json.loads(subprocess.run(arguments, check=True, capture_output=True).stdout)

    with tempfile.TemporaryDirectory() as folder:
        network = Path(folder, "generated_1500.zip")
        network.write_bytes(CrewSchedulingType().generate(np.random.default_rng(2024), **LARGE_NETWORK))
        ratios = []
        print("| feed | LP | other s | this s | ratio |")
        for path in [*(data_folder() / "gtfs" / name for name in FEEDS[2:]), network]:
            repeats = range(1 if path == network else 5)
            pairs = [(solved(command, path), solved([sys.executable, "-m", "colonnade"], path)) for _ in repeats]
            values = [fields["lp_objective"] for fields in pairs[0]]
            if abs(values[0] - values[1]) > 1e-6:
                raise AssertionError(f"{path.name}: the LP values {values} differ")
            other, ours = (median(pair[side]["seconds"] for pair in pairs) for side in (0, 1))
            ratios.append(ours / other)
            print(f"| {path.name} | {values[1]:.2f} | {other:.3f} | {ours:.3f} | {ours / other:.3f} |", flush=True)
    print(f"geometric mean over the public feeds: {geometric_mean(ratios[:-1]):.2f}")


def beasley(keys: list[str]) -> None:
    with (data_folder() / "reference.csv").open(encoding="utf-8", newline="") as file:
        cases = [row for row in csv.DictReader(file) if row["variant"].startswith("crews=")]
    seconds, proven = [], 0
    for case in cases:
        problem_type, method = configured("problem=crew", "time_limit=60", f"problem.{case['variant']}", *keys)
        problem = problem_type.load(read_instance(data_folder() / case["file"]))
        fields = method.run(problem).outcome().fields()
        seconds.append(fields["seconds"])
        if fields["integer_proven"] and fields["integer_objective"] == float(case["value"]):
            proven += 1
        else:
            print(f"{case['file']} {case['variant']}: {fields['integer_objective']}, published {case['value']}")
    print(
        f"{proven} of {len(cases)} published optima proven; {sum(seconds):.1f} s in all, {max(seconds):.1f} s at most"
    )


if __name__ == "__main__":
    parts = {"feeds": feeds, "accra": accra, "networks": networks, "against": against, "beasley": beasley}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("keys", nargs="*")
    arguments = parser.parse_args()
    logging.disable(logging.WARNING)
    parts[arguments.part](arguments.keys)
