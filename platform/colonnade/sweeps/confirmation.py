"""A second measurement of the best trials of `trainer=none`, since the best of many noisy scores is too good."""

import math
from collections.abc import Sequence
from contextlib import ExitStack, closing

import numpy as np

from colonnade.evaluation.report.intervals import Ratio
from colonnade.evaluation.worker import Instance
from colonnade.sweeps.solving import MethodTrial, Runs, TrialFailed, charged, values

FINALISTS = 3
_LEAST_TO_HALVE = 8
_LEAST_PAIRS = 8
"""Fewer instances than this are solved several times, since an interval needs some samples."""
_LEAST_GAIN = 0.03


def halves(instances: Sequence[Instance]) -> tuple[Sequence[Instance], Sequence[Instance]]:
    """Returns the instances for the trials and those for the confirmation. A few instances must serve both.

    The first are shuffled, so that a trial is not stopped for its time on one set or size.
    """
    first, second = (instances[::2], instances[1::2]) if len(instances) >= _LEAST_TO_HALVE else (instances, instances)
    return [first[place] for place in np.random.default_rng(0).permutation(len(first))], second


def race(unswept: MethodTrial, finalists: Sequence[MethodTrial], instances: Sequence[Instance]) -> list[Ratio | None]:
    """Runs the methods in turns, and returns each finalist's time over that of the unswept method.

    It is the geometric mean of the ratios, which one disturbed run on a slow instance cannot decide.
    A finalist gets None if it fails, or leaves more runs unsolved.
    """
    runs: dict[int, Runs] = {place: [] for place in range(len(finalists) + 1)}
    with ExitStack() as stack:
        solvers = [stack.enter_context(closing(work.start())) for work in (unswept, *finalists)]
        for turn, instance in enumerate([*instances] * math.ceil(_LEAST_PAIRS / len(instances))):
            for place in np.roll([*runs], turn).tolist():
                try:
                    runs[place].append(solvers[place].solve(instance))
                except TrialFailed:
                    if place == 0:
                        raise
                    del runs[place]
    return [_ratio(runs[place], runs[0]) if place in runs else None for place in range(1, len(solvers))]


def is_confirmed(ratio: Ratio | None) -> bool:
    """Tells whether a finalist is quicker beyond doubt, and by enough to matter."""
    return ratio is not None and ratio.interval is not None and ratio.interval[1] < 1 and ratio.value < 1 - _LEAST_GAIN


def _ratio(runs: Runs, unswept: Runs) -> Ratio | None:
    if values(runs, "limited").sum() > values(unswept, "limited").sum():
        return None
    own, base = (each.mean(axis=0, keepdims=True) for each in charged(runs, unswept, "seconds"))
    return Ratio.geometric(own / base)
