"""The speed and the memory of training beside those of another checkout, such as the last release.

    git worktree add ../release ec72049
    python -m benchmarks.training ../release             every case, which is kept for the results page
    python -m benchmarks.training ../release ppo_csp     only some

Without workers, the two trainings take turns after each update, so a slow spell of the machine hits both. With workers
one follows the other. The first update loads the kernels and is left out. Checkpoints and tracking count.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import psutil

CASES = {
    "ppo_csp": "experiment=ppo_csp workers=0 train.steps=14336",
    "dqn_csp": "experiment=dqn_csp workers=0 train.steps=6144",
    "ppo_paper": "experiment=ppo_paper workers=0 trainer.batch=1024 train.steps=5120",
    "two_workers": "experiment=ppo_csp workers=2 train.steps=20480",
}
_MARK = "update "


def train(keys: list[str]) -> None:
    """Trains with the Colonnade that is first on the path. After each update it reports, and waits for a line."""
    import colonnade
    from colonnade.training.driver import Trainer

    step, me, waited = Trainer.step, psutil.Process(), Counter()

    def own_processes() -> list[psutil.Process]:
        return [
            each for each in (me, *me.children(recursive=True)) if "tracking.sender" not in " ".join(each.cmdline())
        ]

    def clocks() -> Counter:
        cpu = sum(sum(process.cpu_times()[:4]) for process in own_processes())
        return Counter(cpu=cpu, driver=time.process_time(), clock=time.perf_counter())

    def reported(trainer: Trainer) -> dict[str, float]:
        metrics, paused = step(trainer), clocks()
        megabytes = sum(process.memory_full_info().pss for process in own_processes()) / 2**20
        print(_MARK + json.dumps({"steps": trainer.steps, "megabytes": megabytes, **(paused - waited), **metrics}))
        input()
        waited.update(clocks() - paused)
        return metrics

    Trainer.step = reported
    policy = colonnade.train(*keys, "validation.times=1", "validation.count=40")
    print(_MARK + json.dumps(json.loads((policy / "policy.json").read_bytes())["training"]["metrics"]))


def measure(keys: str, checkouts: list[Path]) -> list[list[dict[str, float]]]:
    """Returns each checkout's updates, and then the validation of its policy. The checkouts take turns."""
    with tempfile.TemporaryDirectory() as folder:
        trainings = [
            subprocess.Popen(
                [sys.executable, __file__, "--train", *keys.split(), f"out={folder}/{place}"],
                env=os.environ
                | {"PYTHONPATH": str(checkout / "platform"), "MLFLOW_TRACKING_URI": f"sqlite:///{folder}/{place}.db"},
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                text=True,
                bufsize=1,
            )
            for place, checkout in enumerate(checkouts)
        ]
        updates: dict[subprocess.Popen, list] = {training: [] for training in trainings}
        while trainings:
            for training in list(trainings):
                if updates[training] and "clock" in updates[training][-1]:
                    training.stdin.write("\n")
                if line := next((line for line in training.stdout if line.startswith(_MARK)), None):
                    updates[training].append(json.loads(line.removeprefix(_MARK)))
                elif trainings.remove(training) or training.wait():
                    sys.exit("A training has failed.")
    return list(updates.values())


def figures(updates: list[dict[str, float]]) -> dict[str, float]:
    *updates, validated = updates
    spent = {key: updates[-1][key] - updates[0][key] for key in ("steps", "cpu", "driver", "clock")}
    learning = sum(update["speed/learning_seconds"] for update in updates[1:])
    return {
        "steps per CPU second": spent["steps"] / spent["cpu"],
        "steps per second": spent["steps"] / spent["clock"],
        "peak MB": max(update["megabytes"] for update in updates),
        "learning, ms per step": 1000 * learning / spent["steps"],
        "the driver's CPU, ms per step": 1000 * spent["driver"] / spent["steps"],
        "validation iterations": validated["validation/iterations"],
    }


def main(other: str, *names: str) -> None:
    from benchmarks.results.page import SPEED
    from colonnade.terminal import show_table

    found = {}
    checkouts = [Path(other).resolve(), Path(__file__).resolve().parents[1]]
    for name in names or CASES:
        keys = CASES.get(name, name)
        groups = [checkouts] if "workers=0" in keys else [[checkout] for checkout in checkouts]
        there, here = (figures(updates) for group in groups for updates in measure(keys, group))
        lines = [(key, f"{there[key]:.3f}", f"{here[key]:.3f}", f"{here[key] / there[key]:.2f}") for key in here]
        show_table((name, other, "here", "ratio"), lines)
        found[name] = {"keys": keys} | {key: [round(there[key], 3), round(here[key], 3)] for key in here}
    if not names:
        SPEED.write_text(json.dumps(found, indent=1) + "\n")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    train(sys.argv[2:]) if sys.argv[1] == "--train" else main(*sys.argv[1:])
