"""Every published LP value against ours: python -m benchmarks.reference"""

import csv
import sys
from collections import defaultdict

from benchmarks.common import configured, data_folder
from colonnade.config.datasets import read_instance
from colonnade.terminal import show_table

SETTINGS = {"csp": ["problem.bounded=true"], "gcp": [], "spp": []}


def main() -> None:
    solvers = {name: configured(f"problem={name}", "integer=none", *keys) for name, keys in SETTINGS.items()}
    errors = defaultdict(list)
    with (data_folder() / "reference.csv").open(encoding="utf-8", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["quantity"] == "lp_bound" and row["problem"] in SETTINGS]
    for row in rows:
        kind, method = solvers[row["problem"]]
        result = method.run(kind.load(read_instance(data_folder() / row["file"]))).result()
        errors[row["problem"]].append((abs(result.lp_objective / float(row["value"]) - 1), row["file"]))
    lines = [(name, max(found)[1], len(found), f"{max(found)[0]:.1e}") for name, found in errors.items()]
    show_table(("problem", "worst file", "files", "relative error"), lines, left=2)
    sys.exit(any(max(found)[0] > 1e-6 for found in errors.values()))


if __name__ == "__main__":
    main()
