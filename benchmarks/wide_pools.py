"""Selectors for wide pools against preset=tuned: LP time, as geometric means of ratios within one run.

python -m benchmarks.wide_pools SET [--count N]     the test split of csp_xl, gcp_xl, scp_xl or spp_xl
python -m benchmarks.wide_pools bpplib              AI and ANI with 402 and 600 items, and Scholl HARD

All run in the loop of preset=tuned, with the pool and the k of LOOPS, which were chosen on validation instances.
The oracle knows the final duals, and so shows what a perfect forecast of them would gain.
"""

import argparse
import gc
import logging
import resource
import sys
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from benchmarks.common import configured, data_folder, generated
from colonnade import Source
from colonnade.evaluation.report.intervals import resampled_means
from colonnade.selectors.compact import Compact
from colonnade.selectors.learned import SHIPPED
from colonnade.selectors.untrained import untrained

BPPLIB = ("a*i/csp_format/402_*", "a*i/csp_format/600_*", "scholl/csp_format/HARD*")
LOOPS = {
    "csp": ("large", 600, 250),
    "gcp": ("small", 750, 50),
    "scp": ("large", 2500, 170),
    "spp": ("large", 1500, 250),
}
"""The preset's size, the pool and k."""
NARROW = {
    "gcp": "selector=all pool_size=50",
    "scp": "selector=diverse_m selector.k=100 pool_size=600 stabilizer.schedule=paper stabilizer.weight=0.5",
}
"""The quickest settings found without selector=lookahead and without learning."""
TUNED, ORACLE = "preset=tuned", "oracle"


@dataclass
class Oracle:
    k: int
    duals: np.ndarray | None = None

    def choose(self, state):
        final = state.pool.reduced_costs(self.duals)
        final[0] = -np.inf
        return np.argsort(final, kind="stable")[: self.k]


def contenders(problem: str, seeds: Path | None) -> dict[tuple[str, int], tuple]:
    """The problem type and the method, by name and seed."""
    size, pool_size, k = LOOPS[problem]
    tuned = [f"problem={problem}", "preset=tuned", f"size={size}", "integer=none", "time_limit=60"]

    def with_selector(name: str, *keys: str) -> tuple:
        return configured(*tuned, f"selector={name}", f"selector.k={k}", f"pool_size={pool_size}", *keys)

    found = {(TUNED, 0): configured(*tuned)}
    if problem in NARROW:
        found["narrow pool", 0] = configured(*tuned, *NARROW[problem].split())
    for rule in ("diverse_m",) if problem in NARROW else ("diverse_m", "spread_m", "lookahead"):
        found[rule, 0] = with_selector(rule)
    kind, method = with_selector("compact")
    found["untrained", 0] = kind, replace(method, selector=Compact(untrained(method.selector.policy_for(problem)), k))
    for name in ("compact", "gnn") if (SHIPPED / f"gnn_{problem}").is_dir() else ("compact",):
        policies = sorted(seeds.glob(f"{name}_{problem}_lookahead/seeds/*/policy")) if seeds else []
        for seed, policy in enumerate(policies or ["null"]):
            found[name, seed] = with_selector(name, f"selector.policy={policy}")
    return found | {(ORACLE, 0): (kind, replace(method, selector=Oracle(k)))}


def race(solvers: dict[tuple[str, int], tuple], sources: list[Source]) -> dict[str, np.ndarray]:
    """For each name, [seed, instance, measure]. They run in turns, each instance starting with another."""
    keys, lines = [*solvers], {key: [] for key in solvers}
    for at, source in enumerate(sources):
        kind, method = solvers[TUNED, 0]
        first = method.run(kind.load(source))
        solvers[ORACLE, 0][1].selector.duals = first.solution.duals
        if at == 0:
            for kind, method in solvers.values():
                replace(method, iteration_limit=2).run(kind.load(source))
            gc.freeze()  # after that warm-up, or some run would pay for a sweep over all that numba has made
        for key in keys[at % len(keys) :] + keys[: at % len(keys)]:
            kind, method = solvers[key]
            run = method.run(kind.load(source))
            result = run.result()
            if result.status != "optimal" or abs(result.lp_objective / first.upper_bound - 1) > 1e-6:
                sys.exit(f"{key[0]} met its limit or disagrees on {source.name}")
            shares = result.master_seconds, result.selection_seconds
            lines[key].append((result.seconds, max(result.iterations, 1), run.master.tally.pivots, *shares))
        print(source.name, *(f"{own[-1][0]:.2f} s/{own[-1][1]}" for own in lines.values()), flush=True)
    return {name: np.array([own for key, own in lines.items() if key[0] == name]) for name, _ in keys}


def over(measures: dict[str, np.ndarray], name: str, other: str, measure: int) -> str:
    """The ratio of geometric means, with its 95% interval over instances and seeds."""
    # Far from zero, the seeds' relative errors act on the logarithms as absolute ones.
    above, below = (np.log(measures[each][..., measure]) + 1000 for each in (name, other))
    low, high = np.exp(np.quantile(resampled_means(above, name) - resampled_means(below, other), [0.025, 0.975]))
    return f"{np.exp(above.mean() - below.mean()):.2f} [{low:.2f}, {high:.2f}]"


def report(measures: dict[str, np.ndarray]) -> None:
    print("| selector | seeds | seconds | over tuned | rounds | pivots | master | selection |\n" + "| --- " * 8 + "|")
    for name, own in measures.items():
        seconds, rounds, pivots, master, selection = own.mean((0, 1))
        times = f"{np.expm1(np.log1p(own[..., 0]).mean()):.2f} | {over(measures, name, TUNED, 0)}"
        shares = f"{master / seconds:.0%} | {selection / seconds:.0%}"
        print(f"| {name} | {len(own)} | {times} | {rounds:.1f} | {pivots:,.0f} | {shares} |")
    print("seconds are geometric means with a shift of 1 s; every run reached the same optimum")
    for name, other in (("gnn", "compact"), ("gnn", "untrained"), ("compact", "untrained"), ("gnn", "narrow pool")):
        if {name, other} <= measures.keys():
            seconds, rounds, pivots = (over(measures, name, other, measure) for measure in range(3))
            print(f"{name} over {other}: time {seconds}, rounds {rounds}, pivots {pivots}")
    print(f"peak memory of all runs: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data")
    parser.add_argument("--count", type=int, help="instances; by default all")
    parser.add_argument("--split", choices=("test", "validation"), default="test")
    parser.add_argument("--seeds", type=Path, help="holds EXPERIMENT/seeds/N/policy; by default the shipped policies")
    options = parser.parse_args()
    logging.disable(logging.WARNING)
    if options.data == "bpplib":
        paths = [path for pattern in BPPLIB for path in sorted((data_folder() / "csp").glob(pattern))]
        problem, sources = "csp", [*map(Source.read, paths[: options.count])]
    else:
        key, sources = generated(options.data, options.split, options.count)
        problem = key.removeprefix("problem=")
    report(race(contenders(problem, options.seeds), sources))


if __name__ == "__main__":
    main()
