"""Every problem, a user's own included, trains under RLlib or on a worker. All share one Ray."""

from contextlib import closing
from dataclasses import replace
from itertools import cycle

import pytest

from colonnade.cluster.connection import Needs, connect
from colonnade.policies.folder import Policy
from colonnade.problems.detect import BUILT_IN
from tests.training.jobs import plan_of

pytestmark = pytest.mark.ray

BRIEFLY = ("trainer.batch=8", "trainer.minibatch=8", "trainer.environments=2", "workers=0")


@pytest.fixture(scope="module", autouse=True)
def cluster(examples):
    """The example is on this process's path alone, so a worker has it only if it was sent."""
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(examples)
        with connect({"problem": {"_target_": "assignment.AssignmentType"}}, Needs(workers=1)):
            yield


@pytest.mark.parametrize(
    ("problem", "trainer"), [*zip([*BUILT_IN, "gap"], cycle(["imitation", "ppo", "ffcg", "dqn"])), ("gap", "compact")]
)
def test_an_update_changes_the_weights_and_the_exported_policy_reaches_the_optimum(
    problem, trainer, examples, tmp_path
):
    """The tests of each environment and teacher run on every problem, so here the trainers take turns."""
    own = ("trainer.instances=3", "preset.k=2", "workers=1") if trainer == "compact" else BRIEFLY
    keys = f"trainer={trainer}", f"problem={problem}", f"data={problem}_easy", "validation.count=1"
    plan = plan_of(*keys, *own, config_dir=examples / "conf")
    with closing(plan.start()) as training:
        before = training.engine.policy()
        training.step()
        training.export(tmp_path)
    policy = Policy.read(tmp_path)
    assert policy.problem == problem
    assert any((policy.weights[key] != values).any() for key, values in before.weights.items())
    instance, method = plan.problem_type.load(plan.validation_sources[0]), plan.task.method
    learned = replace(method, selector=plan.algorithm.selector(policy)).run(instance).result()
    assert learned.status == "optimal"
    assert learned.lp_objective == pytest.approx(method.run(instance).result().lp_objective)
