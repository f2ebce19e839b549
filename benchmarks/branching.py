"""Time to a proof under integer=branch, with learned and unlearned branching.

python -m benchmarks.branching spp_tree validation 6                           # every setting, for tuning
python -m benchmarks.branching spp_tree_l test 10 pseudocost learned_24_1      # ratios are to the first setting
"""

import argparse
import math
import sys
from dataclasses import dataclass, replace

import numpy as np

from benchmarks.common import configured, generated, ratio
from colonnade.cg.tree.branching import by_pseudocosts
from colonnade.policies.branching.graph import DECISION_FEATURES, observe
from colonnade.terminal import show_table

LONG = 5.0
SETTINGS = {
    "pseudocost": ["branching=pseudocost"],
    "fractional": ["branching=fractional"],
    **{f"strong_{count}": ["branching=strong", f"branching.candidates={count}"] for count in (3, 16)},
    **{
        f"learned_{candidates}_{probes}": [
            *("branching=learned", f"branching.candidates={candidates}", f"branching.probes={probes}")
        ]
        for candidates, probes in ((24, 1), (100, 1), (100, 2))
    },
    "stiffness": [],
}
SETTINGS |= {f"{name}+compact": [*SETTINGS[name], "selector=compact"] for name in ("learned_24_1", "learned_100_1")}


@dataclass(frozen=True)
class Stiffness:
    """The control: it ranks by one of the network's inputs, and learns nothing."""

    candidates: int = 24

    def choose(self, state):
        shortlist = by_pseudocosts(state)[: self.candidates]
        values = observe(state, shortlist).decisions[:, DECISION_FEATURES.index("middle_stiffness")]
        return shortlist[values.reshape(-1, 2).sum(axis=1).argmax()]


def measure(problem_key: str, sources: list, names: list[str], limit: float) -> np.ndarray:
    """The seconds, nodes and proof (0 or 1) of each instance under each setting."""
    solvers = []
    for name in names:
        kind, method = configured(problem_key, "preset=tuned", "integer=branch", f"time_limit={limit}", *SETTINGS[name])
        solvers.append((kind, replace(method, branching=Stiffness()) if name == "stiffness" else method))
    for kind, method in solvers:  # the warm-up
        replace(method, time_limit=0.7).run(kind.load(sources[0]))
    table = []
    for source in sources:
        runs = [method.run(kind.load(source)).outcome().fields() for kind, method in solvers]
        optima = [run["integer_objective"] for run in runs if run["integer_proven"]]
        if not all(math.isclose(each, optima[0], rel_tol=1e-6) for each in optima):
            sys.exit(f"the settings prove different optima on {source.name}")
        table.append([(run["seconds"], run["nodes"], run["integer_proven"]) for run in runs])
        print(source.name, *(f"{seconds:.2f} s/{nodes}" for seconds, nodes, _ in table[-1]), sep="  ", flush=True)
    return np.array(table, np.float64)


def show(names: list[str], table: np.ndarray) -> None:
    seconds, nodes, proven = table.T
    lines = []
    for at, name in enumerate(names):
        share = ratio(seconds[at], seconds[0], proven[[at, 0]]) if at and len(table) > 2 else ""
        lines.append((name, int(proven[at].sum()), f"{nodes[at].mean():.0f}", f"{seconds[at].mean():.2f}", share))
    show_table(("setting", f"proved of {len(table)}", "nodes", "seconds", "ratio of times"), lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set")
    parser.add_argument("split", choices=("validation", "test"))
    parser.add_argument("count", type=int)
    parser.add_argument("settings", nargs="*", default=[*SETTINGS], help=", ".join(SETTINGS))
    parser.add_argument("--limit", type=float, default=60.0, help="seconds for each run")
    given = parser.parse_args()
    table = measure(*generated(given.set, given.split, given.count), given.settings, given.limit)
    show(given.settings, table)
    # Choosing by the baseline's time alone would favour the others.
    if len(long := table[table[:, :, 0].max(axis=1) >= LONG]):
        print(f"Where some setting takes {LONG:g} s or more:")
        show(given.settings, long)


if __name__ == "__main__":
    main()
