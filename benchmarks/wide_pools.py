"""What an oracle gains on wide pools, beside preset=tuned and two simple selectors.

python -m benchmarks.wide_pools SET [--count N]     the test split of csp_xl, gcp_xl, scp_xl or spp_xl
python -m benchmarks.wide_pools bpplib              AI and ANI with 402 and 600 items, and Scholl HARD

All run in the loop of preset=tuned, with the pool and the k of LOOPS, which were chosen on validation instances.
The oracle knows the final duals, and so shows what a perfect forecast of them would gain.
"""

import argparse
import gc
import logging
import sys
from dataclasses import dataclass, replace

import numpy as np

from benchmarks.common import configured, data_folder, generated, ratio
from colonnade import Source

BPPLIB = ("a*i/csp_format/402_*", "a*i/csp_format/600_*", "scholl/csp_format/HARD*")
LOOPS = {
    "csp": ("large", 600, 250),
    "gcp": ("small", 750, 50),
    "scp": ("large", 2500, 170),
    "spp": ("large", 1500, 250),
}
"""The preset's size, the pool and k."""
TUNED, ORACLE = "preset=tuned", "oracle"


@dataclass
class Oracle:
    k: int
    duals: np.ndarray | None = None

    def choose(self, state):
        final = state.pool.reduced_costs(self.duals)
        final[0] = -np.inf
        return np.argsort(final, kind="stable")[: self.k]


def contenders(problem: str) -> dict[str, tuple]:
    """Returns the problem type and the method of each contender."""
    size, pool_size, k = LOOPS[problem]
    tuned = [f"problem={problem}", "preset=tuned", f"size={size}", "integer=none", "time_limit=60"]
    found = {TUNED: configured(*tuned)}
    for rule in ("diverse_m", "lookahead"):
        found[rule] = configured(*tuned, f"selector={rule}", f"selector.k={k}", f"pool_size={pool_size}")
    kind, method = found["diverse_m"]
    return found | {ORACLE: (kind, replace(method, selector=Oracle(k)))}


def race(solvers: dict[str, tuple], sources: list[Source]) -> dict[str, np.ndarray]:
    """Returns each contender's seconds, rounds and pivots by instance. They take turns, in a rotating order."""
    names, lines = [*solvers], {name: [] for name in solvers}
    for at, source in enumerate(sources):
        kind, method = solvers[TUNED]
        first = method.run(kind.load(source))
        solvers[ORACLE][1].selector.duals = first.solution.duals
        if at == 0:
            for kind, method in solvers.values():
                replace(method, iteration_limit=2).run(kind.load(source))
            gc.freeze()  # after that warm-up, or some run would pay for a sweep over all that numba has made
        for name in names[at % len(names) :] + names[: at % len(names)]:
            kind, method = solvers[name]
            run = method.run(kind.load(source))
            result = run.result()
            if result.status != "optimal" or abs(result.lp_objective / first.upper_bound - 1) > 1e-6:
                sys.exit(f"{name} met its limit or disagrees on {source.name}")
            lines[name].append((result.seconds, max(result.iterations, 1), run.master.tally.pivots))
    return {name: np.array(own) for name, own in lines.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data")
    parser.add_argument("--count", type=int, help="instances; by default all")
    parser.add_argument("--split", choices=("test", "validation"), default="test")
    options = parser.parse_args()
    logging.disable(logging.WARNING)
    if options.data == "bpplib":
        paths = [path for pattern in BPPLIB for path in sorted((data_folder() / "csp").glob(pattern))]
        problem, sources = "csp", [*map(Source.read, paths[: options.count])]
    else:
        key, sources = generated(options.data, options.split, options.count)
        problem = key.removeprefix("problem=")
    measures = race(contenders(problem), sources)
    print("| over preset=tuned | seconds | rounds | pivots |\n| --- | --- | --- | --- |")
    for name, own in measures.items():
        print(f"| {name} | {' | '.join(map(ratio, own.T, measures[TUNED].T))} |")


if __name__ == "__main__":
    main()
