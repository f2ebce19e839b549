"""Instances and selectors that go wrong on request. An instance is known by its number of rows."""

import os
import signal
import sys
import time
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from colonnade.errors import ConfigError
from colonnade.policies.features import Features
from colonnade.policies.folder import Policy

CHECKOUT = Path(__file__).resolve().parents[2]
PYTHON = [sys.executable, "-P"]


def child_environment():
    return os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, [str(CHECKOUT), os.environ.get("PYTHONPATH")]))}


def wait_for(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not (outcome := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.1)
    return outcome


def write_instances(folder, sizes):
    """Cutting stock files rows_N.txt, with N widths."""
    Path(folder).mkdir(parents=True, exist_ok=True)
    for size in sizes:
        lines = [f"{13 + 4 * place} {3 + place % 4}" for place in range(size)]
        (Path(folder) / f"rows_{size}.txt").write_text("\n".join([str(size), "100", *lines]) + "\n")


def write_selector(name, target, **settings):
    """conf/selector/NAME.yaml, for --config-dir conf."""
    Path("conf/selector").mkdir(parents=True, exist_ok=True)
    lines = [f"_target_: {__name__}.{target}", *(f"{key}: {value}" for key, value in settings.items())]
    Path(f"conf/selector/{name}.yaml").write_text("\n".join(lines))


def write_policy(folder, k):
    features = Features(("dual",), ("reduced_cost",), ("jaccard_distance",), ("iteration",))
    policy = Policy("test", "csp", features, {}, {"k": k}, {"weight": np.ones(1, np.float32)})
    return save_policy(policy, folder)


def save_policy(policy, folder):
    Path(folder).mkdir(parents=True, exist_ok=True)
    for name, content in policy.files().items():
        (Path(folder) / name).write_bytes(content)
    return Path(folder)


@dataclass
class Faulty:
    """Notes each instance it begins in `diary`, as `rows pid`."""

    diary: str | None = None
    raises: int = 0
    sleeps: int = 0
    crashes: int = 0
    freezes: int = 0
    waits: int = 0
    gate: str = ""

    def choose(self, state):
        rows = len(state.problem.rows)
        if self.diary and state.iteration == 0:
            with Path(self.diary).open("a") as diary:
                diary.write(f"{rows} {os.getpid()}\n")
        if rows == self.raises:
            raise ZeroDivisionError("<b>no luck</b>")
        if rows == self.crashes:
            os.kill(os.getpid(), signal.SIGKILL)
        if rows == self.freezes:
            signal.signal(signal.SIGALRM, signal.SIG_IGN)  # as deaf as a loop in native code
        while rows in (self.sleeps, self.freezes) or (rows == self.waits and Path(self.gate).exists()):
            time.sleep(0.05)
        return np.arange(1)


@dataclass
class SlowStarter:
    calls: list = field(default_factory=list)

    def choose(self, state):
        if not self.calls:
            time.sleep(0.3)
        self.calls.append(state.iteration)
        return np.arange(1)


class Picky(SlowStarter):
    def accept(self, problem):
        raise ConfigError(f"it does not serve {problem.name}")


class Learned:
    """Takes as many of the best candidates as its policy says."""

    def __init__(self, policy):
        self.k = Policy.read(policy).actions["k"]

    def choose(self, state):
        return np.arange(min(self.k, len(state.pool)))
