"""Solves LPs on request for benchmarks/small.py. It runs under the Python of any release, so it imports little.

Each line of input is a JSON list of a file and its keys. Each line of output is the answer to one.
"""

import json
import logging
import sys
from functools import cache
from pathlib import Path

from colonnade.cg import clock
from colonnade.source import Source

try:
    from colonnade.config.compose import build_method, build_problem_type, compose, resolved
except ImportError:  # the first release
    from colonnade.experiments.config import build_method, build_problem_type, compose, resolved


@cache
def parts(*keys: str):
    config = resolved(compose("solve", keys))
    return build_problem_type(config), build_method(config)


def solve(path: str, *keys: str) -> dict[str, float]:
    (problem_type, method), source = parts(*keys), Source.read(Path(path))
    started = clock.now()
    problem = problem_type.load(source)
    loaded = clock.now()
    result = method.run(problem).result()
    times = {"reading": loaded - started, "lp": clock.now() - loaded}
    return {"value": result.lp_objective, "rounds": result.iterations, **times}


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    for line in sys.stdin:
        print(json.dumps(solve(*json.loads(line))), flush=True)
