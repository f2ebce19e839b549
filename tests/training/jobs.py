"""Running whole jobs quickly: in an empty folder, without Ray, MLflow's delivery or plots."""

import os

import pytest
import ray

from colonnade.config.composition import compose
from colonnade.config.training import plan_training
from colonnade.evaluation.report import plots
from colonnade.tracking import job


def plan_of(*keys, config_dir=None):
    return plan_training(compose("train", keys, config_dir).config)


@pytest.fixture
def in_process(tmp_path, monkeypatch):
    """With workers=0, `compact` and `branching` call no more of Ray than this."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("MLFLOW_TRACKING_URI", raising=False)
    monkeypatch.setattr(ray, "is_initialized", lambda: True)
    monkeypatch.setattr(ray, "cluster_resources", lambda: {"CPU": os.cpu_count()})
    monkeypatch.setattr(ray, "available_resources", ray.cluster_resources)
    monkeypatch.setattr(plots, "draw_all", lambda *_: [])
    for delivery in ("_start_sender", "_await_delivery"):
        monkeypatch.setattr(job, delivery, lambda *_: None)
