"""What the benchmarks share. Run one from the top of the checkout: python -m benchmarks.NAME"""

import os
import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np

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


def ratio(above: Sequence[float], below: Sequence[float], finished: Sequence[Sequence[bool]] | None = None) -> str:
    """The ratio of means, with its paired 95% bootstrap interval.

    If a run can meet a limit or fail, `finished` must say for each side which runs got to their end. The others count
    as the longest run of all, as in an evaluation's shifted means, and the ratio is marked *.
    """
    from colonnade.evaluation.report.intervals import Ratio, resampled_means

    values = np.array([above, below], float)
    whole = np.isfinite(values) & (True if finished is None else np.array(finished, bool))
    values = np.where(whole, values, values[np.isfinite(values)].max())
    drawn = [resampled_means(side[None], "") for side in values]
    found = Ratio.of(values[0].sum() / values[1].sum(), *drawn, len(above))
    interval = " [{:.3f}, {:.3f}]".format(*found.interval) if found.interval else ""
    return f"{'' if whole.all() else '*'}{found.value:.3f}{interval}"
