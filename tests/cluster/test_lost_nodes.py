"""Which losses an evaluation holds against a run. Ray is a mock here; tests/hosts loses a real node."""

from unittest.mock import Mock

import pytest
import ray

from colonnade.evaluation import ray_workers
from colonnade.evaluation.worker import Instance

UNREACHABLE = ray.exceptions.ActorUnavailableError("no answer", None)
NODE_DIED = ray.exceptions.RayActorError(error_msg="The actor died because its node has died. Node Id: 1")
CRASHED = ray.exceptions.RayActorError(error_msg="The actor is dead because its worker process has died.")


@pytest.mark.parametrize(
    ("losses", "status"),
    [([UNREACHABLE, NODE_DIED, CRASHED], "optimal"), ([CRASHED] * 2, "crashed"), ([NODE_DIED] * 5, "crashed")],
)
def test_a_run_is_blamed_for_its_process_and_only_at_last_for_its_nodes(monkeypatch, losses, status):
    answers = Mock(side_effect=[*losses, {"all": {"status": "optimal"}}])
    mock = Mock(exceptions=ray.exceptions, wait=lambda calls, timeout: (calls, []), get=lambda call: call())
    actor = mock.remote()().remote()
    actor.ready.remote.return_value, actor.solve.remote.return_value = lambda: None, answers
    monkeypatch.setattr(ray_workers, "ray", mock)
    method = Mock(hang_limit=None)
    method.name = "all"
    ((_, runs),) = ray_workers.RayWorkers([method], [Instance(0, "one", "", None)], workers=1).results()
    assert runs["all"]["status"] == status
