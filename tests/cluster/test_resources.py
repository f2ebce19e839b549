"""What a job asks of Ray. tests/hosts asks a real cluster."""

from unittest.mock import Mock

import pytest
import ray

from colonnade.cluster.resources import Needs, await_resources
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
