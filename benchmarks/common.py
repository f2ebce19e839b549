"""What the benchmarks share. Run one from the top of the checkout: python -m benchmarks.NAME"""

import os
import sys
from pathlib import Path

from colonnade.cg.method import Method
from colonnade.cg.problem import ProblemType
from colonnade.config.building import build_method, build_problem_type
from colonnade.config.composition import compose
from colonnade.config.datasets import load_sources
from colonnade.source import Source


def data_folder() -> Path:
    folder = os.environ.get("COLONNADE_DATA")
    if not folder or not Path(folder).is_dir():
        sys.exit("Set COLONNADE_DATA to the folder of public instances (see docs/development.md).")
    return Path(folder)


def configured(*overrides: str) -> tuple[ProblemType, Method]:
    """The problem type and method that `colonnade solve` would use with these keys."""
    config = compose("solve", overrides).config
    return build_problem_type(config), build_method(config)


def generated(name: str, split: str, count: int | None = None) -> tuple[str, list[Source]]:
    """The key that names a generated set's problem, and instances of the set."""
    datasets = compose("generate", [f"data={name}"]).config["datasets"]
    problem = f"problem={datasets[name]['problem']}"
    return problem, load_sources(name, datasets, configured(problem)[0], split, count)
