"""`colonnade train`: train one part of a method, track it in MLflow, and export the best policy."""

from pathlib import Path

from colonnade.config.composition import Composition
from colonnade.jobs.train import one, seeds


def run(composition: Composition) -> Path:
    """Returns the folder of the best policy. With `seeds` it returns the job's folder, which stands for them all."""
    return (one if composition.config["seeds"] is None else seeds).run(composition)
