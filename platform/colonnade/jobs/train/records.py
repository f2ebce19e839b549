"""What a training records and prints, whether it has one seed or several."""

from colonnade.config.loading import Config
from colonnade.config.unused import without_unused_sets
from colonnade.training.branching.validation import NODES
from colonnade.training.driver import TrainingPlan
from colonnade.training.validation import ITERATIONS, WORK

MAY_CHANGE = ("train.steps", "resources", "hang_limit")


def job_record(config: Config, plan: TrainingPlan) -> Config:
    return without_unused_sets(config) | ({"fingerprint": {"data": plan.fingerprint}} if plan.files else {})


def count_metric(metrics: dict[str, float]) -> tuple[str, str]:
    """Returns the metric that counts the steps of a run, and the name of those steps."""
    return (NODES, "nodes") if NODES in metrics else (ITERATIONS, "iterations")


def best_metrics(steps: int, metrics: dict[str, float]) -> dict[str, float]:
    key, unit = count_metric(metrics)
    return {"best/step": steps, f"best/{unit}": metrics[key]}


def validation_line(steps: int, metrics: dict[str, float], plan: TrainingPlan) -> str:
    key, unit, scale = (WORK, "ms of work", 1e-3) if WORK in metrics else (*count_metric(metrics), 1)
    ratios = ", ".join(f"{metrics[f'{key}_vs_{name}']:.3f} of {name}" for name in plan.baselines)
    return f"step {steps:>9,}: {scale * metrics[key]:.2f} {unit}" + (f" ({ratios})" if ratios else "")
