"""What a job needs of Ray, and waiting until the cluster has room for it."""

import re
import socket
import time
from dataclasses import dataclass
from typing import Any

from colonnade.errors import ConfigError, notice, require
from colonnade.terminal import WAITING, tell_progress

_ANSWER_SECONDS = 3
"""How long Ray may take to place a request when there is room."""


@dataclass(frozen=True)
class Needs:
    """The resources that a job needs, apart from its driver. A worker or a learner takes one CPU.

    Attributes:
        gpus: the total. They go to the learners if there are any, else to the trainers, else to the driver.
        trainers: how many of the workers each run a training of their own.
        elastic: the job can start with one worker, and takes the others as they find room.
    """

    workers: int = 0
    learners: int = 0
    gpus: float = 0
    trainers: int = 0
    elastic: bool = False

    @property
    def cpus(self) -> int:
        return self.workers + self.learners

    @property
    def driver_gpus(self) -> float:
        return 0 if self.learners or self.trainers else self.gpus

    def bundles(self) -> list[dict[str, float]]:
        """Returns the resources of each process that the job needs in order to start."""
        holders = (self.learners or self.trainers) if self.gpus else 0
        bundles: list[dict[str, float]] = [{"CPU": 1} for _ in range(self.cpus)]
        for bundle in bundles[:holders]:
            bundle["GPU"] = self.gpus / holders
        return bundles[:1] if self.elastic else bundles


def await_resources(needs: Needs, seconds: float) -> None:
    """Waits up to so many seconds until the cluster has room for the job. Ray itself would wait for ever.

    The request is a placement group. Ray checks it node by node, shows it to an autoscaler as demand, and drops it
    if the job dies.

    Raises:
        ConfigError: the time has passed, or torch cannot use a GPU that the job would get.
    """
    import ray

    if needs.driver_gpus and (fault := gpu_fault()):
        raise ConfigError(f"with resources.learners=0 the driver learns, but {fault}. resources=gpu learns on a node")
    if not (bundles := needs.bundles()):
        return
    if needs.elastic and (free := ray.available_resources().get("CPU", 0)) < needs.workers and free >= 1:
        notice(f"{free:g} CPUs are free for {needs.workers} workers: the others start when there is room")
    deadline, announced = time.monotonic() + seconds, False
    group = ray.util.placement_group(bundles)
    try:
        while not group.wait(_ANSWER_SECONDS):
            if time.monotonic() >= deadline:
                advice = "ask for fewer, add nodes, or wait longer with cluster.wait=SECONDS"
                raise ConfigError(f"{_shortfall(bundles)}: {advice}")
            if not announced:
                notice(f"{_shortfall(bundles)}; waiting up to {seconds:g} s")
                tell_progress(f"{WAITING} {'GPUs' if needs.gpus else 'CPUs'}")
                announced = True
        if announced:
            tell_progress("starts")
        if "GPU" in bundles[0]:
            _check_gpus(group, bundles)
    finally:
        ray.util.remove_placement_group(group)


def _shortfall(bundles: list[dict[str, float]]) -> str:
    import ray

    total, free = ray.cluster_resources(), ray.available_resources()
    for kind, purpose in (("GPU", ""), ("CPU", " for its workers and learners")):
        if (wanted := sum(bundle.get(kind, 0) for bundle in bundles)) > free.get(kind, 0):
            return (
                f"the job needs {wanted:g} {kind}s{purpose}, and the cluster has {total.get(kind, 0):g}, "
                f"of which {free.get(kind, 0):g} are free"
            )
    each = " and ".join(f"{amount:g} {kind}" for kind, amount in bundles[0].items())
    return (
        f"the job needs {bundles.count(bundles[0])} times {each} together on a node, and too few nodes have that free"
    )


def _check_gpus(group: Any, bundles: list[dict[str, float]]) -> None:
    """Checks that torch can use the GPUs, on the nodes that have them."""
    import ray

    check = ray.remote(num_cpus=1)(gpu_fault)
    inside = ray.util.scheduling_strategies.PlacementGroupSchedulingStrategy
    calls = [
        check.options(num_gpus=bundle["GPU"], scheduling_strategy=inside(group, place)).remote()
        for place, bundle in enumerate(bundles)
        if "GPU" in bundle
    ]
    for fault in ray.get(calls):
        require(fault is None, f"the job asks for a GPU, but {fault}")


def gpu_fault() -> str | None:
    """Returns the reason why torch cannot use a GPU in this process, or None if it can."""
    import torch

    if torch.cuda.is_available():
        built = torch.cuda.get_arch_list()
        for card in range(torch.cuda.device_count()):
            if not has_kernels(capability := torch.cuda.get_device_capability(card), built):
                return (
                    f"torch on {socket.gethostname()} has no kernels for its {torch.cuda.get_device_name(card)}, "
                    f"which is sm_{capability[0]}{capability[1]}: install a build for it, or set resources=cpu"
                )
        return None
    if torch.backends.cuda.is_built():
        return f"torch finds none on {socket.gethostname()}: check the driver there, or set resources=cpu"
    return f"torch on {socket.gethostname()} is a CPU build: install a CUDA build there, or set resources=cpu"


def has_kernels(capability: tuple[int, int], built: list[str]) -> bool:
    """Returns whether a torch with these CUDA architectures runs on a card of this compute capability.

    Machine code (`sm_86`) runs on later cards of the same major number, and PTX (`compute_86`) on any later card.
    Code with a suffix `a` runs on that card alone.
    """
    found = [re.fullmatch(r"(sm|compute)_(\d+)(\d)([a-z]?)", name) for name in built]
    for kind, major, minor, suffix in (match.groups() for match in found if match):
        own = int(major), int(minor)
        if own == capability or (own < capability and suffix != "a" and (kind == "compute" or own[0] == capability[0])):
            return True
    return not any(found)  # a build for another maker's cards names them in its own way
