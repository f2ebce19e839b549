"""Every trainer with a network runs on a pretend GPU. That shows nothing of CUDA's kernels, memory or speed."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from colonnade.policies import demonstrations
from colonnade.policies.features import FeatureSet
from tests.policies.samples import cutting_stock, rounds
from tests.processes import PATIENCE, environment

pytestmark = pytest.mark.ray

TOP = Path(__file__).parents[2]
SMALL = "data=csp_easy trainer.batch=32 trainer.minibatch=32"
MOST_COPIES = 30
"""For a minibatch of 32 graphs, so one copy for each graph would break it."""


def test_every_trainer_learns_on_the_device_with_few_copies(tmp_path):
    features = FeatureSet().of(cutting_stock(0))
    decisions = [(features.observe(state), state.pool_reduced_costs < -0.3) for state in rounds(cutting_stock(0))[:4]]
    stored = demonstrations.encode(demonstrations.Demonstrations("csp", features, decisions))
    (tmp_path / demonstrations.file_name(0)).write_bytes(stored)
    cases = {
        "cloning": f"{SMALL} trainer.environments=2 trainer.warm_start={tmp_path}",
        "own encoder": f"{SMALL} trainer.environments=2 +encoder._target_=examples.gatv2.GatV2",
        "dqn": f"{SMALL} trainer=dqn trainer.look_ahead=1",
        "ffcg": f"{SMALL} trainer=ffcg",
        "imitation": f"{SMALL} trainer=imitation",
        "pretraining": f"{SMALL} trainer=gnn trainer.pretrain_episodes=2 trainer.stops=true",
        "duals": "trainer=duals problem=vrptw preset=tuned data=vrptw_easy train.steps=4 trainer.batch=2 "
        "trainer.epochs=99",
    }
    command = [sys.executable, Path(__file__).with_name("pretend_gpu.py"), *cases.values()]
    done = subprocess.run(command, env=environment(PYTHONPATH=str(TOP)), capture_output=True, timeout=2 * PATIENCE)
    assert done.returncode == 0, done.stderr.decode()
    found = dict(zip(cases, json.loads(done.stdout.splitlines()[-1]), strict=True))
    assert all(own["changed"] and 0 < own["copies"] <= MOST_COPIES for own in found.values()), found
    # The process checks at each gradient step that the weights are on the device.
    assert all(found[name]["first_steps"] > found[name]["steps"] + 3 for name in ("cloning", "pretraining"))
