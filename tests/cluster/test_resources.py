"""What a job asks of Ray. tests/hosts asks a real cluster."""

from unittest.mock import Mock

import pytest
import ray
import torch

from colonnade.cluster.resources import Needs, await_resources, gpu_fault
from colonnade.errors import ConfigError

CPU = {"CPU": 1}


@pytest.mark.parametrize(
    ("needs", "bundles", "driver_gpus"),
    [
        (Needs(workers=1, learners=2, gpus=2), [CPU | {"GPU": 1}, CPU | {"GPU": 1}, CPU], 0),
        (Needs(workers=2, gpus=1), [CPU, CPU], 1),
        (Needs(workers=4, gpus=2, trainers=4, elastic=True), [CPU | {"GPU": 0.5}], 0),
        (Needs(workers=2, gpus=1, trainers=1), [CPU | {"GPU": 1}, CPU], 0),
        (Needs(elastic=True), [], 0),
    ],
)
def test_gpus_go_with_the_cpu_of_the_process_that_learns(needs, bundles, driver_gpus):
    assert (needs.bundles(), needs.driver_gpus) == (bundles, driver_gpus)


def test_a_job_waits_for_busy_cpus_but_not_for_ever_and_withdraws_its_request(monkeypatch):
    group = Mock(wait=Mock(side_effect=[False, False, True, False]))
    monkeypatch.setattr(ray.util, "placement_group", lambda _: group)
    monkeypatch.setattr(ray.util, "remove_placement_group", Mock())
    monkeypatch.setattr(ray, "cluster_resources", lambda: {"CPU": 2})
    monkeypatch.setattr(ray, "available_resources", lambda: CPU)
    await_resources(Needs(workers=2), seconds=60)
    assert group.wait.call_count == 3
    with pytest.raises(ConfigError, match=r"needs 2 CPUs .* has 2, of which 1 are free"):
        await_resources(Needs(workers=2), seconds=0)
    assert ray.util.remove_placement_group.call_count == 2


@pytest.mark.parametrize(
    ("card", "built", "runs"),
    [
        ((7, 0), "sm_75 sm_80 sm_120 compute_120", False),
        ((8, 9), "sm_75 sm_86 sm_90", True),
        ((8, 0), "sm_75 sm_86", False),
        ((12, 0), "sm_80 sm_90", False),
        ((12, 0), "sm_90 compute_90", True),
        ((10, 3), "sm_100a", False),
        ((9, 4), "gfx90a gfx942", True),
    ],
)
def test_a_card_that_torch_has_no_kernels_for_is_refused(monkeypatch, card, built, runs):
    answers = {"is_available": True, "device_count": 1, "get_arch_list": built.split(), "get_device_name": "Tesla"}
    for name, answer in (answers | {"get_device_capability": card}).items():
        monkeypatch.setattr(torch.cuda, name, Mock(return_value=answer))
    assert gpu_fault() is None if runs else f"no kernels for its Tesla, which is sm_{card[0]}{card[1]}" in gpu_fault()
