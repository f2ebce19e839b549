"""The quickest setting with a compact policy against the quickest without, each tuned by the same search.

python -m benchmarks.race SET [--tuning N] [--test N] [--policy FOLDER]

The search starts at preset=fast and changes one choice at a time, keeping the quickest on the validation split.
The winners and preset=fast then run in turns on the test split. --unlearned or --learned gives a winner's keys
from an earlier search.
"""

import argparse
import gc
import logging
import math
import sys
from functools import cache

import numpy as np

from benchmarks.common import configured, generated, ratio
from colonnade.config.composition import compose
from colonnade.terminal import show_table

Setting = dict[str, str]
"""The keys for each choice. In those of the selector, `{4}` stands for a quarter of the pool."""


LOOP = {
    "stabilizer": [
        "stabilizer=none",
        "stabilizer=smoothing stabilizer.schedule=auto stabilizer.weight=0.5",
        "stabilizer=smoothing stabilizer.weight=0.8",
        "stabilizer=boxstep",
    ],
    "elimination": ["elimination=none", "elimination=age elimination.keep=2", "elimination=age elimination.keep=4"],
}
POOLS = [f"pool_size={size}" for size in (10, 20, 30, 50, 100, 200)]
UNLEARNED = ["selector=all", *(f"selector=diverse_m selector.k={{{share}}}" for share in (2, 4, 8))]
LEARNED = [f"selector=compact selector.k={{{share}}}" for share in (2, 4, 6, 8)]

solver = cache(lambda keys: configured("integer=none", *keys.split()))


def spelled(setting: Setting) -> str:
    size = int(setting["pool"].partition("=")[2])
    return " ".join(filter(None, setting.values())).format(0, *(max(size // share, 1) for share in range(1, 9)))


def times(problem: str, contenders: list[str], sources: list, dropping: bool = False) -> list[list]:
    """Each contender's results. With `dropping`, one that falls to twice the leader's time runs no further."""
    solvers = [solver(f"{problem} {keys}") for keys in contenders]
    results: list[list] = [[] for _ in contenders]
    going = list(range(len(contenders)))
    for at, source in enumerate(sources):
        for index in np.roll(going, at):
            kind, method = solvers[index]
            results[index].append(method.run(kind.load(source)).result())
        values = [results[index][-1].lp_objective for index in going]
        if not math.isclose(min(values), max(values), rel_tol=1e-6):
            sys.exit(f"the settings disagree on {source.name}")
        totals = {index: sum(result.seconds for result in results[index]) for index in going}
        going = [index for index in going if not dropping or not at or totals[index] < 2 * min(totals.values())]
    return results


def tuned(problem: str, setting: Setting, selectors: list[str], sources: list) -> str:
    """Selector and pool, then the loop, then pool and selector again."""
    joint = [{"selector": selector, "pool": pool} for selector in selectors for pool in POOLS[3:]]
    pools, others = [{"pool": pool} for pool in POOLS], [{"selector": selector} for selector in selectors]
    loop = [[{choice: keys} for keys in options] for choice, options in LOOP.items()]
    for changes in (pools, *loop, joint, pools, others):
        options = [setting | change for change in changes]
        results = times(problem, [*map(spelled, options)], sources, dropping=True)
        means = [np.mean([result.seconds for result in own]) for own in results]
        finishers = [at for at, own in enumerate(results) if len(own) == len(sources)]
        setting = options[min(finishers, key=means.__getitem__)]
        shown = (f"{' '.join(change.values())}: {1000 * mean:.0f}" for change, mean in zip(changes, means, strict=True))
        print("ms:", "; ".join(shown), flush=True)
    return spelled(setting)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data")
    parser.add_argument("--tuning", type=int, default=8, help="validation instances")
    parser.add_argument("--test", type=int, default=30, help="test instances; 0 stops after the search")
    parser.add_argument("--policy", help="by default the shipped one")
    parser.add_argument("--unlearned", metavar="KEYS")
    parser.add_argument("--learned", metavar="KEYS")
    options = parser.parse_args()
    logging.disable(logging.WARNING)
    problem, sources = generated(options.data, "validation", options.tuning)
    start = {"pool": f"pool_size={compose('solve', [problem]).config['pool_size']}"}
    learned = [keys + (f" selector.policy={options.policy}" if options.policy else "") for keys in LEARNED]
    times(problem, [f"{learned[0].format(*range(9))} {keys}" for keys in LOOP["stabilizer"]], sources[:1])
    gc.freeze()  # after that warm-up, or some run would pay for a sweep over all that numba has made
    winners = {
        "unlearned": options.unlearned or tuned(problem, start | {"selector": UNLEARNED[0]}, UNLEARNED, sources),
        "learned": options.learned or tuned(problem, start | {"selector": learned[1]}, learned, sources),
        "preset=fast": "",
    }
    print(*(f"{name}: {keys}" for name, keys in winners.items() if keys), sep="\n")
    if options.test:
        times(problem, [*winners.values()], sources[:1])  # the warm-up
        results = times(problem, [*winners.values()], generated(options.data, "test", options.test)[1])
        seconds = [[result.seconds for result in own] for own in results]
        lines = [
            (name, f"{np.mean([r.iterations for r in own]):.1f}", f"{1000 * np.mean(s):.1f}", ratio(s, seconds[0]))
            for name, own, s in zip(winners, results, seconds, strict=True)
        ]
        show_table((f"{options.test} of {options.data}", "iterations", "ms", "time over the unlearned"), lines)


if __name__ == "__main__":
    main()
