"""Small instances under this checkout against another one: the time of the LP, and of a whole `colonnade solve`.

python -m benchmarks.small lp OTHER/.venv/bin/python [SET:COUNT ...]
python -m benchmarks.small command OTHER/.venv/bin/python [SET ...]

The checkouts take turns on the same files, and each file's least time counts. A ratio below 1 favours this checkout.
"""

import argparse
import json
import math
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from statistics import fmean, geometric_mean

from benchmarks.common import generated
from colonnade.terminal import show_table

SETS = [
    *("csp_easy:20", "csp_hard:8", "gcp_easy:20", "gcp_hard:8", "vrptw_easy:20", "vrptw_normal:8"),
    *("sscflp_easy:8", "spp_easy:8", "crew_easy:8"),
]


def written(entry: str, split: str, folder: Path) -> tuple[str, str, list[str]]:
    """A set's name, the key of its problem, and the paths of its first instances."""
    name, _, count = entry.partition(":")
    problem, sources = generated(name, split, int(count or 1))
    paths = [folder / f"{name}_{number}{Path(source.name).suffix}" for number, source in enumerate(sources)]
    for path, source in zip(paths, sources, strict=True):
        path.write_bytes(source.data)
    return name, problem, [str(path) for path in paths]


def ask(worker: subprocess.Popen, *request: str) -> dict[str, float]:
    print(json.dumps(request), file=worker.stdin, flush=True)
    return json.loads(worker.stdout.readline() or sys.exit(f"{worker.args[0]} failed on {' '.join(request)}"))


def lp_rows(pythons: list[str], sets: list[tuple[str, str, list[str]]], repeats: int) -> Iterator[tuple]:
    script, pipes = Path(__file__).with_name("small_worker.py"), {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with ExitStack() as stack:
        workers = [stack.enter_context(subprocess.Popen([python, script], text=True, **pipes)) for python in pythons]
        for name, problem, paths in sets:
            for preset in ("paper", "fast"):
                keys, sides = (problem, f"preset={preset}", "integer=none"), ([], [])
                for path in paths:
                    turns = [[ask(worker, path, *keys) for worker in workers] for _ in range(repeats)]
                    for side, answers in zip(sides, zip(*turns, strict=True), strict=True):
                        side.append({field: min(answer[field] for answer in answers) for field in answers[0]})
                pairs = list(zip(*sides, strict=True))
                if not all(math.isclose(ours["value"], theirs["value"], rel_tol=1e-6) for ours, theirs in pairs):
                    sys.exit(f"the checkouts disagree on {name} under preset={preset}")
                rounds = [f"{fmean(run['rounds'] for run in side):.1f}" for side in sides]
                times = [f"{1000 * fmean(run['lp'] for run in side):.2f}" for side in sides]
                lp = geometric_mean(ours["lp"] / theirs["lp"] for ours, theirs in pairs)
                both = geometric_mean((a["reading"] + a["lp"]) / (b["reading"] + b["lp"]) for a, b in pairs)
                yield name, preset, *rounds, *times, f"{lp:.2f}", f"{both:.2f}"


def command_seconds(python: str, *arguments: str) -> float:
    started = time.perf_counter()
    subprocess.run([python, "-m", "colonnade", "solve", *arguments], stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - started


def command_rows(pythons: list[str], sets: list[tuple[str, str, list[str]]], repeats: int) -> Iterator[tuple]:
    for name, problem, paths in sets:
        turns = [[command_seconds(python, paths[0], problem) for python in pythons] for _ in range(repeats)]
        ours, theirs = map(min, zip(*turns, strict=True))
        yield name, f"{ours:.2f}", f"{theirs:.2f}", f"{ours / theirs:.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("part", choices=["lp", "command"])
    parser.add_argument("python", help="the Python of the other checkout")
    parser.add_argument("sets", nargs="*")
    parser.add_argument("--split", default="test")
    parser.add_argument("--repeats", type=int, default=3, help="the first one may have to compile or load kernels")
    options = parser.parse_args()
    entries = options.sets or [entry for entry in SETS if options.part == "lp" or "_easy" in entry]
    with tempfile.TemporaryDirectory() as folder:
        task = [sys.executable, options.python], [written(entry, options.split, Path(folder)) for entry in entries]
        if options.part == "lp":
            headings = ("set", "preset", "rounds", "other's", "LP ms", "other's", "ratio", "with reading")
            show_table(headings, list(lp_rows(*task, options.repeats)))
        else:
            show_table(("set", "seconds", "other's", "ratio"), list(command_rows(*task, options.repeats)))


if __name__ == "__main__":
    main()
