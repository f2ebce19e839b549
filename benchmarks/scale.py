"""Whether the driver's cost for an instance or a trial grows with the job.

    python -m benchmarks.scale evaluate [10000]
    python -m benchmarks.scale sweep [200] [key=value ...]

One process runs a smallest job twice, then a tenth of the size, then the whole, each on one Ray worker. The first run
pays for imports. The second gives the fixed cost of a job, which is taken off the other two.
"""

import os
import resource
import sys
import tempfile
import time
from contextlib import redirect_stdout
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import colonnade
from colonnade.tracking.delivery import Delivery

SIZES = {"evaluate": (10, 10_000), "sweep": (2, 200)}
KEYS = {
    "evaluate": ["data=csp_easy", "datasets.csp_easy.parameters.pieces=[20]", "methods=[greedy_m]"],
    "sweep": [
        *("trainer=compact", "trainer.instances=1", "trainer.pairs=1", "train.steps=1", "validation.times=1"),
        *("data=csp_easy", "validation.count=1", "+sweep.space.trainer.lr=log:1e-3..1e-1"),
    ],
}


class Cost(NamedTuple):
    """CPU seconds of all the driver's threads, its peak memory so far, and the CPU seconds of its MLflow sender."""

    seconds: float
    megabytes: float
    sender_seconds: float


def run(command: str, size: int, out: Path, keys: list[str]) -> Cost:
    finish, sender_seconds = Delivery.finish, []

    def measured(*arguments) -> None:
        """A child's time is added to its parent's account when it has ended."""
        before = sum(os.times()[2:4])
        finish(*arguments)
        sender_seconds.append(sum(os.times()[2:4]) - before)

    count = f"count={size}" if command == "evaluate" else f"sweep.trials={size}"
    started = time.process_time()
    with patch.object(Delivery, "finish", measured), Path(os.devnull).open("w") as nowhere, redirect_stdout(nowhere):
        table = getattr(colonnade, command)(*KEYS[command], *keys, count, "workers=1", f"out={out}")
    seconds = time.process_time() - started
    done = table[table.status.isin(["optimal", "finished", "stopped"])]
    if len(done) != len(table) or done.iloc[:, 0].nunique() != size:
        sys.exit(f"The job of size {size} did not finish whole.")
    return Cost(seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024, sum(sender_seconds))


def main() -> None:
    command, *rest = sys.argv[1:] or [""]
    if command not in SIZES:
        sys.exit(__doc__)
    least, most = SIZES[command]
    most = int(rest.pop(0)) if rest and rest[0].isdigit() else most
    if most // 10 <= least:
        sys.exit(f"The size must be at least {10 * (least + 1)}.")
    with tempfile.TemporaryDirectory() as folder:
        os.environ["MLFLOW_TRACKING_URI"] = f"sqlite:///{folder}/mlflow.db"
        run(command, least, Path(folder, "first"), rest)
        fixed = run(command, least, Path(folder, "fixed"), rest)
        print(
            f"{least:>6}: driver {fixed.seconds:.2f} s, {fixed.megabytes:.0f} MB; sender {fixed.sender_seconds:.2f} s"
        )
        for size in (most // 10, most):
            cost = run(command, size, Path(folder, str(size)), rest)
            each = Cost(*(1000 * (own - base) / (size - least) for own, base in zip(cost, fixed, strict=True)))
            print(
                f"{size:>6}: driver {cost.seconds:.2f} s, {cost.megabytes:.0f} MB; sender {cost.sender_seconds:.2f} s."
                f" For each further one: driver {each.seconds:.2f} ms, {each.megabytes:.0f} kB;"
                f" sender {each.sender_seconds:.2f} ms",
                flush=True,
            )


if __name__ == "__main__":
    main()
